"""perigee as a solver of qpsolvers: after register(), solve_qp(..., solver="perigee")."""

from typing import Any

import numpy as np
import qpsolvers
from numpy.typing import ArrayLike

from ._library import PerigeeError
from ._qp import solve_qp

__all__ = ["register"]


def solve_problem(
    problem: Any, initvals: ArrayLike | None = None, verbose: bool = False, **options: Any
) -> Any:
    """The duals of qpsolvers satisfy Px + q + G'z + A'y + z_box = 0, so they are ours negated."""
    if verbose:
        options.setdefault("log", True)
    try:
        result = solve_qp(*problem.unpack(), initvals=initvals, **options)
    except PerigeeError as error:
        raise qpsolvers.ProblemError(str(error)) from error
    solution = qpsolvers.Solution(problem, {"result": result}, found=result.status == "optimal")
    solution.solve_time = result.seconds
    if result.y is not None and result.z is not None:
        inequalities = 0 if problem.h is None else problem.h.size
        has_bounds = problem.lb is not None or problem.ub is not None
        duals = -result.y
        solution.x, solution.obj = result.x, result.objective
        solution.z, solution.y = duals[:inequalities], duals[inequalities:]
        solution.z_box = -result.z if has_bounds else np.empty(0)
    return solution


def register() -> None:
    """Adds "perigee" to the solvers of qpsolvers. Its keywords are the options of a Solver."""
    qpsolvers.solvers.solve_function["perigee"] = solve_problem
    for names in qpsolvers.available_solvers, qpsolvers.dense_solvers, qpsolvers.sparse_solvers:
        if "perigee" not in names:
            names.append("perigee")

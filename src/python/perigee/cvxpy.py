"""perigee as a solver for CVXPY: problem.solve(solver=PERIGEE()), or by name after register()."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import defines, utilities
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver

from ._hosts import require
from ._library import PerigeeError, Vector
from ._qp import stack
from ._result import Result
from ._solver import Solver

__all__ = ["PERIGEE", "conflict", "register"]

require("cvxpy", (1, 8))

# An answer that did not pass the check is an error, since CVXPY would take it for a solution.
STATUSES = {
    "optimal": settings.OPTIMAL,
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
    "time_limit": settings.USER_LIMIT,
    "iteration_limit": settings.USER_LIMIT,
    "cutoff": settings.USER_LIMIT,
    "inaccurate": settings.SOLVER_ERROR,
}


@dataclass
class Kept:
    """What CVXPY holds for us between the solves of one problem."""

    matrices: tuple[Any, ...]
    options: dict[str, Any]
    solver: Solver | None
    result: Result

    def __getstate__(self) -> dict[str, Any]:
        """A problem may be pickled or copied; its next solve then has only the start."""
        return self.__dict__ | {"solver": None}

    def serves(self, matrices: tuple[Any, ...], options: dict[str, Any]) -> bool:
        shapes = [matrix.shape for matrix in matrices]
        return options == self.options and shapes == [matrix.shape for matrix in self.matrices]


def are_equal(old: Any, new: Any) -> bool:
    return all(
        np.array_equal(getattr(old, part), getattr(new, part))
        for part in ("indptr", "indices", "data")
    )


def matrices_of(given: tuple[Any, ...], old: tuple[Any, ...] | None = None) -> dict[str, Any]:
    """Those that differ from the old ones."""
    p, *rows = given
    matrices = {}
    if old is None or not are_equal(old[0], p):
        matrices["H"] = (p + p.T) / 2
    if old is None or not all(map(are_equal, old[1:], rows)):
        matrices["A"] = stack(rows)
    return matrices


def vectors_of(data: dict[str, Any]) -> dict[str, Any]:
    """The rows are the equations and then the inequalities."""
    equal, at_most = data[settings.B], data[settings.G]
    lower, upper = data.get(settings.LOWER_BOUNDS), data.get(settings.UPPER_BOUNDS)
    return {
        "c": data[settings.Q],
        "row_lower": np.concatenate([equal, np.full(len(at_most), -np.inf)]),
        "row_upper": np.concatenate([equal, at_most]),
        "lower": -np.inf if lower is None else lower,
        "upper": np.inf if upper is None else upper,
    }


def split_duals(y: Vector, inverse_data: Any) -> dict[int, Any]:
    """CVXPY's duals, and its certificates, have the opposite sign to ours."""
    constraints = inverse_data[QpSolver.EQ_CONSTR] + inverse_data[QpSolver.NEQ_CONSTR]
    return dict(utilities.get_dual_values(-y, utilities.extract_dual_value, constraints))


class PERIGEE(QpSolver):  # type: ignore[misc]
    """Solves LPs and convex QPs. Keywords of `solve` are the options of `perigee.Solver`.

    CVXPY keeps the keyword `method` for itself, so that option is called `algorithm` here.
    """

    BOUNDED_VARIABLES = True

    def __eq__(self, other: object) -> bool:
        """CVXPY drops its cache, and our warm start, unless it gets an equal solver each time."""
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "PERIGEE"

    def import_solver(self) -> None:
        """It came with this module."""

    def cite(self, data: Any) -> str:
        return "@misc{perigee,\n  title = {perigee},\n  author = {{The perigee authors}}\n}\n"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Kept] | None = None,
    ) -> Result:
        matrices = tuple(data[key].tocsc() for key in (settings.P, settings.A, settings.F))
        options = {"log": verbose, **solver_opts}
        options.pop("use_quad_obj", None)  # CVXPY's own
        options["method"] = options.pop("algorithm", None)
        kept = solver_cache.get(self.name()) if solver_cache and warm_start else None
        basis = None
        try:
            if kept and kept.solver and kept.serves(matrices, options):
                solver = kept.solver
                solver.update(**matrices_of(matrices, kept.matrices), **vectors_of(data))
            else:
                solver = Solver(**matrices_of(matrices), **vectors_of(data), **options)
                basis = kept.result.basis if kept else None
            has_fitting_basis = basis is not None and basis.size == sum(solver.shape)
            result = solver.solve(basis=basis if has_fitting_basis else None)
        except PerigeeError as error:
            raise SolverError(str(error)) from error
        if solver_cache is not None:
            solver_cache[self.name()] = Kept(matrices, options, solver, result)
        return result

    def invert(self, result: Result, inverse_data: Any) -> Any:
        status = STATUSES[result.status]
        attributes = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        if status == settings.INFEASIBLE and result.ray is not None:
            return failure_solution(status, attributes, split_duals(result.ray, inverse_data))
        if status not in settings.SOLUTION_PRESENT or result.y is None:
            return failure_solution(status, attributes)
        return Solution(
            status,
            result.objective + inverse_data[settings.OFFSET],
            {inverse_data[self.VAR_ID]: result.x},
            split_duals(result.y, inverse_data),
            attributes,
        )


def register() -> None:
    """Lets CVXPY, and the packages that pass it a solver's name, take "PERIGEE"."""
    solver = PERIGEE()
    defines.SOLVER_MAP_QP[solver.name()] = solver
    for names in defines.QP_SOLVERS, defines.INSTALLED_SOLVERS:
        if solver.name() not in names:
            names.append(solver.name())


def conflict(problem: Any, **options: Any) -> list[tuple[Any, Any]]:
    """Why a problem is infeasible, or an empty list if it is not shown to be.

    Each entry is a constraint, or a variable whose own bounds take part, with a mask of its shape
    that marks the elements in the conflict.
    """
    data, chain, inverse_data = problem.get_problem_data(PERIGEE())
    result = PERIGEE().solve_via_data(data, False, False, options | {"iis": True})
    if result.conflict is None or result.ray is None:
        return []

    # Marks go back through CVXPY's reductions as a point and its duals would. They are NaN, which
    # outlasts sums and the clipping of a value to its bounds.
    def marks(sides: tuple[tuple[int, str], ...], length: int) -> Vector:
        vector = np.zeros(length)
        vector[[index for index, _ in sides]] = np.nan
        return vector

    x, y = marks(result.conflict.columns, data[settings.Q].size), result.ray
    marked = replace(result, status="optimal", x=x, y=marks(result.conflict.rows, y.size))
    solution = chain.invert(marked, inverse_data)
    values = [(each, solution.dual_vars.get(each.id)) for each in problem.constraints]
    values += [(each, solution.primal_vars.get(each.id)) for each in problem.variables()]
    masks = [(each, np.isnan(value)) for each, value in values if value is not None]
    return [(each, mask.reshape(each.shape, order="F")) for each, mask in masks if mask.any()]

"""perigee for linopy and PyPSA, whose lists of solvers are closed."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from linopy import constants

from ._library import PerigeeError, Vector
from ._result import Result
from ._solver import Solver

__all__ = ["Conflict", "conflict", "optimize", "solve"]

logger = logging.getLogger(__name__)

# linopy takes the point of "ok" for a solution, so only an optimum has that status.
STATUSES = {
    "optimal": ("ok", "optimal"),
    "infeasible": ("warning", "infeasible"),
    "unbounded": ("warning", "unbounded"),
    "time_limit": ("aborted", "time_limit"),
    "iteration_limit": ("aborted", "iteration_limit"),
    "cutoff": ("aborted", "terminated_by_limit"),
    "inaccurate": ("error", "internal_solver_error"),
}
# The keywords of PyPSA's optimize that belong to the making of the model.
MODEL_KEYWORDS = (
    "multi_investment_periods",
    "transmission_losses",
    "linearized_unit_commitment",
    "include_objective_constant",
    "committable_big_m",
    "meshed_thresholds",
)
MOST_LOGGED = 50


@dataclass(frozen=True)
class Conflict:
    """Constraints and bounds that admit no point, and from which none can be left out."""

    constraints: tuple[int, ...]
    """Their labels, as model.constraints.get_label_position takes them."""
    variables: tuple[int, ...]
    """The labels of those whose bounds take part."""
    text: str
    """A line for each, with its name and coordinates."""

    def __str__(self) -> str:
        return self.text


def solver_for(model: Any, matrices: Any, options: dict[str, Any]) -> Solver:
    is_special = matrices.indicator_A is not None or (matrices.vtypes == "S").any()
    if is_special or len(model.variables.sos):
        raise PerigeeError(
            "perigee takes no indicator constraints, semi-continuous variables or ordered sets"
        )
    is_integer = matrices.vtypes != "C"
    is_loose = is_integer & (matrices.lb != matrices.ub)
    if is_loose.any() and not options.get("relax"):
        name, _ = model.variables.get_label_position(int(matrices.vlabels[is_loose][0]))
        raise PerigeeError(
            f"{name} is an integer variable that is not fixed, and perigee solves continuous "
            "models only; pass relax=True for the relaxation"
        )
    solver = Solver(
        matrices.c,
        matrices.A,
        np.where(matrices.sense == "<", -np.inf, matrices.b),
        np.where(matrices.sense == ">", np.inf, matrices.b),
        matrices.lb,
        matrices.ub,
        H=matrices.Q,
        sense=model.sense + "imize",
        **options,
    )
    if is_integer.any():
        solver._mark_integers(is_integer)
    return solver


def run(model: Any, options: dict[str, Any]) -> tuple[Result, Any]:
    model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    matrices = model.matrices
    return solver_for(model, matrices, options).solve(), matrices


def by_label(values: Vector, labels: Any, items: Any) -> Vector:
    """Labels have gaps where a mask leaves entries out."""
    spread = np.full(max((item.range[1] for _, item in items.items()), default=0), np.nan)
    spread[labels] = values
    return spread


def conflict_in(model: Any, matrices: Any, result: Result) -> Conflict | None:
    if result.conflict is None:
        return None
    rows = [int(matrices.clabels[i]) for i, _ in result.conflict.rows]
    columns = [int(matrices.vlabels[j]) for j, _ in result.conflict.columns]
    parts = [model.constraints.format_labels(rows)] if rows else []
    parts += [model.variables.format_labels(columns)] if columns else []
    return Conflict(tuple(rows), tuple(columns), "\n".join(parts))


def conflict(model: Any, **options: Any) -> Conflict | None:
    """Why a linopy model, such as network.model, is infeasible; None if it is not shown to be."""
    result, matrices = run(model, options | {"iis": True})
    return conflict_in(model, matrices, result)


def solve(model: Any, **options: Any) -> tuple[str, str]:
    """Stands in for model.solve, and returns its status and termination condition.

    Options are those of perigee.Solver. The conflict of an infeasible model is logged as a warning,
    unless iis=False.
    """
    model.reset_solution()
    result, matrices = run(model, {"iis": True} | options)
    for warning in result.warnings:
        logger.warning("%s", warning)
    if found := conflict_in(model, matrices, result):
        lines = found.text.splitlines()
        if len(lines) > MOST_LOGGED:
            lines[MOST_LOGGED:] = ["... and more, which perigee.linopy.conflict returns"]
        logger.warning("These admit no point together:\n%s", "\n".join(lines))
    solution = constants.Solution()
    if result.status == "optimal" and result.x is not None and result.y is not None:
        solution = constants.Solution(
            by_label(result.x, matrices.vlabels, model.variables),
            by_label(result.y, matrices.clabels, model.constraints),
            result.objective,
        )
    status = constants.Status.process(*STATUSES[result.status])
    report = constants.SolverReport(runtime=result.seconds, dual_bound=result.bound)
    outcome = constants.Result(status, solution, solver_name="perigee", report=report)
    return tuple(model.assign_result(outcome))


def optimize(
    network: Any,
    snapshots: Any = None,
    *,
    extra_functionality: Callable[[Any, Any], object] | None = None,
    assign_all_duals: bool = False,
    model_kwargs: dict[str, Any] | None = None,
    solver_options: dict[str, Any] | None = None,
    **keywords: Any,
) -> tuple[str, str]:
    """Stands in for PyPSA's network.optimize. Keywords that are not its own are solve's options."""
    for_model = {name: keywords.pop(name) for name in MODEL_KEYWORDS if name in keywords}
    network.consistency_check(strict=["unknown_buses"])
    model = network.optimize.create_model(
        snapshots, consistency_check=False, **for_model, **(model_kwargs or {})
    )
    if extra_functionality:
        extra_functionality(network, model.parameters.snapshots.to_index())
    status, condition = solve(model, **(solver_options or {}), **keywords)
    if status == "ok":
        network.optimize.assign_solution()
        network.optimize.assign_duals(assign_all_duals)
        network.optimize.post_processing()
    return status, condition

"""perigee for linopy and PyPSA: by name after register(), or through solve and optimize."""

import contextlib
import json
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar

import linopy
from linopy import constants, solvers

from ._hosts import require
from ._library import PerigeeError
from ._linopy_labels import (
    Conflict,
    Labelled,
    by_label,
    conflict_in,
    ranges_in,
    repair_in,
)
from ._linopy_solvers import keep, new_solver, resumed_solver
from ._result import Result
from ._solver import Solver

__all__ = ["Conflict", "Labelled", "Perigee", "conflict", "optimize", "register", "solve"]

require("linopy", (0, 10))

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


def refuse_what_is_not_continuous(model: Any, matrices: Any, options: dict[str, Any]) -> None:
    is_special = matrices.indicator_A is not None or (matrices.vtypes == "S").any()
    if is_special or len(model.variables.sos):
        raise PerigeeError(
            "perigee takes no indicator constraints, semi-continuous variables or ordered sets"
        )
    is_loose = (matrices.vtypes != "C") & (matrices.lb != matrices.ub)
    if is_loose.any() and not options.get("relax"):
        name, _ = model.variables.get_label_position(int(matrices.vlabels[is_loose][0]))
        raise PerigeeError(
            f"{name} is an integer variable that is not fixed, and perigee solves continuous "
            "models only; pass relax=True for the relaxation"
        )


@contextlib.contextmanager
def logging_to(solver: Solver, path: Path | None, log: Any) -> Iterator[None]:
    """`log` is the option of that name."""
    with path.open("w") if path else contextlib.nullcontext() as file:

        def write(line: str) -> None:
            print(line, file=file)
            if log:
                (log if callable(log) else print)(line)

        solver.set_options(log=write if file else log)
        yield


class Perigee(solvers.Solver):  # type: ignore[misc]
    """linopy's solver class for perigee. After a solve it is `model.solver`.

    It takes the model from memory, whatever the io_api, and leaves `solver_model` empty, so that a
    solved network can be copied.
    """

    display_name: ClassVar[str] = "perigee"
    features: ClassVar[frozenset[Any]] = frozenset(
        solvers.SolverFeature[name]
        for name in ("QUADRATIC_OBJECTIVE", "DIRECT_API", "SOLUTION_FILE_NOT_NEEDED")
    )
    io_api: str | None
    conflict: Conflict | None = None
    """Of an infeasible model, unless iis=False."""
    repair: Labelled | None = None
    """With repair=True, what the least repair adds to each side and bound."""
    ranges: Labelled | None = None
    """With sensitivity=True, the ranges of the costs and the bounds."""

    @classmethod
    def is_available(cls) -> bool:
        return True

    def _validate_model(self) -> None:
        """That is left to the solve, whose message says what to do."""

    def _build_direct(self, **_: Any) -> None:
        """The solve reads the model as it then stands."""

    def _build_file(self, problem_fn: Path | None = None, **_: Any) -> None:
        self._problem_fn, self._file_api, self.io_api = problem_fn, self.io_api, "direct"

    def _run_direct(
        self,
        solution_fn: Path | None = None,
        log_fn: Path | None = None,
        warmstart_fn: Path | None = None,
        basis_fn: Path | None = None,
        **_: Any,
    ) -> Any:
        model, options = self.model, {"iis": True} | self.options
        matrices = model.matrices
        log = options.pop("log_to_console", None) or options.get("log")
        options.pop("log", None)
        is_warm = options.pop("warm", True)
        refuse_what_is_not_continuous(model, matrices, options)
        solver = (resumed_solver if is_warm else new_solver)(model, matrices, options)
        if solution_fn or warmstart_fn or basis_fn:
            solver._set_names(
                map("x{}".format, matrices.vlabels), map("c{}".format, matrices.clabels)
            )
        with logging_to(solver, log_fn, log):
            result = solver.solve(start=warmstart_fn)
        self._write_files(solver, result, solution_fn, basis_fn)
        self._explain(solver, result, matrices)
        keep(solver, result, model, matrices, options)

        solution = constants.Solution()
        if result.status == "optimal":
            solution = constants.Solution(
                by_label(result.x, matrices.vlabels, model.variables)[:-1],
                by_label(result.y, matrices.clabels, model.constraints)[:-1],
                result.objective,
            )
        report = constants.SolverReport(runtime=result.seconds, dual_bound=result.bound)
        status = constants.Status.process(*STATUSES[result.status])
        return self._make_result(status, solution, report=report)

    def _write_files(
        self, solver: Solver, result: Result, solution_fn: Path | None, basis_fn: Path | None
    ) -> None:
        """linopy names a solution file only if the user does, or keeps the files."""
        if solution_fn:
            solution_fn.write_text(json.dumps(solver.report()) + "\n")
        if solution_fn and self._problem_fn:
            self.model.to_file(self._problem_fn, io_api=self._file_api)
        if basis_fn and result.basis is None:
            logger.warning("the result has no basis, so %s is not written", basis_fn)
        elif basis_fn and self.model.is_quadratic:
            basis_fn.write_text(json.dumps(solver.report()) + "\n")
        elif basis_fn:
            solver.write_basis(basis_fn)

    def _explain(self, solver: Solver, result: Result, matrices: Any) -> None:
        self.conflict = conflict_in(self.model, matrices, result)
        self.repair = repair_in(self.model, matrices, solver)
        self.ranges = ranges_in(self.model, matrices, solver)
        for warning in result.warnings:
            logger.warning("%s", warning)
        if self.conflict:
            logger.warning("These admit no point together:\n%s", self.conflict)


def register() -> None:
    """After this, solver_name="perigee" works in linopy and in PyPSA.

    linopy's list of solvers is a closed enumeration, so this has to add a member by hand.
    """
    names = solvers.SolverName
    if "Perigee" in names.__members__:
        return
    member = object.__new__(names)
    member._name_, member._value_ = "Perigee", "perigee"
    names._member_map_["Perigee"] = names._value2member_map_["perigee"] = member
    names._member_names_.append("Perigee")
    solvers.Perigee = Perigee
    solvers._SOLVER_PROBE_ORDER += ("perigee",)
    type(solvers.quadratic_solvers)._filter |= {"perigee"}
    for listed in solvers.available_solvers, solvers.quadratic_solvers:
        listed.refresh()
    for_others = linopy.Model.compute_infeasibilities

    def compute_infeasibilities(model: Any) -> Any:
        if not isinstance(model.solver, Perigee):
            return for_others(model)
        found = model.solver.conflict or conflict(model, relax=True)
        return list(found.constraints) if found else []

    linopy.Model.compute_infeasibilities = compute_infeasibilities


def conflict(model: Any, **options: Any) -> Conflict | None:
    """Why a linopy model, such as network.model, is infeasible; None if it is not shown to be."""
    model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    matrices = model.matrices
    refuse_what_is_not_continuous(model, matrices, options)
    result = new_solver(model, matrices, options | {"iis": True}).solve()
    return conflict_in(model, matrices, result)


def solve(model: Any, **options: Any) -> tuple[str, str]:
    """model.solve with perigee. Keywords that are not linopy's are options of perigee.Solver."""
    register()
    return tuple(model.solve("perigee", **options))


def optimize(network: Any, snapshots: Any = None, **keywords: Any) -> tuple[str, str]:
    """PyPSA's network.optimize with perigee."""
    register()
    return tuple(network.optimize(snapshots, solver_name="perigee", **keywords))

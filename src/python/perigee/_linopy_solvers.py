"""The Solver for a linopy model.

PyPSA makes a new model for each window or direction, so the last Solver is kept here, outside any
model. It is only a start: the next model's data replace all of its own.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._result import Result
from ._solver import Solver

LOWER, BASIC = 0, 1
# A model starts from the last basis if at least this share of its variables and constraints is
# in families of the same names and sizes.
LEAST_SHARED = 0.9

Families = dict[tuple[str, str, int], slice]
"""The places of each family among the columns and then the rows, by its kind, name and size."""


class Kept(NamedTuple):
    solver: Solver
    options: dict[str, Any]
    families: Families
    basis: NDArray[np.int32] | None


last: list[Kept] = []  # a solve takes the entry out, so that no two threads share it


def families_of(model: Any, matrices: Any) -> Families:
    families, offset = {}, 0
    for kind, labels in ("variables", matrices.vlabels), ("constraints", matrices.clabels):
        for name, item in getattr(model, kind).items():
            first, end = map(int, offset + np.searchsorted(labels, item.range))
            families[kind, name, end - first] = slice(first, end)
        offset += len(labels)
    return families


def parts_of(matrices: Any) -> dict[str, Any]:
    return {
        "c": matrices.c,
        "A": matrices.A,
        "row_lower": np.where(matrices.sense == "<", -np.inf, matrices.b),
        "row_upper": np.where(matrices.sense == ">", np.inf, matrices.b),
        "lower": matrices.lb,
        "upper": matrices.ub,
        "H": matrices.Q,
    }


def new_solver(model: Any, matrices: Any, options: dict[str, Any]) -> Solver:
    solver = Solver(**parts_of(matrices), sense=model.sense + "imize", **options)
    solver._mark_integers(matrices.vtypes != "C")
    return solver


def carried_basis(kept: Kept, families: Families, m: int, n: int) -> NDArray[np.int32] | None:
    """A new column starts on its lower bound, and a new row is basic."""
    shared = families.keys() & kept.families.keys()
    if kept.basis is None or sum(size for _, _, size in shared) < LEAST_SHARED * (m + n):
        return None
    basis = np.repeat(np.array([LOWER, BASIC], np.int32), [n, m])
    for family in shared:
        basis[families[family]] = kept.basis[kept.families[family]]
    return basis


def resumed_solver(model: Any, matrices: Any, options: dict[str, Any]) -> Solver:
    try:
        kept = last.pop()
    except IndexError:
        return new_solver(model, matrices, options)
    families = families_of(model, matrices)
    has_same_form = kept.families == families and (kept.solver.H is None) == (matrices.Q is None)
    if has_same_form and kept.options == options:
        kept.solver.update(**parts_of(matrices))
        kept.solver.set_options(sense=model.sense + "imize")
        kept.solver._mark_integers(matrices.vtypes != "C")
        return kept.solver
    solver = new_solver(model, matrices, options)
    if (basis := carried_basis(kept, families, *solver.shape)) is not None:
        solver._take_basis(basis.astype(float))
    return solver


def keep(
    solver: Solver, result: Result, model: Any, matrices: Any, options: dict[str, Any]
) -> None:
    last[:] = [Kept(solver, options, families_of(model, matrices), result.basis)]

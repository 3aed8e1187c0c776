"""Conflicts, repairs and ranges in the labels of a linopy model."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ._library import Vector
from ._result import Result
from ._solver import Solver

LONGEST_LISTING = 50


@dataclass(frozen=True)
class Conflict:
    """Constraints and bounds that admit no point, and from which none can be left out."""

    constraints: tuple[int, ...]
    """Their labels, as model.constraints.get_label_position takes them."""
    variables: tuple[int, ...]
    """The labels of those whose bounds take part."""
    _model: Any = field(repr=False, compare=False)

    def _parts(self) -> list[tuple[Any, tuple[int, ...]]]:
        return [
            (self._model.constraints, self.constraints),
            (self._model.variables, self.variables),
        ]

    @cached_property
    def text(self) -> str:
        """A line for each, with its name and coordinates. That takes about a millisecond a line."""
        return "\n".join(
            items.format_labels(list(labels)) for items, labels in self._parts() if labels
        )

    @cached_property
    def summary(self) -> str:
        """A line for each family with its count and its first member, the rarest first."""
        families = []
        for items, labels in self._parts():
            members = np.array(labels, int)
            for _, item in items.items():
                own = members[(members >= item.range[0]) & (members < item.range[1])]
                if own.size:
                    first = " ".join(items.format_labels([int(own[0])]).split())
                    families.append((own.size, first))
        families.sort(key=lambda family: family[0])
        return "\n".join(f"{count:7} like {first}" for count, first in families)

    def __str__(self) -> str:
        is_long = len(self.constraints) + len(self.variables) > LONGEST_LISTING
        return self.summary if is_long else self.text


@dataclass(frozen=True)
class Labelled:
    """An xarray Dataset for each family, by its name, with the coordinates of that family."""

    variables: dict[str, Any]
    constraints: dict[str, Any]


def by_label(values: Any, labels: Any, items: Any) -> Vector:
    """Labels have gaps where a mask leaves entries out. The last value is for their label, -1."""
    spread = np.full(max((item.range[1] for _, item in items.items()), default=0) + 1, np.nan)
    spread[labels] = values
    return spread


def conflict_in(model: Any, matrices: Any, result: Result) -> Conflict | None:
    if result.conflict is None:
        return None
    return Conflict(
        tuple(matrices.clabels[[i for i, _ in result.conflict.rows]].tolist()),
        tuple(matrices.vlabels[[j for j, _ in result.conflict.columns]].tolist()),
        model,
    )


def in_user_units(key: str, values: Any, item: Any, model: Any) -> Any:
    """linopy multiplies each variable, constraint and objective by its scaling for the solver."""
    scaling = item.solver_scaling if hasattr(item, "solver_scaling") else item.scaling
    if key.startswith("cost"):
        return values * scaling / model.objective.scaling
    return values / scaling


def labelled(model: Any, matrices: Any, solver: Solver, keys: tuple[str, ...]) -> Labelled | None:
    """None if the result has none of these keys."""
    parts: list[dict[str, Any]] = []
    for part, labels, items in (
        ("columns", matrices.vlabels, model.variables),
        ("rows", matrices.clabels, model.constraints),
    ):
        names = {key: f"{part}.{key}".encode() for key in keys}
        spread = {
            key: by_label(solver._vector(name), labels, items)
            for key, name in names.items()
            if solver._handle.count(name) > 0
        }
        parts.append({})
        for name, item in items.items() if spread else ():
            own = item.labels
            arrays = {key: own.copy(data=values[own.values]) for key, values in spread.items()}
            parts[-1][name] = xr.Dataset(
                {key: in_user_units(key, array, item, model) for key, array in arrays.items()}
            )
    return Labelled(*parts) if any(parts) else None


def repair_in(model: Any, matrices: Any, solver: Solver) -> Labelled | None:
    return labelled(model, matrices, solver, ("repair_lower", "repair_upper"))


def ranges_in(model: Any, matrices: Any, solver: Solver) -> Labelled | None:
    return labelled(model, matrices, solver, ("cost_low", "cost_high", "bound_low", "bound_high"))

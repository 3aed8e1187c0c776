"""Gathers the edits of optlang or Pyomo one at a time, and gives them to a Solver in bulk."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from ._solver import Solver

# A column and a row each have `lb`, `ub` and `_place`, which is their index in the Solver or None.
# A row also has `_terms` and `_offset`.
Column = Any
Row = Any


def bounds_of(item: Any, offset: float = 0) -> tuple[float, float]:
    lower, upper = item.lb, item.ub
    return (
        -math.inf if lower is None else float(lower) - offset,
        math.inf if upper is None else float(upper) - offset,
    )


def matrix_of(entries: list[tuple[int, int, float]], shape: tuple[int, int]) -> Any:
    rows, columns, values = np.array(entries, dtype=float).reshape(-1, 3).T
    return coo_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape)


def entries_of(rows: Iterable[Row]) -> list[tuple[int, int, float]]:
    return [
        (i, column._place, value)
        for i, row in enumerate(rows)
        for column, value in row._terms.items()
    ]


class Items:
    """The rows or the columns."""

    def __init__(self) -> None:
        self.placed: list[Any] = []  # None stands for one that is to be removed
        self.new: dict[Any, None] = {}
        self.rebounded: set[Any] = set()
        self.removed: list[int] = []

    def add(self, item: Any) -> None:
        item._place = None
        self.new[item] = None

    def remove(self, item: Any) -> None:
        self.new.pop(item, None)
        if item._place is not None:
            self.placed[item._place] = None
            self.removed.append(item._place)
        item._place = None
        self.rebounded.discard(item)

    def take_removed(self) -> list[int]:
        removed, self.removed = self.removed, []
        self.placed = [item for item in self.placed if item is not None]
        for place, item in enumerate(self.placed):
            item._place = place
        return removed

    def place_new(self) -> None:
        for item in self.new:
            item._place = len(self.placed)
            self.placed.append(item)
        self.new = {}


class Staging:
    """A Solver, and what it has yet to be told."""

    def __init__(self) -> None:
        self.solver = Solver([])
        self.columns, self.rows = Items(), Items()
        self.changed_entries: set[tuple[Row, Column]] = set()
        self.changed_costs: set[Column] = set()
        self.has_new_hessian = False
        self.direction, self.offset = "min", 0.0

    def is_reshaped(self) -> bool:
        return bool(self.rows.new or self.rows.removed or self.columns.new or self.columns.removed)

    def flush(self, objective: Any) -> None:
        """What the Solver refuses stays pending, so that it is refused again until it is mended."""
        if self.rows.removed:
            self.solver.remove_rows(self.rows.take_removed())
        if self.columns.removed:
            self.solver.remove_columns(self.columns.take_removed())
        if self.columns.new:
            self._add_columns(objective._terms)
        if self.changed_entries:
            entries = {
                (row._place, column._place): row._terms.get(column, 0)
                for row, column in self.changed_entries
                if row._place is not None and column._place is not None
            }
            self.solver.update(A=entries)
            self.changed_entries = set()
        if self.rows.new:
            self._add_rows()
        if self.columns.rebounded or self.rows.rebounded:
            self._change_bounds()
        self._change_objective(objective)

    def _add_columns(self, costs: Mapping[Column, float]) -> None:
        """Their entries in the old rows come with them, which keeps the rest of A as it is."""
        new = {column: k for k, column in enumerate(self.columns.new)}
        theirs = {(row, column) for row, column in self.changed_entries if column in new}
        entries = [
            (row._place, new[column], row._terms.get(column, 0))
            for row, column in theirs
            if row._place is not None
        ]
        self.solver.add_columns(
            [costs.get(column, 0) for column in new],
            matrix_of(entries, (self.solver.shape[0], len(new))),
            *zip(*map(bounds_of, new), strict=True),
        )
        self.columns.place_new()
        self.changed_entries -= theirs

    def _add_rows(self) -> None:
        new = self.rows.new
        self.solver.add_rows(
            matrix_of(entries_of(new), (len(new), self.solver.shape[1])),
            *zip(*(bounds_of(row, row._offset) for row in new), strict=True),
        )
        self.rows.place_new()

    def _change_bounds(self) -> None:
        bounds = {column._place: bounds_of(column) for column in self.columns.rebounded}
        sides = {row._place: bounds_of(row, row._offset) for row in self.rows.rebounded}
        self.solver.update(
            lower={place: pair[0] for place, pair in bounds.items()} or None,
            upper={place: pair[1] for place, pair in bounds.items()} or None,
            row_lower={place: pair[0] for place, pair in sides.items()} or None,
            row_upper={place: pair[1] for place, pair in sides.items()} or None,
        )
        self.columns.rebounded, self.rows.rebounded = set(), set()

    def _change_objective(self, objective: Any) -> None:
        if self.changed_costs:
            placed = (column for column in self.changed_costs if column._place is not None)
            self.solver.update(
                c={column._place: objective._terms.get(column, 0) for column in placed}
            )
            self.changed_costs = set()
        if self.has_new_hessian:
            n = self.solver.shape[1]
            products = objective._products.items()
            half = matrix_of([(a._place, b._place, value) for (a, b), value in products], (n, n))
            self.solver.update(H=half + half.T)
            self.has_new_hessian = False
        if objective._offset != self.offset:
            self.solver.update(constant=objective._offset)
            self.offset = objective._offset
        if objective.direction != self.direction:
            self.solver.set_options(sense=objective.direction + "imize")
            self.direction = objective.direction

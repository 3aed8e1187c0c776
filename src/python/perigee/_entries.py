"""The entries of a model's vectors, as callers name them."""

import math
import operator
from collections.abc import Iterable, Mapping
from ctypes import c_double, c_int32
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._exact import keep_fractions, keep_vector
from ._labels import in_order, is_labelled, labels_of
from ._library import Handle, address, encoded, lib, vector

Entry = str | int
"""A row or a column, by its name or its index."""
Entries = Entry | Iterable[Entry] | ArrayLike
Values = ArrayLike | Mapping[Any, float]


class Axis(NamedTuple):
    """The rows or the columns."""

    word: str
    names_key: bytes
    place_in_shape: int


ROWS, COLUMNS = Axis("row", b"rows.name", 0), Axis("column", b"columns.name", 1)
VECTORS = {
    "c": (b"model.cost", COLUMNS),
    "lower": (b"model.lower", COLUMNS),
    "upper": (b"model.upper", COLUMNS),
    "row_lower": (b"model.row_lower", ROWS),
    "row_upper": (b"model.row_upper", ROWS),
}


def index_of(handle: Handle, axis: Axis, length: int, entry: Any) -> int:
    if isinstance(entry, str):
        index = int(lib.perigee_find(handle.pointer, axis.names_key, encoded(entry)))
        if index < 0:
            raise ValueError(f"the model has no {axis.word} called {entry!r}")
        return index
    if isinstance(entry, bool) or not hasattr(entry, "__index__"):
        raise TypeError(f"a {axis.word} is given by its name or its index, not by {entry!r}")
    index = operator.index(entry)
    if not -length <= index < length:
        raise ValueError(f"there is no {axis.word} {index}: the model has {length}")
    return index % length


def indices_of(handle: Handle, axis: Axis, length: int, which: Any) -> list[int]:
    """From one entry, from several, or from a mask that has a bool for each."""
    is_one = isinstance(which, str) or not isinstance(which, Iterable)
    entries = [which] if is_one else list(which)
    if entries and all(isinstance(entry, bool | np.bool_) for entry in entries):
        if len(entries) != length:
            raise ValueError(f"a mask must have {length} values, and this has {len(entries)}")
        return [index for index, is_meant in enumerate(entries) if is_meant]
    return [index_of(handle, axis, length, entry) for entry in entries]


def in_model_order(handle: Handle, axis: Axis, values: Any, own_axis: int = 0) -> Any:
    """Values from pandas are matched by their labels: to the names, or else to the indices."""
    labels = labels_of(values, own_axis)
    if labels is None:
        return values
    names = handle.texts(axis.names_key)
    has_names = any(isinstance(label, str) for label in labels)
    return in_order(names if has_names else range(len(names)), values, own_axis)


def by_names(handle: Handle, axis: Axis, length: int, values: Any) -> Any:
    """A Series with fewer values than the vector is a mapping."""
    if values.ndim == 1 and len(values) < length and values.index.is_unique:
        return values.to_dict()
    return in_model_order(handle, axis, values)


class Change:
    """New values for one of VECTORS, ready for perigee_set_values."""

    def __init__(self, handle: Handle, shape: tuple[int, int], name: str, given: Values) -> None:
        key, axis = VECTORS[name]
        length = shape[axis.place_in_shape]
        self.name = name
        self.values: Any
        self.given: Any
        self.given = given = by_names(handle, axis, length, given) if is_labelled(given) else given
        if isinstance(given, Mapping):
            count = len(given)
            which = (c_int32 * count)(*[index_of(handle, axis, length, entry) for entry in given])
            self.values = (c_double * count)(*given.values())
            self.arguments: tuple[Any, ...] = key, count, which, self.values
            for entry, value in given.items():
                if math.isnan(value) or (name == "c" and math.isinf(value)):
                    raise ValueError(f"{name} cannot be {value} for the {axis.word} {entry!r}")
        else:
            self.values = vector(name, given, length)
            self.arguments = key, length, None, address(self.values)

    def apply(self, handle: Handle) -> None:
        key, count, which, _ = self.arguments
        handle.call(lib.perigee_set_values, *self.arguments)
        if which is None:
            keep_vector(handle, key, self.given, 0, count)
        elif not all(type(value) is float for value in self.given.values()):
            keep_fractions(handle, key, self.given.values(), which.__getitem__)

    def whole(self, handle: Handle) -> Any:
        """The model's vector as it would be after the change."""
        key, _, which, _ = self.arguments
        if which is None:
            return np.ascontiguousarray(self.values)
        values = handle.all_values(key)
        values[list(which)] = list(self.values)
        return values

    def is_sound(self) -> bool:
        if not isinstance(self.values, np.ndarray):
            return True
        if self.name == "c":
            return bool(np.isfinite(self.values).all())
        return not np.isnan(self.values).any()


class EntryChange:
    """New values for some entries of A, ready for perigee_set_entries."""

    def __init__(self, handle: Handle, shape: tuple[int, int], given: Mapping[Any, float]) -> None:
        for pair, value in given.items():
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise TypeError(f"an entry of A is given as (row, column), not as {pair!r}")
            if not math.isfinite(value):
                raise ValueError(f"A cannot be {value} for the entry {pair!r}")
        self.given, self.height, count = given, shape[0], len(given)
        self.rows = (c_int32 * count)(*[index_of(handle, ROWS, shape[0], i) for i, _ in given])
        self.cols = (c_int32 * count)(*[index_of(handle, COLUMNS, shape[1], j) for _, j in given])

    def apply(self, handle: Handle) -> None:
        count, values = len(self.given), self.given.values()
        handle.call(
            lib.perigee_set_entries, count, self.rows, self.cols, (c_double * count)(*values)
        )
        if not all(type(value) is float for value in values):
            keep_fractions(
                handle, b"model.a", values, lambda k: self.rows[k] + self.cols[k] * self.height
            )

"""A model that lives between solves."""

import json
import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._entries import (
    COLUMNS,
    ROWS,
    VECTORS,
    Axis,
    Change,
    Entries,
    EntryChange,
    Values,
    in_model_order,
    indices_of,
)
from ._exact import keep_matrix, keep_vector, list_fractions, set_fractions
from ._labels import by_columns, by_rows, in_one_order
from ._library import (
    Handle,
    Matrix,
    MatrixLike,
    Vector,
    address,
    call_with_hessian,
    lib,
    name_array,
    plain_addresses,
    real,
    vector,
)
from ._result import Result, read_result, read_sweep_result


def block_of(matrix: MatrixLike, shape_of_vector: tuple[int, int]) -> Matrix:
    """New rows or columns. A vector is one of them."""
    if np.ndim(matrix) == 1:
        dense = matrix.toarray() if hasattr(matrix, "toarray") else matrix
        matrix = real("A", dense).reshape(shape_of_vector)
    return Matrix("A", matrix)


def listed(names: Iterable[str] | None) -> list[str] | None:
    if names is None:
        return None
    return [names] if isinstance(names, str) else list(names)


class Solver:
    """Minimises constant + c'x + x'Hx/2 with row_lower <= Ax <= row_upper and lower <= x <= upper.

    Matrices may be dense or SciPy's sparse ones, and H has both its triangles. One number may stand
    for a whole vector. Options are those of the command line, such as time_limit=10, and also
    sense="maximize", set={"form": "whole"}, and log=True or a function that takes each line.

    The attributes that show the model are copies, and `update` changes it. Every edit keeps the
    basis, and one that raises an exception leaves the model as it was.
    """

    def __init__(
        self,
        c: ArrayLike,
        A: MatrixLike = None,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
        *,
        H: MatrixLike = None,
        constant: float = 0,
        column_names: Iterable[str] | None = None,
        row_names: Iterable[str] | None = None,
        **options: object,
    ) -> None:
        handle = Handle(options)
        column_names, row_names = listed(column_names), listed(row_names)
        (A,), H, (c, lower, upper) = by_columns([A], H, [c, lower, upper], column_names)
        A, row_lower, row_upper = by_rows(A, row_lower, row_upper, labels=row_names)
        a = Matrix("A", np.empty((0, np.size(c))) if A is None else A)
        call_with_hessian(handle, lib.perigee_set_model, a, H)
        m, n = self._shape = a.rows, a.cols
        self._handle, self._lock = handle, threading.RLock()
        costs = vector("c", c, n)
        bounds = vector("lower", lower, n), vector("upper", upper, n)
        sides = vector("row_lower", row_lower, m), vector("row_upper", row_upper, m)
        handle.call(lib.perigee_set_costs, address(costs))
        handle.call(lib.perigee_set_bounds, *map(address, bounds))
        handle.call(lib.perigee_set_sides, *map(address, sides))
        keep_matrix(handle, A, (0, 0), self._shape)
        self._keep_vectors(
            (0, 0), c=c, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper
        )
        if constant:
            self._set_constant(constant)
        if column_names is not None or row_names is not None:
            self._set_names(column_names, row_names)

    @classmethod
    def read(cls, path: str | os.PathLike[str], **options: object) -> "Solver":
        """Takes the model from an MPS, QPS, LP or .nl file."""
        handle = Handle(options)
        handle.call(lib.perigee_read_model, os.fsencode(path))
        return cls._of(handle)

    @classmethod
    def _of(cls, handle: Handle) -> "Solver":
        solver = cls.__new__(cls)
        solver._handle, solver._lock = handle, threading.RLock()
        solver._shape = handle.count(b"model.row_lower"), handle.count(b"model.cost")
        return solver

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the model in the format that the name ends in: .mps, .qps or .lp, perhaps .gz."""
        with self._lock:
            self._handle.call(lib.perigee_write_model, os.fsencode(path))

    def write_basis(self, path: str | os.PathLike[str]) -> None:
        """Writes the basis of the last result of an LP, as a .bas file."""
        with self._lock:
            self._handle.call(lib.perigee_write_basis, os.fsencode(path))

    # The model as it stands.

    def _vector(self, key: bytes) -> Vector:
        with self._lock:
            return self._handle.all_values(key)

    def _matrix(self, key: bytes, rows: int) -> Any:
        from scipy.sparse import csc_array

        with self._lock:
            value, index, start = (
                self._handle.all_values(key + part) for part in (b".value", b".index", b".start")
            )
        whole = np.int32 if value.size < 2**31 else np.int64
        return csc_array((value, index.astype(whole), start.astype(whole)), (rows, start.size - 1))

    def _names(self, axis: Axis) -> list[str]:
        with self._lock:
            return self._handle.texts(axis.names_key)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self._shape

    @property
    def c(self) -> Vector:
        return self._vector(b"model.cost")

    @property
    def constant(self) -> float:
        return float(self._vector(b"model.constant")[0])

    @property
    def sense(self) -> str:
        """It is "minimize" or "maximize", by the option of that name or else by the file."""
        return "minimize" if self._vector(b"model.sense")[0] > 0 else "maximize"

    @property
    def lower(self) -> Vector:
        return self._vector(b"model.lower")

    @property
    def upper(self) -> Vector:
        return self._vector(b"model.upper")

    @property
    def row_lower(self) -> Vector:
        return self._vector(b"model.row_lower")

    @property
    def row_upper(self) -> Vector:
        return self._vector(b"model.row_upper")

    @property
    def A(self) -> Any:
        """A scipy.sparse.csc_array."""
        return self._matrix(b"model.a", self._shape[0])

    @property
    def H(self) -> Any:
        """A scipy.sparse.csc_array with both triangles, or None for an LP."""
        h = self._matrix(b"model.h", self._shape[1])
        return h if h.nnz else None

    @property
    def column_names(self) -> list[str]:
        return self._names(COLUMNS)

    @property
    def row_names(self) -> list[str]:
        return self._names(ROWS)

    # Edits.

    def set_options(self, **options: object) -> None:
        """Changes these options, and leaves the others."""
        with self._lock:
            self._handle.set_options(options)

    def _set_names(self, columns: Iterable[str] | None, rows: Iterable[str] | None) -> None:
        m, n = self._shape
        names = name_array("column_names", columns, n), name_array("row_names", rows, m)
        self._handle.call(lib.perigee_set_names, *names)

    def _set_constant(self, constant: float) -> None:
        self._handle.call(lib.perigee_set_constant, float(constant))
        keep_vector(self._handle, b"model.constant", constant, 0, 1)

    def _keep_vectors(self, corner: tuple[int, int], **vectors: object) -> None:
        """Tells the library the fractions in vectors that reach from the corner to the end."""
        for name, values in vectors.items():
            key, axis = VECTORS[name]
            first, length = corner[axis.place_in_shape], self._shape[axis.place_in_shape]
            keep_vector(self._handle, key, values, first, length - first)

    def _mark_integers(self, is_integer: ArrayLike) -> None:
        marks = np.array(is_integer, np.float64)
        if marks.any() or self._handle.all_values(b"model.integer").any():
            self._handle.call(
                lib.perigee_set_values, b"model.integer", marks.size, None, address(marks)
            )

    def update(
        self,
        *,
        c: Values | None = None,
        constant: float | None = None,
        lower: Values | None = None,
        upper: Values | None = None,
        row_lower: Values | None = None,
        row_upper: Values | None = None,
        A: MatrixLike = None,
        H: MatrixLike = None,
    ) -> None:
        """Changes these parts of the model. The next solve starts from the last.

        A vector is given whole, or as a mapping from some names or indices to their new values. A
        pandas Series is matched by its labels.
        A matrix is given whole, in its old shape. A may also be a mapping from some pairs of a row
        and a column to their new entries.
        """
        handle = self._handle
        if constant is not None and not math.isfinite(constant):
            raise ValueError("the constant must be finite")
        vectors = c, lower, upper, row_lower, row_upper
        with self._lock:
            if A is None and H is None and constant is None:
                m, n = self._shape
                if (places := plain_addresses(vectors, (n, n, n, m, m))) is not None:
                    handle.call(lib.perigee_set_vectors, *places)
                    return
            changes = [
                Change(handle, self._shape, name, given)
                for name, given in zip(VECTORS, vectors, strict=True)
                if given is not None
            ]
            entries = None
            if isinstance(A, Mapping) and not hasattr(A, "tocsc"):
                entries, A = EntryChange(handle, self._shape, A), None
            has_matrices = A is not None or H is not None
            # Whatever the library will refuse goes first, so that nothing has changed by then.
            if len(changes) + has_matrices + bool(entries) > 1:
                for change in changes:
                    if not change.is_sound():
                        handle.call(lib.perigee_set_values, *change.arguments)
            if has_matrices:
                A = in_model_order(handle, COLUMNS, in_model_order(handle, ROWS, A), 1)
                H = in_model_order(handle, COLUMNS, in_model_order(handle, COLUMNS, H), 1)
                a = None if A is None else Matrix("A", A)
                call_with_hessian(handle, lib.perigee_set_matrices, a, H)
                keep_matrix(handle, A, (0, 0), self._shape)
            if entries:
                entries.apply(handle)
            for change in changes:
                change.apply(handle)
            if constant is not None:
                self._set_constant(constant)

    def _reshape(self, function: Callable[..., int], *arguments: object) -> None:
        handle = self._handle
        handle.call(function, *arguments)
        self._shape = handle.count(b"model.row_lower"), handle.count(b"model.cost")

    def add_rows(
        self,
        A: MatrixLike,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        names: Iterable[str] | None = None,
    ) -> None:
        """Adds the rows lower <= Ax <= upper after the others."""
        names = listed(names)
        with self._lock:
            if np.ndim(A) == 1:
                A = in_model_order(self._handle, COLUMNS, A)
            else:
                A = in_model_order(self._handle, COLUMNS, A, 1)
                A, lower, upper = by_rows(A, lower, upper, labels=names)
            block, corner = block_of(A, (1, -1)), (self._shape[0], 0)
            sides = vector("lower", lower, block.rows), vector("upper", upper, block.rows)
            texts = name_array("names", names, block.rows)
            self._reshape(lib.perigee_add_rows, block, *map(address, sides), texts)
            keep_matrix(self._handle, A, corner, (block.rows, block.cols))
            self._keep_vectors(corner, row_lower=lower, row_upper=upper)

    def add_columns(
        self,
        c: ArrayLike,
        A: MatrixLike = None,
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
        names: Iterable[str] | None = None,
    ) -> None:
        """Adds columns after the others. A has their entries in the rows, and H gets none."""
        names = listed(names)
        with self._lock:
            A = in_model_order(self._handle, ROWS, A)
            c, lower, upper, A = in_one_order((c, 0), (lower, 0), (upper, 0), (A, 1), labels=names)
            block = block_of(np.zeros((self._shape[0], np.size(c))) if A is None else A, (-1, 1))
            costs, corner = vector("c", c, block.cols), (0, self._shape[1])
            bounds = vector("lower", lower, block.cols), vector("upper", upper, block.cols)
            texts = name_array("names", names, block.cols)
            self._reshape(
                lib.perigee_add_columns, address(costs), block, *map(address, bounds), texts
            )
            keep_matrix(self._handle, A, corner, (block.rows, block.cols))
            self._keep_vectors(corner, c=c, lower=lower, upper=upper)

    def _remove(self, function: Callable[..., int], axis: Axis, which: Entries) -> None:
        with self._lock:
            length = self._shape[axis.place_in_shape]
            indices = np.array(indices_of(self._handle, axis, length, which), np.int32)
            self._reshape(function, indices.size, address(indices))

    def remove_rows(self, which: Entries) -> None:
        """By names, by indices or by a mask. The other rows keep their order and their names."""
        self._remove(lib.perigee_remove_rows, ROWS, which)

    def remove_columns(self, which: Entries) -> None:
        """By names, by indices or by a mask. The other columns keep their order and their names."""
        self._remove(lib.perigee_remove_columns, COLUMNS, which)

    # Solving.

    def solve(
        self,
        *,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        basis: ArrayLike | None = None,
        start: str | os.PathLike[str] | None = None,
        warm: bool = True,
    ) -> Result:
        """Starts from this point or basis, or else from where the last solve ended.

        `start` is a file with a solution or a basis.
        With warm=False it forgets the last solve. Ctrl-C interrupts it.
        """
        with self._lock:
            m, n = self._shape
            has_arrays = x is not None or y is not None or basis is not None
            if start is not None and has_arrays:
                raise ValueError("a start comes from a file or from arrays, and not from both")
            if start is not None:
                self._handle.call(lib.perigee_read_start, os.fsencode(start))
            elif has_arrays or not warm:
                self._set_start(x, y, basis)
            self._handle.call(lib.perigee_solve)
            return read_result(self._handle, m, n)

    def sweep(
        self,
        *,
        c: Values | None = None,
        lower: Values | None = None,
        upper: Values | None = None,
        row_lower: Values | None = None,
        row_upper: Values | None = None,
        points: int | None = None,
    ) -> Iterator[Result]:
        """Yields the optimum at each breakpoint, as the model goes straight to these values.

        They are given as for `update`, but the model stays as it is. Each result has a `parameter`
        from 0 to 1, and a `slope`. `points` asks for so many evenly spaced results instead.
        """
        handle, vectors = self._handle, (c, lower, upper, row_lower, row_upper)
        with self._lock:
            far = [
                None if given is None else Change(handle, self._shape, name, given).whole(handle)
                for name, given in zip(VECTORS, vectors, strict=True)
            ]
            handle.call(
                lib.perigee_begin_sweep, *map(address, far), -1 if points == 0 else points or 0
            )
            token = self._sweep = object()
        return self._results_of(token)

    def _results_of(self, token: object) -> Iterator[Result]:
        handle = self._handle
        while True:
            with self._lock:
                if self._sweep is not token:
                    raise RuntimeError("a later sweep of this Solver has ended this one")
                if not lib.perigee_sweep_has_more(handle.pointer):
                    return
                handle.call(lib.perigee_sweep_next)
                result = read_sweep_result(handle, *self._shape)
            yield result

    def _set_start(self, x: ArrayLike | None, y: ArrayLike | None, basis: ArrayLike | None) -> None:
        m, n = self._shape
        places = vector("basis", basis, n + m)
        start = (
            vector("x", in_model_order(self._handle, COLUMNS, x), n),
            vector("y", in_model_order(self._handle, ROWS, y), m),
            None if places is None else places.astype(np.int32),
        )
        self._handle.call(lib.perigee_set_start, *map(address, start))

    def report(self) -> dict[str, Any]:
        """All of the last result, as the command line's JSON has it: names, ranges and the rest."""
        with self._lock:
            self._handle.refuse_if_busy()
            text = lib.perigee_get_json(self._handle.pointer)
        if text is None:
            raise ValueError("there is no result yet")
        return dict(json.loads(text))

    # Copies.

    def __copy__(self) -> "Solver":
        with self._lock:
            return self._of(Handle({}, self._handle))

    def __deepcopy__(self, memo: object) -> "Solver":
        return self.__copy__()

    def __getstate__(self) -> dict[str, Any]:
        """For another process with the same release of perigee. It is no format for storage."""
        parts = (*VECTORS, "A", "H", "constant", "column_names", "row_names", "sense")
        model = {name: getattr(self, name) for name in parts}
        with self._lock:
            fractions = list_fractions(self._handle)
        return {
            "fractions": fractions,
            "arguments": self._handle.options | model,
            "integer": self._vector(b"model.integer"),
            "basis": self._vector(b"model.basis"),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Solver.__init__(self, **state["arguments"])
        for key, (places, texts) in state.get("fractions", {}).items():
            set_fractions(self._handle, key, places, texts)
        self._mark_integers(state["integer"])
        self._take_basis(state["basis"])

    def _take_basis(self, basis: Vector) -> None:
        """An edit turns a start into the kept basis, which a solve that has no use for it ignores
        without a warning."""
        if basis.size:
            self._set_start(None, None, basis)
            self.remove_rows([])

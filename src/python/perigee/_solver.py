"""A solver that lives between solves, and solve_qp."""

import json
import os
import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._exact import Exact, read_proof
from ._library import Handle, Matrix, MatrixLike, Vector, address, lib, real, vector


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """What a solve ends with. Duals satisfy c + Hx = A'y + z. What there is none of is None."""

    status: str
    """optimal, infeasible, unbounded, time_limit, iteration_limit or inaccurate."""
    objective: float
    """NaN without a point, and for an unbounded model."""
    x: Vector | None
    y: Vector | None
    """The duals of the rows."""
    z: Vector | None
    """The duals of the bounds: the reduced costs."""
    activity: Vector | None
    """Ax."""
    ray: Vector | None
    """If infeasible, a weight for each row that proves it; if unbounded, a direction for x."""
    basis: NDArray[np.int32] | None
    """Of an LP, for the columns and then the rows: 0 lower, 1 basic, 2 upper, 3 free and 0."""
    iterations: int
    seconds: float
    warnings: tuple[str, ...]
    exact: Exact | None = None
    """With the option exact=True, the proof of the status."""


class Solver:
    """Minimises constant + c'x + x'Hx/2 with row_lower <= Ax <= row_upper and lower <= x <= upper.

    Matrices may be dense or SciPy's sparse ones, and H has both its triangles. One number may stand
    for a whole vector. Options are those of the command line, such as time_limit=10, and also
    sense="maximize", set={"form": "whole"}, and log=True or a function that takes each line.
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
        **options: object,
    ) -> None:
        handle = Handle(options)
        a = Matrix("A", np.empty((0, np.size(c))) if A is None else A)
        handle.call(lib.perigee_set_model, a, None if H is None else Matrix("H", H))
        self._adopt(handle)
        self.update(
            c=c,
            constant=constant,
            lower=lower,
            upper=upper,
            row_lower=row_lower,
            row_upper=row_upper,
        )

    @classmethod
    def read(cls, path: str | os.PathLike[str], **options: object) -> "Solver":
        """Takes the model from an MPS, QPS, LP or .nl file."""
        handle = Handle(options)
        handle.call(lib.perigee_read_model, os.fsencode(path))
        solver = cls.__new__(cls)
        solver._adopt(handle)
        return solver

    def _adopt(self, handle: Handle) -> None:
        self._handle, self._lock = handle, threading.Lock()
        self._rows, self._cols = handle.count(b"model.row_lower"), handle.count(b"model.cost")

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self._rows, self._cols

    def set_options(self, **options: object) -> None:
        """Changes these options, and leaves the others."""
        with self._lock:
            self._handle.set_options(options)

    def update(
        self,
        *,
        c: ArrayLike | None = None,
        constant: float | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
    ) -> None:
        """Changes these parts of the model. The next solve starts from the last."""
        (m, n), call = self.shape, self._handle.call
        costs = vector("c", c, n)
        bounds = vector("lower", lower, n), vector("upper", upper, n)
        sides = vector("row_lower", row_lower, m), vector("row_upper", row_upper, m)
        with self._lock:
            if costs is not None:
                call(lib.perigee_set_costs, address(costs))
            if constant is not None:
                call(lib.perigee_set_constant, constant)
            if lower is not None or upper is not None:
                call(lib.perigee_set_bounds, *map(address, bounds))
            if row_lower is not None or row_upper is not None:
                call(lib.perigee_set_sides, *map(address, sides))

    def solve(
        self,
        *,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        basis: ArrayLike | None = None,
    ) -> Result:
        """Starts from this point or basis, or else from the last optimum. Ctrl-C interrupts it."""
        m, n = self.shape
        with self._lock:
            if x is not None or y is not None or basis is not None:
                places = vector("basis", basis, n + m)
                start = (
                    vector("x", x, n),
                    vector("y", y, m),
                    None if places is None else places.astype(np.int32),
                )
                self._handle.call(lib.perigee_set_start, *map(address, start))
            self._handle.call(lib.perigee_solve)
            return self._result()

    def _result(self) -> Result:
        (m, n), handle = self.shape, self._handle
        status = handle.status()
        x, z = handle.values(b"columns.value", n), handle.values(b"columns.dual", n)
        ray = None
        if status in ("infeasible", "unbounded"):
            ray = handle.values(*((b"rows.ray", m) if x is None else (b"columns.ray", n)))
        basis = None
        if (columns := handle.values(b"columns.basis", n)) is not None:
            basis = np.r_[columns, handle.values(b"rows.basis", m)].astype(np.int32)
        return Result(
            status=status,
            objective=handle.number(b"objective"),
            x=x,
            y=None if z is None else handle.values(b"rows.dual", m),
            z=z,
            activity=None if x is None else handle.values(b"rows.value", m),
            ray=ray,
            basis=basis,
            iterations=int(handle.number(b"iterations")),
            seconds=handle.number(b"seconds.solve"),
            warnings=tuple(handle.texts(b"warnings")),
            exact=read_proof(handle, status),
        )

    def report(self) -> dict[str, Any]:
        """All of the last result, as the command line's JSON has it: names, ranges and the rest."""
        with self._lock:
            text = lib.perigee_get_json(self._handle.pointer)
        if text is None:
            raise ValueError("there is no result yet")
        return dict(json.loads(text))


def stack(blocks: list[MatrixLike]) -> MatrixLike:
    """One above the other; sparse if any of them is."""
    if len(blocks) == 1:
        return blocks[0]
    if not any(hasattr(block, "tocsc") for block in blocks):
        return np.vstack(blocks)
    from scipy import sparse

    return sparse.vstack([sparse.csr_matrix(block) for block in blocks], format="csr")


def rows_of(name: str, matrix: MatrixLike, side: ArrayLike | None, n: int) -> tuple[Any, Vector]:
    """A block of rows and its right-hand side, which may both be None."""
    if (matrix is None) != (side is None):
        raise ValueError(f"{name} and its right-hand side must be given together")
    if not hasattr(matrix, "tocsc"):
        matrix = np.empty((0, n)) if matrix is None else np.atleast_2d(real(name, matrix))
    if matrix.ndim != 2 or matrix.shape[1] != n:
        raise ValueError(f"{name} must have {n} columns, and has the shape {matrix.shape}")
    values = vector(f"the right-hand side of {name}", side, matrix.shape[0])
    return matrix, np.empty(0) if values is None else values


def solve_qp(
    P: MatrixLike,
    q: ArrayLike,
    G: MatrixLike = None,
    h: ArrayLike | None = None,
    A: MatrixLike = None,
    b: ArrayLike | None = None,
    lb: ArrayLike | None = None,
    ub: ArrayLike | None = None,
    *,
    initvals: ArrayLike | None = None,
    **options: Any,
) -> Result:
    """Minimises x'Px/2 + q'x with Gx <= h, Ax = b and lb <= x <= ub; x is free by default.

    The result's rows are those of G and then those of A. Options are those of `Solver`.
    """
    (G, h), (A, b) = rows_of("G", G, h, np.size(q)), rows_of("A", A, b, np.size(q))
    return Solver(
        q,
        stack([block for block in (G, A) if block.shape[0]] or [G]),
        np.concatenate([np.full(h.size, -np.inf), b]),
        np.concatenate([h, b]),
        -np.inf if lb is None else lb,
        np.inf if ub is None else ub,
        H=P,
        **options,
    ).solve(x=initvals)

"""One call for a QP, a linear complementarity problem or a least-distance problem."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._exact import numbers
from ._labels import by_columns, by_rows
from ._library import Handle, Matrix, MatrixLike, Vector, address, lib, vector
from ._result import Result, read_result
from ._solver import Solver


def stack(blocks: list[MatrixLike]) -> MatrixLike:
    """One above the other; sparse if any of them is."""
    if len(blocks) == 1:
        return blocks[0]
    if not any(hasattr(block, "tocsc") for block in blocks):
        return np.concatenate(blocks)
    if any(block.dtype == object for block in blocks):  # SciPy's matrices hold no fractions
        return np.concatenate([b.toarray() if hasattr(b, "toarray") else b for b in blocks])
    from scipy import sparse

    return sparse.vstack([sparse.csr_matrix(block) for block in blocks], format="csr")


def rows_of(name: str, matrix: MatrixLike, side: ArrayLike | None, n: int) -> tuple[Any, Vector]:
    """A block of rows and its right-hand side, which may both be None."""
    if (matrix is None) != (side is None):
        raise ValueError(f"{name} and its right-hand side must be given together")
    if getattr(matrix, "ndim", 2) == 2:
        matrix, side = by_rows(matrix, side)
    if not hasattr(matrix, "tocsc"):
        matrix = np.empty((0, n)) if matrix is None else numbers(name, matrix)
        if matrix.ndim < 2:
            matrix = matrix.reshape(1, -1)
    if matrix.ndim != 2 or matrix.shape[1] != n:
        raise ValueError(f"{name} must have {n} columns, and has the shape {matrix.shape}")
    values = vector(f"the right-hand side of {name}", side, matrix.shape[0])
    if values is None:
        return matrix, np.empty(0)
    given = numbers(name, side)
    return matrix, np.broadcast_to(given.ravel(), values.shape) if given.dtype == object else values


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
    n = np.size(q)
    (G, A), P, (q, lb, ub, initvals) = by_columns([G, A], P, [q, lb, ub, initvals])
    (G, h), (A, b) = rows_of("G", G, h, n), rows_of("A", A, b, n)
    row_upper = np.concatenate([h, b])
    row_lower = row_upper.copy()
    row_lower[: h.size] = -np.inf
    return Solver(
        q,
        stack([block for block in (G, A) if block.shape[0]] or [G]),
        row_lower,
        row_upper,
        -np.inf if lb is None else lb,
        np.inf if ub is None else ub,
        H=P,
        **options,
    ).solve(x=initvals)


def lcp(M: MatrixLike, q: ArrayLike, **options: object) -> Result:
    """Finds x >= 0 with z = Mx + q >= 0 and x'z = 0, for a symmetric and semidefinite M.

    The objective is x'Mx/2 + q'x. Options are those of the command line.
    """
    _, M, (q,) = by_columns([], M, [q])
    matrix, handle = Matrix("M", M), Handle(options)
    sides = vector("q", q, matrix.rows)
    handle.call(lib.perigee_lcp, matrix, address(sides))
    return read_result(handle, matrix.rows, matrix.cols)


def ldp(B: MatrixLike, c: ArrayLike, point: ArrayLike | None = None, **options: object) -> Result:
    """Finds the x with Bx <= c that is nearest to the point, or to 0.

    The objective is the distance. Options are those of the command line.
    """
    (B,), _, (point,) = by_columns([B], None, [point])
    B, c = by_rows(B, c)
    matrix, handle = Matrix("B", B), Handle(options)
    sides, origin = vector("c", c, matrix.rows), vector("point", point, matrix.cols)
    handle.call(lib.perigee_ldp, matrix, address(sides), address(origin))
    return read_result(handle, matrix.rows, matrix.cols)

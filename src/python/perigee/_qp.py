"""One call for a QP, a linear complementarity problem or a least-distance problem."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._exact import numbers
from ._labels import by_columns, by_rows
from ._library import Handle, Matrix, MatrixLike, Vector, address, lib, vector
from ._result import read_result
from ._solver import Solver
from ._stack import given_layers, joined, layers_of, solve_stack, stack_length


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


def stacked_rows(
    name: str, matrix: MatrixLike, side: ArrayLike | None, count: int, n: int
) -> tuple[Vector, Vector]:
    """As rows_of, with a leading axis."""
    if (matrix is None) != (side is None):
        raise ValueError(f"{name} and its right-hand side must be given together")
    if matrix is None:
        return np.empty((1, 0, n)), np.empty((1, 0))
    if np.ndim(matrix) == 1:
        matrix = np.reshape(matrix, (1, -1))
    m = np.shape(matrix)[-2]
    return (
        layers_of(name, matrix, (m, n), count),
        layers_of(f"the right-hand side of {name}", side, (m,), count),
    )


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
) -> Any:
    """Minimises x'Px/2 + q'x with Gx <= h, Ax = b and lb <= x <= ub; x is free by default.

    The result's rows are those of G and then those of A. Options are those of `Solver`.

    It returns a Result. If a matrix has a third, leading axis, that counts the problems of a stack,
    and it returns Results. Each other argument then has that axis too, or is shared.
    """
    if (count := stack_length(P, G, A)) is not None:
        n = np.shape(q)[-1]
        (G, h), (A, b) = stacked_rows("G", G, h, count, n), stacked_rows("A", A, b, count, n)
        layers = {
            "A": joined([G, A]),
            "row_lower": joined([np.full_like(h, -np.inf), b]),
            "row_upper": joined([h, b]),
            "c": layers_of("q", q, (n,), count),
            "lower": layers_of("lb", -np.inf if lb is None else lb, (n,), count),
            "upper": layers_of("ub", np.inf if ub is None else ub, (n,), count),
        }
        layers |= given_layers(count, H=(P, (n, n)), start=(initvals, (n,)))
        return solve_stack("qp", count, layers, options)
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


def lcp(M: MatrixLike, q: ArrayLike, **options: object) -> Any:
    """Finds x >= 0 with z = Mx + q >= 0 and x'z = 0, for a symmetric and semidefinite M.

    The objective is x'Mx/2 + q'x. Options are those of the command line. It returns a Result, or
    Results for a stack, as `solve_qp` does.
    """
    if (count := stack_length(M)) is not None:
        _, m, n = np.shape(M)
        return solve_stack("lcp", count, given_layers(count, M=(M, (m, n)), q=(q, (m,))), options)
    _, M, (q,) = by_columns([], M, [q])
    matrix, handle = Matrix("M", M), Handle(options)
    sides = vector("q", q, matrix.rows)
    handle.call(lib.perigee_lcp, matrix, address(sides))
    return read_result(handle, matrix.rows, matrix.cols)


def ldp(B: MatrixLike, c: ArrayLike, point: ArrayLike | None = None, **options: object) -> Any:
    """Finds the x with Bx <= c that is nearest to the point, or to 0.

    The objective is the distance. Options are those of the command line. It returns a Result, or
    Results for a stack, as `solve_qp` does.
    """
    if (count := stack_length(B)) is not None:
        _, m, n = np.shape(B)
        layers = given_layers(count, B=(B, (m, n)), c=(c, (m,)), point=(point, (n,)))
        return solve_stack("ldp", count, layers, options)
    (B,), _, (point,) = by_columns([B], None, [point])
    B, c = by_rows(B, c)
    matrix, handle = Matrix("B", B), Handle(options)
    sides, origin = vector("c", c, matrix.rows), vector("point", point, matrix.cols)
    handle.call(lib.perigee_ldp, matrix, address(sides), address(origin))
    return read_result(handle, matrix.rows, matrix.cols)

"""Non-negative least squares, as in SciPy."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._labels import COLUMN_LABELS, by_rows, in_order, labels_of
from ._library import STATUSES, Handle, Matrix, MatrixLike, Vector, lib, real, vector

BLOCK_VALUES = 1 << 19  # of an image, that are made doubles at a time
FEWEST_PIXELS = 2048
OPTIMAL = STATUSES.index("optimal")


def doubles(name: str, values: ArrayLike) -> Vector:
    """What a NumPy mask hides becomes NaN."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, real(name, values.data))
    return real(name, values)


def columns_of(name: str, values: MatrixLike) -> Matrix:
    if not hasattr(values, "tocsc") and (values := doubles(name, values)).ndim == 1:
        values = values[:, np.newaxis]
    return Matrix(name, values)


def bound_list(name: str, bounds: ArrayLike | None, length: int) -> str | None:
    """As the command line takes it."""
    if bounds is None or isinstance(bounds, str):
        return bounds
    values = vector(name, bounds, length)
    assert values is not None
    if np.ndim(bounds) == 0 and length > 0:
        return repr(float(values[0]))
    return ",".join(f"x{j}={bound!r}" for j, bound in enumerate(values.tolist(), 1))


def blocks_of(image: NDArray[Any], weights: ArrayLike | None) -> Iterator[tuple[Matrix, Any]]:
    """The pixels and their weights, a few at a time, so that the whole is never copied."""
    shape, bands = image.shape[:-1], image.shape[-1]
    count, step = int(np.prod(shape)), max(FEWEST_PIXELS, BLOCK_VALUES // max(bands, 1))
    each = None
    if weights is not None and np.ndim(weights) > 1:
        each = np.broadcast_to(
            doubles("weights", weights) if np.ma.is_masked(weights) else np.asarray(weights),
            image.shape,
        )
    for first in range(0, count, step):
        which = np.unravel_index(np.arange(first, min(first + step, count)), shape)
        yield columns_of("b", image[which].T), weights if each is None else each[which].T


def refuse(status: str, place: str | None) -> RuntimeError:
    where = f" for {place}" if place else ""
    if status == "iteration_limit":
        return RuntimeError(f"Maximum number of iterations reached{where}.")
    return RuntimeError(
        f"The fit{where} ended as {status}."
        + (" Pass return_status=True to get the others." if place else "")
    )


def fit_block(handle: Handle, a: Matrix, b: Matrix, weights: Any, results: list[Vector]) -> None:
    """Fills in the coefficients, the norms and the codes of the statuses."""
    x, norms, codes = results
    if b.rows != a.rows:
        raise ValueError(f"Incompatible dimensions: A has {a.rows} rows, and b has {b.rows}")
    if a.rows and a.cols and b.cols:
        handle.call(
            lib.perigee_nnls, a, b, None if weights is None else columns_of("weights", weights)
        )
        for key, into in (b"columns.value", x), (b"objective", norms), (b"status", codes):
            lib.perigee_get_values(handle.pointer, key, into.ctypes.data, into.size)
    elif a.rows and b.cols:
        norms[:] = b.column_norms()


def nnls(
    A: MatrixLike,
    b: MatrixLike,
    maxiter: int | None = None,
    *,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    intercept: bool = False,
    weights: ArrayLike | None = None,
    return_status: bool = False,
    **options: object,
) -> tuple[Any, ...]:
    """Minimises |Ax - b| over x >= 0, and returns x and that norm, like scipy.optimize.nnls.

    If b has several columns, so has x, and there is a norm for each; they share the work on A and
    all the cores. If b has three dimensions or more it is an image with its bands last, and x has
    its shape with the coefficients last.

    `lower` and `upper` are one bound for all the coefficients, or one for each. `intercept` adds a
    last coefficient for a constant. The square of each residual may be multiplied by its weight.
    Other options are those of the command line, such as `sum`, `sum_at_most`, `ridge`, `smooth`
    and `missing="skip"`, which a NumPy mask on b implies. The norm includes all that is minimised.

    The library's warnings, such as one of columns that are nearly alike, are RuntimeWarnings.
    Raises RuntimeError unless every fit passes the check, as when `maxiter` is too low. With
    `return_status` a third result has the status of each instead, and one that is not "optimal"
    has NaN for its coefficients and its norm.
    """
    if options.pop("atol", None) is not None:
        warnings.warn("The argument {'atol'} has no effect, as in SciPy", DeprecationWarning, 2)
    A, b, weights = by_rows(A, b, weights)
    lower, upper = (in_order(labels_of(A, COLUMN_LABELS), bound) for bound in (lower, upper))
    a = Matrix("A", A)
    terms = {
        "iteration_limit": maxiter or None,
        "lower": bound_list("lower", lower, a.cols),
        "upper": bound_list("upper", upper, a.cols),
        "intercept": intercept or None,
        "missing": "skip" if isinstance(b, np.ma.MaskedArray) else None,
        "keep_going": return_status or None,
    }
    handle = Handle({**terms, "curves": False, **options})
    is_image = not hasattr(b, "tocsc") and (b := np.asanyarray(b)).ndim > 2
    blocks = blocks_of(b, weights) if is_image else iter([(columns_of("b", b), weights)])
    shape = b.shape[:-1] if is_image else b.shape[1:]
    count, width, done = int(np.prod(shape)), a.cols + bool(intercept), 0
    x, norms, codes = np.zeros((count, width)), np.zeros(count), np.full(count, float(OPTIMAL))
    remarks: dict[str, None] = {}
    for sides, weighing in blocks:
        fit_block(
            handle, a, sides, weighing, [r[done : done + sides.cols] for r in (x, norms, codes)]
        )
        done += sides.cols
        remarks.update(dict.fromkeys(handle.texts(b"warnings")))
    for remark in remarks:
        warnings.warn(remark, RuntimeWarning, 2)

    failed = np.flatnonzero(codes != OPTIMAL)
    if failed.size and not return_status:
        pixel = [int(k) for k in np.unravel_index(failed[0], shape or 1)]
        place = f"pixel {pixel}" if is_image else f"column {failed[0]} of b"
        raise refuse(STATUSES[int(codes[failed[0]])], place if count > 1 else None)
    x[failed] = norms[failed] = np.nan
    results = [x, norms]
    if return_status:
        results.append(np.array(STATUSES, object)[codes.astype(int)])
    if is_image:
        return tuple(r.reshape(shape + r.shape[1:]) for r in results)
    if count == 1:
        return x[0], float(norms[0]), *(r[0] for r in results[2:])
    return tuple(r.T for r in results)

"""Non-negative least squares, as in SciPy."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._labels import COLUMN_LABELS, by_rows, in_order, labels_of
from ._library import STATUSES, Handle, Matrix, MatrixLike, Vector, lib, real, vector
from ._stack import call_for_stack, given_layers, stack_length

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


def blocks_of(image: NDArray[Any], weights: Any, start: Any) -> Iterator[tuple[Matrix, Any, Any]]:
    """The pixels with their weights and starts, a few at a time, so that few are copied."""
    shape, bands = image.shape[:-1], image.shape[-1]
    count, step = int(np.prod(shape)), max(FEWEST_PIXELS, BLOCK_VALUES // max(bands, 1))

    def for_each_pixel(name: str, values: Any) -> NDArray[Any] | None:
        if np.ndim(values) <= 1:
            return None
        values = doubles(name, values) if np.ma.is_masked(values) else np.asarray(values)
        return np.broadcast_to(values, (*shape, bands if name == "weights" else values.shape[-1]))

    each_weight, each_start = for_each_pixel("weights", weights), for_each_pixel("start", start)
    for first in range(0, count, step):
        which = np.unravel_index(np.arange(first, min(first + step, count)), shape)
        yield (
            columns_of("b", image[which].T),
            weights if each_weight is None else each_weight[which].T,
            start if each_start is None else each_start[which].T,
        )


def refuse(status: str, place: str | None) -> RuntimeError:
    where = f" for {place}" if place else ""
    if status == "iteration_limit":
        return RuntimeError(f"Maximum number of iterations reached{where}.")
    return RuntimeError(
        f"The fit{where} ended as {status}."
        + (" Pass return_status=True to get the others." if place else "")
    )


class Fits:
    """The coefficients, the norms, the codes of the statuses and the warnings, as they come in."""

    def __init__(self, count: int, width: int) -> None:
        self.x, self.norms = np.zeros((count, width)), np.zeros(count)
        self.codes = np.full(count, float(OPTIMAL))
        self.remarks: dict[str, None] = {}

    def read(self, handle: Handle, first: int, count: int) -> None:
        keys = (b"columns.value", self.x), (b"objective", self.norms), (b"status", self.codes)
        for key, whole in keys:
            into = whole[first : first + count]
            lib.perigee_get_values(handle.pointer, key, into.ctypes.data, into.size)
        self.remarks.update(dict.fromkeys(handle.texts(b"warnings")))

    def outcome(self, return_status: bool, place_of: Callable[[int], str]) -> list[Any]:
        for remark in self.remarks:
            warnings.warn(remark, RuntimeWarning, 3)
        failed = np.flatnonzero(self.codes != OPTIMAL)
        if failed.size and not return_status:
            place = place_of(int(failed[0])) if self.codes.size > 1 else None
            raise refuse(STATUSES[int(self.codes[failed[0]])], place)
        self.x[failed] = self.norms[failed] = np.nan
        if return_status:
            return [self.x, self.norms, np.array(STATUSES, object)[self.codes.astype(int)]]
        return [self.x, self.norms]


def fit_blocks(
    handle: Handle, a: Matrix, blocks: Iterable[tuple[Matrix, Any, Any]], fits: Fits
) -> None:
    done = 0
    for b, weights, start in blocks:
        if b.rows != a.rows:
            raise ValueError(f"Incompatible dimensions: A has {a.rows} rows, and b has {b.rows}")
        if a.rows and a.cols and b.cols:
            weighing = None if weights is None else columns_of("weights", weights)
            starts = None if start is None else columns_of("start", start)
            handle.call(lib.perigee_nnls_from, a, b, weighing, starts)
            fits.read(handle, done, b.cols)
        elif a.rows and b.cols:
            fits.norms[done : done + b.cols] = b.column_norms()
        done += b.cols


def nnls(
    A: MatrixLike,
    b: MatrixLike,
    maxiter: int | None = None,
    *,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    intercept: bool = False,
    weights: ArrayLike | None = None,
    start: ArrayLike | None = None,
    return_status: bool = False,
    **options: object,
) -> tuple[Any, ...]:
    """Minimises |Ax - b| over x >= 0, and returns x and that norm, like scipy.optimize.nnls.

    If b has several columns, so has x, and there is a norm for each; they share the work on A and
    all the cores. If b has three dimensions or more it is an image with its bands last, and x has
    its shape with the coefficients last. If A has a third, leading axis, that counts the fits of a
    stack, each with its own A; every other array has that axis too or is shared, and so has x.

    `lower` and `upper` are one bound for all the coefficients, or one for each. `intercept` adds a
    last coefficient for a constant. The square of each residual may be multiplied by its weight.
    Other options are those of the command line, such as `sum`, `sum_at_most`, `ridge`, `smooth`
    and `missing="skip"`, which a NumPy mask on b implies. The norm includes all that is minimised.
    `start` is an earlier x, or one vector of coefficients for all the fits.

    The library's warnings, such as one of columns that are nearly alike, are RuntimeWarnings.
    Raises RuntimeError unless every fit passes the check, as when `maxiter` is too low. With
    `return_status` a third result has the status of each instead, and one that is not "optimal"
    has NaN for its coefficients and its norm.
    """
    if options.pop("atol", None) is not None:
        warnings.warn("The argument {'atol'} has no effect, as in SciPy", DeprecationWarning, 2)
    terms = {
        "iteration_limit": maxiter or None,
        "intercept": intercept or None,
        "missing": "skip" if isinstance(b, np.ma.MaskedArray) else None,
        "keep_going": return_status or None,
        "curves": False,
    }
    if (count := stack_length(A)) is not None:
        _, m, n = np.shape(A)
        lists = {name: v for name, v in (("lower", lower), ("upper", upper)) if isinstance(v, str)}
        layers = given_layers(
            count,
            A=(A, (m, n)),
            b=(doubles("b", b), (m,)),
            weights=(weights, (m,)),
            lower=(None if "lower" in lists else lower, (n,)),
            upper=(None if "upper" in lists else upper, (n,)),
            start=(start, (n + bool(intercept),)),
        )
        handle, fits = Handle(terms | lists | options), Fits(count, n + bool(intercept))
        if count > 0:
            call_for_stack(handle, "nnls", count, layers)
            fits.read(handle, 0, count)
        return tuple(fits.outcome(return_status, "problem {} of the stack".format))

    A, b, weights = by_rows(A, b, weights)
    labels, a = labels_of(A, COLUMN_LABELS), Matrix("A", A)
    bounds = {
        "lower": bound_list("lower", in_order(labels, lower), a.cols),
        "upper": bound_list("upper", in_order(labels, upper), a.cols),
    }
    handle = Handle(terms | bounds | options)
    is_image = not hasattr(b, "tocsc") and (b := np.asanyarray(b)).ndim > 2
    shape = b.shape[:-1] if is_image else b.shape[1:]
    fits = Fits(int(np.prod(shape)), a.cols + bool(intercept))
    if is_image:
        fit_blocks(handle, a, blocks_of(b, weights, start), fits)
        results = fits.outcome(
            return_status, lambda k: f"pixel {[int(i) for i in np.unravel_index(k, shape)]}"
        )
        return tuple(r.reshape(shape + r.shape[1:]) for r in results)
    fit_blocks(handle, a, [(columns_of("b", b), weights, in_order(labels, start))], fits)
    results = fits.outcome(return_status, "column {} of b".format)
    if fits.codes.size == 1:
        return results[0][0], float(results[1][0]), *(r[0] for r in results[2:])
    return tuple(r.T for r in results)

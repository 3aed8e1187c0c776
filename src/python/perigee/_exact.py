"""Fractions: the numbers of a model that no double holds, and exact proofs."""

import math
from collections.abc import Callable, Sequence
from ctypes import c_char_p, c_int64
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import DOUBLE, FractionCallback, Handle, lib, real

# Python refuses to convert a long text at once, unless told otherwise. No limit is below this.
MOST_DIGITS = 640
LARGEST_WHOLE_DOUBLE = 2**53

Fractions = dict[bytes, tuple[list[int], list[bytes]]]
"""For each key of perigee_set_fractions, its places and its texts."""


@dataclass(frozen=True)
class Exact:
    """A proof in rational numbers. What its status does not need is None."""

    objective: Fraction | None
    x: tuple[Fraction, ...] | None
    y: tuple[Fraction, ...] | None
    """The duals of the rows."""
    ray: tuple[Fraction, ...] | None
    """If infeasible, a weight for each row; if unbounded, a direction for x."""


def whole_number(digits: str) -> int:
    if len(digits) <= MOST_DIGITS:
        return int(digits)
    half = len(digits) // 2
    return whole_number(digits[:-half]) * int(10**half) + whole_number(digits[-half:])


def digits_of(number: int) -> str:
    if number < 10**MOST_DIGITS:
        return str(number)
    half = int(number.bit_length() * math.log10(2)) // 2
    high, low = divmod(number, 10**half)
    return digits_of(high) + digits_of(low).zfill(half)


def text_of(number: Any) -> bytes | None:
    """As p/q, unless it is a double or a small whole number, which stand for themselves."""
    if isinstance(number, int | np.integer):
        if abs(int(number)) <= LARGEST_WHOLE_DOUBLE:
            return None
        number = int(number)
    elif not isinstance(number, Fraction | Decimal | np.longdouble) or not math.isfinite(number):
        return None
    p, q = number.as_integer_ratio()
    return f"{'-' * (p < 0)}{digits_of(abs(p))}/{digits_of(q)}".encode()


def may_have_fractions(array: NDArray[Any], values: object) -> bool:
    """NumPy makes doubles of a list in which large integers stand beside floats."""
    if array.dtype in (object, np.longdouble):
        return True
    is_rounded = array.dtype is DOUBLE and isinstance(values, list | tuple)
    if not is_rounded and array.dtype.kind not in "iu":
        return False
    large = array[(array >= LARGEST_WHOLE_DOUBLE) | (array <= -LARGEST_WHOLE_DOUBLE)]
    return bool(large.size and np.isfinite(large).any())


def numbers(name: str, values: Any) -> NDArray[Any]:
    """An array of doubles, or of objects if doubles would round the values."""
    doubles = real(name, values)
    if doubles is values or isinstance(values, float):
        return doubles
    if may_have_fractions(np.asarray(values), values):
        objects = np.array(values, object)
        if any(map(text_of, objects.flat)):
            return objects
    return doubles


def set_fractions(
    handle: Handle, key: bytes, places: Sequence[int], texts: Sequence[bytes]
) -> None:
    if count := len(places):
        which, array = (c_int64 * count)(*places), (c_char_p * count)(*texts)
        handle.call(lib.perigee_set_fractions, key, count, which, array)


def keep_fractions(handle: Handle, key: bytes, values: Any, place_of: Callable[[int], int]) -> None:
    """For values whose doubles the model has just been given. Value k is at place_of(k)."""
    found = [(place_of(k), text) for k, value in enumerate(values) if (text := text_of(value))]
    set_fractions(handle, key, [place for place, _ in found], [text for _, text in found])


def keep_vector(handle: Handle, key: bytes, values: Any, first: int, count: int) -> None:
    """For a vector that fills these places, or one number that does."""
    if isinstance(values, float) or getattr(values, "dtype", None) is DOUBLE or values is None:
        return
    if (array := numbers("a vector", values)).dtype == object:
        keep_fractions(handle, key, np.broadcast_to(array.ravel(), count), first.__add__)


def keep_matrix(
    handle: Handle, matrix: Any, corner: tuple[int, int], shape: tuple[int, int]
) -> None:
    """For a block of A of this shape, whose first row and column are at the corner."""
    if matrix is None or getattr(matrix, "dtype", None) is DOUBLE:
        return
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocsc().tocoo()
        values, rows, columns = numbers("A", entries.data), entries.row, entries.col
    elif (values := numbers("A", matrix)).dtype == object:
        rows, columns = np.indices(shape).reshape(2, -1)
    if values.dtype == object:
        height = handle.count(b"model.row_lower")
        places = corner[0] + rows + (corner[1] + columns.astype(np.int64)) * height
        keep_fractions(handle, b"model.a", values.ravel(), lambda k: int(places[k]))


def list_fractions(handle: Handle) -> Fractions:
    fractions: Fractions = {}

    def visit(key: bytes, place: int, text: bytes, _: object) -> None:
        places, texts = fractions.setdefault(key, ([], []))
        places.append(place)
        texts.append(text)

    handle.call(lib.perigee_list_fractions, FractionCallback(visit), None)
    return fractions


def fraction(text: str) -> Fraction:
    numerator, _, denominator = text.removeprefix("-").partition("/")
    size = Fraction(whole_number(numerator), whole_number(denominator or "1"))
    return -size if text.startswith("-") else size


def read_proof(handle: Handle, status: str) -> Exact | None:
    def vector(key: bytes) -> tuple[Fraction, ...]:
        return tuple(map(fraction, handle.texts(b"exact." + key)))

    if status == "optimal" and (objective := handle.texts(b"exact.objective")):
        return Exact(fraction(objective[0]), vector(b"columns.value"), vector(b"rows.dual"), None)
    if status == "infeasible" and (ray := vector(b"rows.ray")):
        return Exact(None, None, None, ray)
    if status == "unbounded" and (ray := vector(b"columns.ray")):
        return Exact(None, vector(b"columns.value"), None, ray)
    return None

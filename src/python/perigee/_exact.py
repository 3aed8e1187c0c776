"""Exact proofs, as fractions."""

from dataclasses import dataclass
from fractions import Fraction

from ._library import Handle

# Python refuses to convert a long text at once, unless told otherwise. No limit is below this.
MOST_DIGITS = 640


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

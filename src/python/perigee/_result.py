"""What a solve ends with."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._exact import Exact, read_proof
from ._library import Handle, Vector, address, lib

PROVED = ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True)
class Conflict:
    """Sides and bounds that admit no point, and from which none can be left out."""

    rows: tuple[tuple[int, str], ...]
    """The index of each, with "lower" or "upper"."""
    columns: tuple[tuple[int, str], ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """What a solve ends with. Duals satisfy c + Hx = A'y + z. What there is none of is None."""

    status: str
    """optimal, infeasible, unbounded, time_limit, iteration_limit, cutoff or inaccurate."""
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
    bound: float | None = None
    """At a limit or a cutoff, a value that the optimum has been verified not to pass."""
    conflict: Conflict | None = None
    """With the option iis=True, why the model is infeasible."""


def read_conflict(handle: Handle) -> Conflict | None:
    def sides_of(part: str) -> tuple[tuple[int, str], ...]:
        return tuple(
            sorted(
                (int(index), side)
                for side in ("lower", "upper")
                for index in np.flatnonzero(handle.all_values(f"{part}.iis_{side}".encode()))
            )
        )

    conflict = Conflict(sides_of("rows"), sides_of("columns"))
    return conflict if conflict.rows or conflict.columns else None


def read_result(handle: Handle, m: int, n: int) -> Result:
    """The vectors are parts of one array, since making each costs as much as a small solve."""
    status, pointer, get = handle.status(), handle.pointer, lib.perigee_get_values
    numbers = np.empty(3 * (n + m))
    base = address(numbers) or 0

    def part(key: bytes, start: int, length: int) -> Vector | None:
        found = get(pointer, key, base + 8 * start, length)
        return numbers[start : start + length] if found == length else None

    x, z = part(b"columns.value", 0, n), part(b"columns.dual", n, n)
    basis = None
    if part(b"columns.basis", 2 * (n + m), n) is not None:
        part(b"rows.basis", 3 * n + 2 * m, m)
        basis = numbers[2 * (n + m) :].astype(np.int32)
    ray = None
    if status in ("infeasible", "unbounded"):
        key, length = (b"rows.ray", m) if status == "infeasible" else (b"columns.ray", n)
        ray = handle.values(key, length)
    bound = math.nan if status in PROVED else handle.number(b"bound")
    return Result(
        status=status,
        objective=handle.number(b"objective"),
        x=x,
        y=None if z is None else part(b"rows.dual", 2 * n, m),
        z=z,
        activity=None if x is None else part(b"rows.value", 2 * n + m, m),
        ray=ray,
        basis=basis,
        iterations=int(handle.number(b"iterations")),
        seconds=handle.number(b"seconds.solve"),
        warnings=tuple(handle.texts(b"warnings")),
        exact=read_proof(handle, status) if "exact" in handle.options else None,
        bound=None if math.isnan(bound) else bound,
        conflict=read_conflict(handle) if status == "infeasible" else None,
    )

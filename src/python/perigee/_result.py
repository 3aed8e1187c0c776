"""What a solve ends with."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._exact import Exact, read_proof
from ._library import STATUSES, Handle, Vector, address, lib

HEAD = 10  # numbers before the vectors of the key "answer"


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
    """For the columns and then the rows: 0 lower, 1 basic, 2 upper, 3 free and 0. That of a QP is
    its active set."""
    iterations: int
    seconds: float
    warnings: tuple[str, ...]
    exact: Exact | None = None
    """With the option exact=True, the proof of the status."""
    bound: float | None = None
    """At a limit or a cutoff, a value that the optimum has been verified not to pass."""
    conflict: Conflict | None = None
    """With the option iis=True, why the model is infeasible."""
    parameter: float | None = None
    """In a sweep, the share of the way."""
    slope: float | None = None
    """In a sweep, that of the objective from there on."""
    prices: dict[str, tuple[float, float]] | None = None
    """With the option prices, the slopes below and above the side of each of those rows, or NaN."""


def read_sweep_result(handle: Handle, m: int, n: int) -> Result:
    result, slope = read_result(handle, m, n), handle.number(b"slope")
    result.__dict__.update(
        parameter=handle.number(b"parameter"), slope=None if math.isnan(slope) else slope
    )
    return result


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
    """One call fills one array, since each call and each array costs as much as a small solve."""
    size = n + m
    numbers = np.empty(HEAD + 3 * size)
    lib.perigee_get_values(handle.pointer, b"answer", address(numbers), HEAD + 3 * size)
    code, objective, iterations, seconds, warned, has_x, has_activity, has_z, has_y, has_basis = (
        numbers[:HEAD].tolist()
    )
    status, duals = STATUSES[int(code)], HEAD + size
    fields = {
        "status": status,
        "objective": objective,
        "x": numbers[HEAD : HEAD + n] if has_x else None,
        "y": numbers[duals + n : duals + size] if has_z and (has_y or m == 0) else None,
        "z": numbers[duals : duals + n] if has_z else None,
        "activity": numbers[HEAD + n : duals] if has_x and (has_activity or m == 0) else None,
        "ray": None,
        "basis": numbers[duals + size :].astype(np.int32) if has_basis else None,
        "iterations": int(iterations),
        "seconds": seconds,
        "warnings": tuple(handle.texts(b"warnings")) if warned else (),
    }
    if "exact" in handle.options:
        fields["exact"] = read_proof(handle, status)
    if "prices" in handle.options and (names := handle.texts(b"prices.name")):
        below, above = (
            handle.all_values(key).tolist() for key in (b"prices.below", b"prices.above")
        )
        fields["prices"] = dict(zip(names, zip(below, above, strict=True), strict=True))
    if status == "infeasible":
        fields.update(ray=handle.values(b"rows.ray", m), conflict=read_conflict(handle))
    elif status == "unbounded":
        fields["ray"] = handle.values(b"columns.ray", n)
    elif status != "optimal" and not math.isnan(bound := handle.number(b"bound")):
        fields["bound"] = bound
    result = object.__new__(Result)  # a frozen class's own __init__ sets its fields one by one
    result.__dict__.update(fields)
    return result

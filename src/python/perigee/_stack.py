"""Many small problems of one shape in one call. A leading axis counts the problems."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import LARGEST_SIDE, STATUSES, Handle, MatrixLike, Stacked, Vector, lib, real
from ._result import HEAD, Result


def stack_length(*matrices: MatrixLike) -> int | None:
    """That of the first matrix with three axes, or None if there is no stack."""
    return next((len(matrix) for matrix in matrices if np.ndim(matrix) == 3), None)


def layers_of(name: str, values: Any, shape: tuple[int, ...], count: int) -> Vector:
    """The values with a leading axis, of length 1 if the problems share them."""
    array = real(name, values.toarray() if hasattr(values, "toarray") else values)
    if array.shape == shape or array.ndim == 0:
        return np.broadcast_to(array, (1, *shape))
    if array.shape != (count, *shape):
        raise ValueError(
            f"{name} must have the shape {shape}, or {(count, *shape)} in this stack, "
            f"and has {array.shape}"
        )
    return array


def joined(blocks: list[Vector]) -> Vector:
    """Layers of rows, one block below the other."""
    count = next((len(block) for block in blocks if len(block) != 1), 1)
    return np.concatenate([np.broadcast_to(b, (count, *b.shape[1:])) for b in blocks], axis=1)


def call_for_stack(handle: Handle, problem: str, count: int, layers: Mapping[str, Vector]) -> None:
    """The first of the arrays is the matrix that gives the problems their shape."""
    _, rows, cols = next(iter(layers.values())).shape
    if max(count, rows, cols) > LARGEST_SIDE:
        raise ValueError(f"a stack of {count} problems of {rows} x {cols} is too large")
    by_columns = [np.ascontiguousarray(array.swapaxes(1, -1)) for array in layers.values()]
    arrays = (Stacked * (len(layers) + 1))(
        *(
            Stacked(name.encode(), array.ctypes.data, array[0].size if len(array) > 1 else 0)
            for name, array in zip(layers, by_columns, strict=True)
        )
    )
    handle.call(lib.perigee_solve_stack, problem.encode(), count, rows, cols, arrays)


def given_layers(count: int, **arrays: tuple[Any, tuple[int, ...]]) -> dict[str, Vector]:
    """Each argument has the values, or None, and their shape for one problem."""
    return {
        name: layers_of(name, values, shape, count)
        for name, (values, shape) in arrays.items()
        if values is not None
    }


@dataclass(frozen=True, kw_only=True, eq=False)
class Results:
    """What a stack ends with: the fields of a Result, each with a leading axis for the problems.

    What a problem has none of is NaN, or -1 in `basis`. `results[k]` is the Result of problem k.
    """

    status: NDArray[np.object_]
    objective: Vector
    x: Vector
    y: Vector
    z: Vector
    activity: Vector
    basis: NDArray[np.int32]
    iterations: NDArray[np.int64]
    seconds: Vector
    bound: Vector
    rays: dict[int, Vector]
    """By the index of each problem that is infeasible or unbounded."""
    warnings: tuple[str, ...]
    """Of the whole stack. Each names the first problem that it is about."""

    def __len__(self) -> int:
        return len(self.status)

    def __iter__(self) -> Iterator[Result]:
        return (self[k] for k in range(len(self)))

    def __getitem__(self, k: int) -> Result:
        k = range(len(self))[k]
        has_point, has_duals = (not np.isnan(part[k]).any() for part in (self.x, self.z))
        return Result(
            status=self.status[k],
            objective=float(self.objective[k]),
            x=self.x[k] if has_point else None,
            y=self.y[k] if has_duals and not np.isnan(self.y[k]).any() else None,
            z=self.z[k] if has_duals else None,
            activity=self.activity[k] if has_point else None,
            ray=self.rays.get(k),
            basis=self.basis[k] if (self.basis[k] >= 0).all() else None,
            iterations=int(self.iterations[k]),
            seconds=float(self.seconds[k]),
            warnings=self.warnings,
            bound=None if np.isnan(self.bound[k]) else float(self.bound[k]),
        )


def solve_stack(
    problem: str, count: int, layers: Mapping[str, Vector], options: Mapping[str, object]
) -> Results:
    for name in "exact", "iis", "repair", "sensitivity", "prices":
        if options.get(name):
            raise ValueError(f"the option {name} needs one problem at a time, and not a stack")
    _, m, n = next(iter(layers.values())).shape
    handle = Handle(options)
    if count > 0:
        call_for_stack(handle, problem, count, layers)
    numbers = handle.all_values(b"answer").reshape(count, HEAD + 3 * (n + m))
    head, x, activity, z, y, basis = np.hsplit(numbers, np.cumsum([HEAD, n, m, n, m]))
    rays = {
        int(k): part[k]
        for key in (b"columns.ray", b"rows.ray")
        if (values := handle.all_values(key)).size
        for part in [values.reshape(count, -1)]
        for k in np.flatnonzero(~np.isnan(part[:, 0]))
    }
    return Results(
        status=np.array(STATUSES, object)[head[:, 0].astype(int)],
        objective=head[:, 1],
        x=x,
        y=y,
        z=z,
        activity=activity,
        basis=np.nan_to_num(basis, nan=-1).astype(np.int32),
        iterations=head[:, 2].astype(np.int64),
        seconds=head[:, 3],
        bound=handle.all_values(b"bound"),
        rays=rays,
        warnings=tuple(handle.texts(b"warnings")),
    )

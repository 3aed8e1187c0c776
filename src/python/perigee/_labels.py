"""Arguments from pandas, whose labels say which value is which."""

from collections.abc import Sequence
from typing import Any

ROW_LABELS, COLUMN_LABELS = 0, 1


def is_labelled(values: object) -> bool:
    return hasattr(values, "reindex")


def labels_of(values: Any, axis: int = ROW_LABELS) -> list[Any] | None:
    return list(values.axes[axis]) if is_labelled(values) and axis < values.ndim else None


def in_order(labels: Sequence[Any] | None, values: Any, axis: int = ROW_LABELS) -> Any:
    """Values that have these labels, put in their order. With quite other labels, or none, values
    go by position, and with only some of these they are an error."""
    own = labels_of(values, axis)
    if own is None or labels is None or own == list(labels):
        return values
    wanted, given = set(labels), set(own)
    if given == wanted and len(given) == len(own) == len(labels):
        return values.reindex(labels, axis=axis)
    if any(isinstance(label, str) for label in given & wanted):
        odd = next(iter(given ^ wanted), "a repeated one")
        raise ValueError(f"labels agree only in part, and {odd!r} has no partner")
    return values


def in_one_order(*arguments: tuple[Any, int], labels: Sequence[Any] | None = None) -> list[Any]:
    """Each argument with its axis, in the order of the labels or else of the first that has any."""
    ordered = []
    for values, axis in arguments:
        if labels is None:
            labels = labels_of(values, axis)
        ordered.append(in_order(labels, values, axis))
    return ordered


def by_columns(
    matrices: Sequence[Any], h: Any, vectors: Sequence[Any], labels: Sequence[Any] | None = None
) -> tuple[list[Any], Any, list[Any]]:
    """Constraint matrices, a Hessian and vectors of one model, with its columns in one order."""
    if not any(map(is_labelled, (*matrices, h, *vectors))):
        return list(matrices), h, list(vectors)
    arguments = [(vector, ROW_LABELS) for vector in vectors] + [(h, COLUMN_LABELS)]
    arguments += [(m, COLUMN_LABELS if getattr(m, "ndim", 2) > 1 else ROW_LABELS) for m in matrices]
    ordered = in_one_order(*arguments, labels=labels)
    h = ordered[len(vectors)]
    return (
        ordered[len(vectors) + 1 :],
        in_order(labels_of(h, COLUMN_LABELS), h),
        ordered[: len(vectors)],
    )


def by_rows(*arguments: Any, labels: Sequence[Any] | None = None) -> list[Any]:
    """A matrix and the vectors that have a value for each of its rows, in one order."""
    return in_one_order(*((argument, ROW_LABELS) for argument in arguments), labels=labels)

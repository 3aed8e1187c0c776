"""perigee.h through ctypes, which releases the GIL during each call."""

import contextlib
import ctypes
import os
from collections.abc import Callable, Generator, Iterable, Mapping
from ctypes import c_char_p, c_double, c_int, c_int32, c_int64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Vector = NDArray[np.float64]
MatrixLike = Any  # whatever NumPy makes a matrix of, or a sparse one of SciPy's

SONAME = "libperigee.so.1"
BAD_ARGUMENT, NO_MEMORY = 1, 3
LARGEST_SIDE = 2**31 - 1
DOUBLE = np.dtype(np.float64)
STATUSES = (
    "unsolved",
    "optimal",
    "infeasible",
    "unbounded",
    "time_limit",
    "iteration_limit",
    "interrupted",
    "inaccurate",
    "feasible",
    "cutoff",
)


class PerigeeError(ValueError):
    """A model that is refused, such as a nonconvex one, or a file that cannot be read."""


class Matrix(ctypes.Structure):
    """A perigee_matrix, which keeps its arrays alive."""

    _fields_ = (
        ("rows", c_int32),
        ("cols", c_int32),
        ("start", c_void_p),
        ("index", c_void_p),
        ("value", c_void_p),
    )

    def __init__(self, name: str, matrix: MatrixLike) -> None:
        start = index = None
        if hasattr(matrix, "tocsc"):
            matrix = matrix.tocsc()
            start = np.ascontiguousarray(matrix.indptr, np.int64)
            index = np.ascontiguousarray(matrix.indices, np.int32)
            value = real(name, matrix.data).ravel()
        else:
            matrix = real(name, matrix)
            value = matrix.ravel("F")
        if matrix.ndim != 2 or max(matrix.shape) > LARGEST_SIDE:
            raise ValueError(f"{name} must be a matrix, and has the shape {matrix.shape}")
        self.rows, self.cols = matrix.shape
        self.start, self.index, self.value = address(start), address(index), address(value)
        self.arrays = start, index, value

    def column_norms(self) -> Vector:
        start, _, value = self.arrays
        lengths = self.rows if start is None else np.diff(start)
        return np.sqrt(np.bincount(np.arange(self.cols).repeat(lengths), value**2, self.cols))


class Stacked(ctypes.Structure):
    """A perigee_stacked."""

    _fields_ = (("name", c_char_p), ("values", c_void_p), ("stride", c_int64))


def call_with_hessian(handle: "Handle", function: Any, a: Matrix | None, H: MatrixLike) -> None:
    """NumPy stores a matrix by rows, and the transpose of a symmetric one saves a copy by columns.

    One that is refused is given again as it is, so that the message has its rows and columns right.
    """
    if type(H) is np.ndarray and H.ndim == 2 and H.flags.c_contiguous:
        with contextlib.suppress(ValueError):
            return handle.call(function, a, Matrix("H", H.T))
    return handle.call(function, a, None if H is None else Matrix("H", H))


def real(name: str, values: ArrayLike) -> Vector:
    array = np.asarray(values)
    if array is not values and np.ma.is_masked(values):
        raise ValueError(f"a mask hides some values of {name}; fill them in, or leave them out")
    if array.dtype is DOUBLE:
        return array
    if array.dtype.kind in "cSU":
        raise TypeError(f"{name} must be real numbers, not {array.dtype}")
    return array.astype(np.float64, copy=False)


def vector(name: str, values: ArrayLike | None, length: int) -> Vector | None:
    """One number stands for all."""
    if values is None:
        return None
    array = real(name, values)
    if array.ndim == 0:
        return array.repeat(length)
    if array.size != length or (array.ndim > 1 and length not in array.shape):
        raise ValueError(f"{name} must have {length} values, and has the shape {array.shape}")
    return array.ravel()


def address(array: Any) -> int | None:
    """Of a contiguous array, which must outlive the call that gets this."""
    if array is None:
        return None
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # a third of the time
    except (TypeError, ValueError):  # it is empty, read-only or by columns
        return int(array.ctypes.data)


def plain_addresses(arrays: tuple[Any, ...], lengths: tuple[int, ...]) -> list[int | None] | None:
    """None unless the library can read each vector as it is. That saves a control loop time."""
    addresses: list[int | None] = [None] * len(arrays)
    for k, array in enumerate(arrays):
        if array is None:
            continue
        if type(array) is not np.ndarray or array.dtype is not DOUBLE:
            return None
        if array.shape != (lengths[k],) or array.strides != (8,):
            return None
        addresses[k] = address(array)
    return addresses


def encoded(name: str) -> bytes:
    """Bytes of a name that are no UTF-8 come back as they were."""
    if not isinstance(name, str):
        raise TypeError(f"a name must be a str, and {name!r} is not")
    if "\0" in name:
        raise ValueError(f"the name {name!r} has a NUL in it")
    return name.encode(errors="surrogateescape")


def name_array(what: str, names: Iterable[str] | None, length: int) -> Any:
    if names is None:
        return None
    texts = [encoded(name) for name in ([names] if isinstance(names, str) else names)]
    if len(texts) != length:
        raise ValueError(f"{what} must have {length} names, and has {len(texts)}")
    return (c_char_p * length)(*texts)


# The callbacks are declared with their first argument alone, so that a generator can take it.
StopCallback = ctypes.CFUNCTYPE(c_int, c_void_p)
LogCallback = ctypes.CFUNCTYPE(c_int, c_char_p)
FractionCallback = ctypes.CFUNCTYPE(None, c_char_p, c_int64, c_char_p, c_void_p)


def load() -> ctypes.CDLL:
    """The library that is named in the environment, or this package's own, or the system's."""
    own = Path(__file__).with_name(SONAME)
    library = ctypes.CDLL(os.environ.get("PERIGEE_LIBRARY", str(own) if own.exists() else SONAME))
    pointer, matrix = c_void_p, ctypes.POINTER(Matrix)
    signatures: dict[str, list[Any]] = {
        "free": [None],
        "message": [c_char_p],
        "set_model": [c_int, matrix, matrix],
        "read_model": [c_int, c_char_p],
        "write_model": [c_int, c_char_p],
        "copy": [pointer],
        "set_costs": [c_int, pointer],
        "set_constant": [c_int, c_double],
        "set_bounds": [c_int, pointer, pointer],
        "set_sides": [c_int, pointer, pointer],
        "set_vectors": [c_int, pointer, pointer, pointer, pointer, pointer],
        "set_values": [c_int, c_char_p, c_int32, pointer, pointer],
        "set_fractions": [c_int, c_char_p, c_int64, pointer, pointer],
        "list_fractions": [c_int, FractionCallback, pointer],
        "set_matrices": [c_int, matrix, matrix],
        "set_entries": [c_int, c_int32, pointer, pointer, pointer],
        "read_start": [c_int, c_char_p],
        "write_basis": [c_int, c_char_p],
        "set_names": [c_int, pointer, pointer],
        "find": [c_int32, c_char_p, c_char_p],
        "add_rows": [c_int, matrix, pointer, pointer, pointer],
        "add_columns": [c_int, pointer, matrix, pointer, pointer, pointer],
        "remove_rows": [c_int, c_int32, pointer],
        "remove_columns": [c_int, c_int32, pointer],
        "set_option": [c_int, c_char_p, c_char_p],
        "set_start": [c_int, pointer, pointer, pointer],
        "set_log": [None, LogCallback, pointer],
        "set_stop": [None, StopCallback, pointer],
        "solve": [c_int],
        "begin_sweep": [c_int, pointer, pointer, pointer, pointer, pointer, c_int32],
        "sweep_has_more": [c_int],
        "sweep_next": [c_int],
        "nnls_from": [c_int, matrix, matrix, matrix, matrix],
        "solve_stack": [c_int, c_char_p, c_int32, c_int32, c_int32, pointer],
        "lcp": [c_int, matrix, pointer],
        "ldp": [c_int, matrix, pointer, pointer],
        "get_status": [c_int],
        "get_values": [c_int64, c_char_p, pointer, c_int64],
        "get_number": [c_double, c_char_p],
        "get_text": [c_char_p, c_char_p, c_int64],
        "get_json": [c_char_p],
    }
    for name, (result, *arguments) in signatures.items():
        function = getattr(library, "perigee_" + name)
        function.restype, function.argtypes = result, [pointer, *arguments]
    library.perigee_version.restype = c_char_p
    library.perigee_create.restype = pointer
    return library


lib = load()


def version() -> str:
    return str(lib.perigee_version().decode())


def guard(action: Callable[[Any], object], raised: list[BaseException]) -> Callable[[Any], int]:
    """A callback that keeps any exception for later, and from then on returns 1.

    Python raises KeyboardInterrupt as soon as it next runs, which in a function could be before the
    `try`, and ctypes would then drop it. A generator is resumed inside its `try`.
    """

    def resume() -> Generator[int, Any, None]:
        while True:
            try:
                while True:
                    action((yield len(raised) > 0))
            except GeneratorExit:
                return
            except BaseException as error:
                raised.append(error)

    generator = resume()
    next(generator)
    return generator.send


class Handle:
    """A perigee_solver."""

    def __init__(self, options: Mapping[str, object], original: "Handle | None" = None) -> None:
        self._free = lib.perigee_free  # the module's names may be gone when this is deleted
        self.pointer: int = lib.perigee_copy(original.pointer) if original else lib.perigee_create()
        if not self.pointer:
            raise MemoryError
        self.options: dict[str, Any] = {}  # as they were set, for a copy
        if original:
            self.options = dict(original.options)
            options = {"log": self.options.get("log")}
        self._raised: list[BaseException] = []
        self._is_busy = [False]  # a list, which the log shares without holding on to the handle
        self._stop = StopCallback(guard(bool, self._raised))
        lib.perigee_set_stop(self.pointer, self._stop, None)
        if options:
            self.set_options(options)

    def __del__(self) -> None:
        self._free(self.pointer)

    def refuse_if_busy(self) -> None:
        if self._is_busy[0]:
            raise RuntimeError("a log may read the model that is being solved, and no more")

    def call(self, function: Callable[..., int], *arguments: object) -> None:
        if self._is_busy[0]:
            self.refuse_if_busy()
        code = function(self.pointer, *arguments)
        if self._raised:
            error = self._raised[0]
            self._raised.clear()
            raise error
        if code:
            kind = {BAD_ARGUMENT: ValueError, NO_MEMORY: MemoryError}.get(code, PerigeeError)
            raise kind(lib.perigee_message(self.pointer).decode(errors="replace"))

    def set_options(self, options: Mapping[str, object]) -> None:
        """A method's parameters come last, since they belong to it."""
        for name, value in sorted(options.items(), key=lambda item: item[0] == "set"):
            if name == "log":
                self._set_log(print if value is True else value)
                self.options[name] = value
            elif isinstance(value, Mapping):
                for key, number in value.items():
                    self._set_option(name, f"{key}={number}")
            elif name == "prices" and isinstance(value, list | tuple):
                self._set_option(name, ",".join(value))
            elif value is not None:
                self._set_option(name, str(value))

    def _set_option(self, name: str, text: str) -> None:
        self.call(lib.perigee_set_option, name.encode(), text.encode())
        if name == "set":
            key, _, value = text.partition("=")
            self.options[name] = {**self.options.get(name, {}), key: value}
            return
        if name == "method" and text.lower() != self.options.get(name, "").lower():
            self.options.pop("set", None)  # as the library does
        self.options[name.replace("-", "_")] = text

    def _set_log(self, log: object) -> None:
        if log and not callable(log):
            raise TypeError("log must be True, False or a function that takes a line")
        is_busy = self._is_busy

        def pass_on(line: bytes) -> None:
            assert callable(log)
            is_busy[0] = True
            try:
                log(line.decode())
            finally:
                is_busy[0] = False

        self.refuse_if_busy()
        self._log = LogCallback(guard(pass_on, self._raised)) if callable(log) else LogCallback()
        lib.perigee_set_log(self.pointer, self._log, None)

    def status(self) -> str:
        return STATUSES[int(lib.perigee_get_status(self.pointer))]

    def number(self, key: bytes) -> float:
        return float(lib.perigee_get_number(self.pointer, key))

    def count(self, key: bytes) -> int:
        return int(lib.perigee_get_values(self.pointer, key, None, 0))

    def values(self, key: bytes, length: int) -> Vector | None:
        values = np.empty(length)
        found = lib.perigee_get_values(self.pointer, key, address(values), length)
        return values if found == length else None

    def all_values(self, key: bytes) -> Vector:
        values = np.empty(self.count(key))
        lib.perigee_get_values(self.pointer, key, address(values), values.size)
        return values

    def texts(self, key: bytes) -> list[str]:
        texts: list[str] = []
        while (text := lib.perigee_get_text(self.pointer, key, len(texts))) is not None:
            texts.append(text.decode(errors="surrogateescape"))
        return texts

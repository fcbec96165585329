"""Turns Python values into C's and back. ctypes and NumPy would truncate silently, so everything is checked here."""

from __future__ import annotations

import ctypes
import numbers
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._declarations import CArray, CPolylines
from ._errors import Error, Status
from ._library import library

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]
Options = TypeVar("Options", bound=ctypes.Structure)

# The types that the library reads in place, in the order of `frameop_type`, which starts at 1.
_TYPES = [np.dtype(name) for name in ("float64", "float32", "int64", "int32", "uint64", "uint32")]


def whole(value: object, name: str, least: int = 0, most: int = 2**63 - 1) -> int:
    if isinstance(value, (float, np.floating)) and float(value).is_integer():
        value = int(value)
    try:
        number = operator.index(value)  # type: ignore[arg-type]
    except TypeError:
        raise Error(f"{name} must be a whole number, but is {value!r}") from None
    if not least <= number <= most:
        raise Error(
            f"{name} is {number}, but must be " + (f"at least {least}" if number < least else f"at most {most}")
        )
    return number


def count(value: object, name: str) -> int:
    return whole(value, name, most=ctypes.c_size_t(-1).value)


def real(value: object, name: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise Error(f"{name} must be a real number, but is {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise Error(f"{name} is too large for a double") from None


def optional_positive(value: object, name: str) -> float:
    """An option for which the library takes 0 to mean that it is left out."""
    if value is not None and real(value, name) == 0:
        raise Error(f"{name} is 0, but must be above 0; use None to leave it out")
    return 0.0 if value is None else real(value, name)


def flag(value: object, name: str) -> bool:
    # A string or a distance would pass for true, though its caller meant something else.
    if not isinstance(value, (int, np.integer, np.bool_)) or value not in (0, 1):
        raise Error(f"{name} must be True or False, but is {value!r}")
    return bool(value)


def choice(value: object, name: str, names: Sequence[str]) -> int:
    """The number of an enum's value, given all its names in order."""
    if not isinstance(value, str) or value not in names:
        raise Error(f"{name} is {value!r}, but must be one of {', '.join(map(repr, names))}")
    return names.index(value)


def defaults(kind: type[Options], initialise: Callable[..., object]) -> Options:
    """A struct of options, as the library's function for it fills it in."""
    options = kind()
    initialise(options, ctypes.sizeof(options))
    return options


@contextmanager
def allocating(what: str) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise Error(f"there is not enough memory for {what}: {error}", Status.OUT_OF_MEMORY) from None


def as_array(value: ArrayLike, name: str) -> NDArray[Any]:
    """Any array of numbers, complex ones too."""
    if np.ma.is_masked(value):
        raise Error(f"{name} has masked entries; fill them first")
    try:
        with allocating(name):
            array = np.asarray(value)
            if array.dtype.kind == "O" and all(isinstance(entry, numbers.Real) for entry in array.flat):
                array = array.astype(np.float64)
    except (ValueError, TypeError, OverflowError) as error:
        raise Error(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind not in "biufc":
        raise Error(f"{name} must be a dense array of numbers, but is a {type(value).__name__} of {array.dtype}")
    return array


def as_numbers(value: ArrayLike, name: str, dimensions: Sequence[int] = (1, 2)) -> NDArray[Any]:
    """An array that the library can read, which is `value` itself where possible."""
    array = as_array(value, name)
    if array.dtype.kind == "c":
        raise Error(f"{name} is complex; pass its real and imaginary parts apart")
    if array.ndim not in dimensions:
        raise Error(f"{name} has shape {array.shape}, but must have {' or '.join(map(str, dimensions))} dimensions")
    with allocating(name):
        return array if array.dtype in _TYPES else array.astype(np.float64)


def one_or_more(value: ArrayLike, name: str) -> NDArray[Any]:
    """One number for the whole mesh, or one for each vertex."""
    return as_numbers(value, name, (0, 1, 2))


def as_indices(value: ArrayLike, name: str, dimensions: Sequence[int] = (0, 1)) -> NDArray[Any]:
    array = as_array(list(value) if isinstance(value, range) else value, name)
    if array.dtype.kind == "b":
        raise Error(f"{name} is a mask, but must hold indices; use numpy.flatnonzero")
    return as_numbers(array, name, dimensions)


def describe(array: NDArray[Any] | None) -> CArray:
    """The descriptor of an array of at most two dimensions. It keeps the array alive."""
    if array is None:
        return CArray()
    matrix = array[(..., *[np.newaxis] * (2 - array.ndim))]
    descriptor = CArray(matrix.ctypes.data, _TYPES.index(matrix.dtype) + 1, *matrix.shape, *matrix.strides)
    descriptor.owner = matrix
    return descriptor


def mesh_arrays(vertices: ArrayLike, elements: ArrayLike) -> tuple[CArray, CArray]:
    return describe(as_numbers(vertices, "vertices", (2,))), describe(as_indices(elements, "elements", (2,)))


def describe_polylines(lines: Iterable[ArrayLike] | None, name: str) -> CPolylines:
    """The descriptor of a list of polylines, which the caller must keep alive."""
    if lines is not None and (not np.iterable(lines) or isinstance(lines, str)):
        raise Error(f"{name} must be a list of arrays of points, but is {lines!r}")
    arrays = [] if lines is None else [as_numbers(line, f"{name}[{i}]", (0, 1, 2, 3)) for i, line in enumerate(lines)]
    if not arrays:
        return CPolylines()
    for i, array in enumerate(arrays):
        if array.ndim != 2 or array.shape[1] not in (2, 3):
            hint = "; put a single polyline in a list" if array.ndim == 1 else ""
            raise Error(f"{name}[{i}] has shape {array.shape}, but must be (points, 2) or (points, 3){hint}")
        if array.shape[1] != arrays[0].shape[1]:
            raise Error(f"{name}[{i}] has {array.shape[1]} columns, but {name}[0] has {arrays[0].shape[1]}")
    with allocating(name):
        parts = describe(np.concatenate(arrays, dtype=np.float64)), describe(np.cumsum([0, *map(len, arrays)]))
    descriptor = CPolylines(*parts)
    descriptor.owner = parts
    return descriptor


def result(*shape: int) -> Reals:
    with allocating("the result"):
        return np.empty(shape)


def copy_out(array: CArray) -> NDArray[Any]:
    """A NumPy copy of an array that the library allocated."""
    with allocating("the result"):
        copy = np.empty((array.rows, array.columns), _TYPES[array.type - 1])
    ctypes.memmove(copy.ctypes.data, array.data, copy.nbytes)
    return copy


def receive(number: int, fill: Callable[..., object]) -> list[NDArray[Any]]:
    """Copies of the new arrays that `fill` has the library put in its `number` arguments."""
    arrays = [CArray() for _ in range(number)]
    try:
        fill(*arrays)
        return [copy_out(array) for array in arrays]
    finally:
        for array in arrays:
            library.frameop_free_array(array)

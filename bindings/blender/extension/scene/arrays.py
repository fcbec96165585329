# SPDX-License-Identifier: GPL-3.0-or-later
"""Moves Blender's collections to and from NumPy arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def read(collection: Any, key: str, dtype: type = np.float32, *shape: int) -> Array:
    """The property `key`, of the given shape, of each item. Blender copies in bulk only if `dtype` is its own."""
    array: Array = np.empty((len(collection), *shape), dtype)
    collection.foreach_get(key, array.ravel())
    return array


def write(collection: Any, key: str, values: ArrayLike, dtype: type = np.float32) -> None:
    collection.foreach_set(key, np.ascontiguousarray(values, dtype).ravel())


def unit(vectors: Array) -> Array:
    """Rows of length one. Zero stays zero."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(lengths > 0, lengths, 1))

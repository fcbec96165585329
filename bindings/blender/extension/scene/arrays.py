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


def barycentric(corners: Array, points: Array) -> Array:
    """The share of each corner of a triangle in its point. A triangle without area gives each a third."""
    arms = corners - points[:, np.newaxis]
    parts = np.cross(np.roll(arms, -1, axis=1), np.roll(arms, 1, axis=1))
    shares = np.einsum("pkc,pc->pk", parts, parts.sum(axis=1))
    totals = shares.sum(axis=1, keepdims=True)
    return np.asarray(np.divide(shares, totals, out=np.full_like(shares, 1 / 3), where=totals > 0))


def arc_lengths(line: Array) -> Array:
    """The length of a polyline up to each of its points."""
    return np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())


def points_at(line: Array, lengths: Array) -> Array:
    """The points of a polyline at these lengths along it."""
    known = arc_lengths(line)
    return np.column_stack([np.interp(lengths, known, column) for column in line.T])

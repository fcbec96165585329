# SPDX-License-Identifier: GPL-3.0-or-later
"""The rules of skin weights, on a table with a row for each vertex and a column for each vertex group."""

from dataclasses import dataclass

import numpy as np
from bpy.types import Mesh
from mathutils.kdtree import KDTree

from ..scene import graphs
from ..scene.arrays import Array, read
from ..scene.layers import LEAST_WEIGHT

# A vertex's image may be off by this share of the mesh's size, which is about what Blender's own mirror allows.
_MIRROR_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Mirror:
    """X Mirror: the image of each vertex, or -1 if it has none, and that of each column."""

    vertices: Array
    columns: Array

    @staticmethod
    def of(mesh: Mesh, columns: list[int]) -> "Mirror":
        points = read(mesh.vertices, "co", np.float32, 3)
        tree, reach = KDTree(len(points)), _MIRROR_TOLERANCE * np.ptp(points, axis=0).max()
        for index, point in enumerate(points.tolist()):
            tree.insert(point, index)
        tree.balance()
        hits = np.array([tree.find(point)[1:] for point in (points * (-1, 1, 1)).tolist()])
        return Mirror(np.where(hits[:, 1] <= reach, hits[:, 0], -1).astype(int), np.array(columns))

    def image(self, table: Array) -> Array:
        """It is zero at vertices that have no image."""
        return np.asarray(table[self.vertices][:, self.columns] * (self.vertices >= 0)[:, np.newaxis])

    def complete(self, table: Array, is_set: Array) -> Array:
        """Copies the entries that are set to their images. Where both are set, they get their mean."""
        mirrored = self.image(table)
        return np.where(self.image(is_set), np.where(is_set, (table + mirrored) / 2, mirrored), table)


def without_ripples(table: Array, before: Array, edges: Array) -> Array:
    """Drops the patches of each column that no longer touch the vertices which it had `before`.

    Fourth-order diffusion rings. Beyond a band of negative values come faint positive ones, which would tie distant
    parts of a body to the bone.
    """
    kept = np.zeros_like(table)
    for column in np.flatnonzero(before.any(axis=0)):
        is_in = table[:, column] >= LEAST_WEIGHT
        patches = graphs.components(len(table), edges[is_in[edges].all(axis=1)])
        is_in &= np.isin(patches, patches[is_in & (before[:, column] > 0)])
        kept[is_in, column] = table[is_in, column]
    return kept


def limited(table: Array, is_locked: Array, most: int) -> Array:
    """Each row with only its `most` largest weights. Locked ones count and stay, but leave room for one other."""
    free = np.where(is_locked, 0, table)
    allowed = (most - (table[:, is_locked] > 0).sum(axis=1, keepdims=True)).clip(1)
    ranks = (-free).argsort(axis=1, kind="stable").argsort(axis=1)
    return np.where(is_locked | (ranks < allowed), table, 0)


def normalized(table: Array, is_held: Array, is_locked: Array, spread: Array) -> Array:
    """Rows that sum to one. Held columns keep their weights as far as there is room, and the others make up the rest.

    A row that has no other weights takes their proportions from `spread`. If that has none either, the held weights
    take all the room, as under a brush.
    """
    locked, held, is_other = table * is_locked, table * is_held, ~is_held & ~is_locked
    others = np.where((table * is_other).any(axis=1, keepdims=True), table, spread) * is_other
    room = (1 - locked.sum(axis=1)).clip(0)
    share = np.where(others.any(axis=1), np.minimum(held.sum(axis=1), room), room)
    free = _scaled(held, share) + _scaled(others, room - share)
    return np.asarray(locked + _scaled(np.where(free < LEAST_WEIGHT, 0, free), room))


def _scaled(table: Array, totals: Array) -> Array:
    sums = table.sum(axis=1)
    return np.asarray(table * (totals / np.where(sums > 0, sums, 1))[:, np.newaxis])

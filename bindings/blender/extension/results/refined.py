# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where the parts of a refined mesh lie on the old triangles.

Refining flips edges, so a new triangle can lie over several old ones. Flips are kept inside regions in which no data
jumps, so each new corner can walk from its triangle's parent to the old triangle that it lies in.
"""

import numpy as np
from bpy.types import Mesh

from ..scene.arrays import Array, barycentric, read
from .carried import Carried, Origins

# How far outside a triangle, in barycentric coordinates, a point on its edge may come out.
_ON_EDGE = 1e-6


def origins(carried: Carried, mesh: Mesh, vertices: Array, triangles: Array, parents: Array) -> Origins:
    """`mesh` is the refined one, whose vertices are also given in the coordinates of the old surface."""
    walk = _Walk(carried)
    corners = np.zeros(len(vertices), int)
    corners[triangles.ravel()] = np.arange(triangles.size)
    has_marks = any(carried.layers[name][2].any() for name in carried.on("EDGE"))
    edges = walk.old_edges(mesh, vertices, parents) if has_marks else np.full(len(mesh.edges), -1)
    return Origins(*walk.locate(vertices[triangles.ravel()], parents.repeat(3)), corners, parents, edges)


class _Walk:
    def __init__(self, carried: Carried) -> None:
        self._surface, self._edges = carried.sides.surface, carried.sides.edges.reshape(-1, 3)
        self._neighbours = carried.sides.neighbours(carried.jumps(carried.layers))

    def _shares(self, points: Array, homes: Array) -> Array:
        return barycentric(self._surface.vertices[self._surface.triangles[homes]], points)

    def locate(self, points: Array, starts: Array) -> tuple[Array, Array]:
        """Walks from the triangles `starts` to those that hold the points, and returns them with the points' shares."""
        homes, shares, walking = starts.copy(), np.empty((len(points), 3)), np.arange(len(points))
        previous = np.full(len(points), -1)
        # A walk that circles, as one can on slivers, ends near its point.
        for _ in range(min(len(self._neighbours), 1000)):
            shares[walking] = self._shares(points[walking], homes[walking])
            across = self._neighbours[homes[walking]]
            beyond = np.where((across >= 0) & (across != previous[walking, np.newaxis]), shares[walking], 0)
            is_outside = beyond.min(axis=1) < -_ON_EDGE
            steps = across[np.arange(len(walking)), beyond.argmin(axis=1)]
            walking = walking[is_outside]
            previous[walking], homes[walking] = homes[walking], steps[is_outside]
            if not len(walking):
                break
        shares[walking] = self._shares(points[walking], homes[walking])
        return homes, shares

    def old_edges(self, mesh: Mesh, vertices: Array, parents: Array) -> Array:
        """For each new edge, the old one that it is part of, or -1."""
        starts = np.zeros(len(mesh.edges), int)
        starts[read(mesh.loops, "edge_index", np.int32)] = parents.repeat(3)
        ends = vertices[read(mesh.edges, "vertices", np.int32, 2)]
        homes, _ = self.locate(ends.mean(axis=1), starts)
        off_side = np.maximum(*(np.abs(self._shares(ends[:, end], homes)) for end in (0, 1)))
        return np.where(off_side.min(axis=1) < _ON_EDGE, self._edges[homes, off_side.argmin(axis=1)], -1)

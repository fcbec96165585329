# SPDX-License-Identifier: GPL-3.0-or-later
"""How a mesh's triangles meet, and where its data jumps between them. Side k of a triangle is opposite its corner k."""

import numpy as np
from bpy.types import Mesh

from . import graphs
from .arrays import Array, read
from .surface import Surface

NEXT, LAST = [1, 2, 0], [2, 0, 1]
# Corner values that differ by less than this are the same.
_SAME = 1e-5


class Sides:
    """A joint is two sides on one edge. Sides are numbered in a row, three to a triangle."""

    def __init__(self, mesh: Mesh, surface: Surface) -> None:
        self.surface = surface
        # The mesh's face corner at each corner of a triangle.
        self.corners = read(mesh.loop_triangles, "loops", np.int32, 3)
        # Each side's two vertices.
        ends = self.vertices = np.stack(
            [surface.triangles[:, NEXT].ravel(), surface.triangles[:, LAST].ravel()], axis=1
        )
        # The mesh's edge along each side, or -1 inside a face.
        self.edges = graphs.rows_among(read(mesh.edges, "vertices", np.int32, 2), ends)
        keys = graphs.keys(ends)
        order = keys.argsort(kind="stable")
        self.joints = np.stack([order[:-1], order[1:]], axis=1)[np.diff(keys[order]) == 0]
        # Each joint's two vertices.
        self.ends = ends[self.joints[:, 0]]
        self._is_opposed = self.ends[:, 0] != ends[self.joints[:, 1], 0]

    def jumps(self, domain: str, values: Array) -> Array:
        """Whether the values of an attribute differ across each joint, or on edges whether they mark it."""
        rows, (mine, theirs) = values.reshape(len(values), -1).astype(np.float64), self.joints.T
        if domain == "EDGE":
            return np.asarray((self.edges[mine] >= 0) & rows[self.edges[mine]].any(axis=1))
        if domain == "FACE":
            pairs = self.surface.faces[self.joints // 3].T[..., np.newaxis]
        elif domain == "CORNER":
            ends = np.stack([self.corners[:, NEXT].ravel(), self.corners[:, LAST].ravel()], axis=1)
            facing = np.where(self._is_opposed[:, np.newaxis], ends[theirs, ::-1], ends[theirs])
            pairs = np.stack([ends[mine], facing])
        else:
            return np.zeros(len(self.joints), bool)
        return np.asarray((np.abs(rows[pairs[0]] - rows[pairs[1]]) > _SAME).any(axis=(1, 2)))

    def parts(self, is_cut: Array) -> Array:
        """A number for each triangle, which it shares with those that it is joined to."""
        return graphs.components(len(self.corners), self.joints[~is_cut] // 3)

    def neighbours(self, is_cut: Array) -> Array:
        """The triangle across each side, or -1 if the joint is cut or there is not just one."""
        is_plain = (np.bincount(self.joints.ravel(), minlength=self.corners.size)[self.joints] == 1).all(axis=1)
        joints = self.joints[~is_cut & is_plain]
        across = np.full(self.corners.size, -1)
        across[joints] = joints[:, ::-1] // 3
        return across.reshape(-1, 3)

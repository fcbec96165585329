# SPDX-License-Identifier: GPL-3.0-or-later
"""Symmetry about a plane through the object's origin: one half is remeshed, and then mirrored."""

from dataclasses import dataclass

import bmesh
import numpy as np
from bpy.types import Mesh

from ..errors import Refusal
from . import seen
from .arrays import Array, read
from .surface import Surface

# A vertex this near to the plane, as a share of the object's size, is on it.
_ON_PLANE = 1e-4
# Halves whose areas or centres differ by more than this share are not mirror images.
_UNEVEN = 0.02


@dataclass(frozen=True)
class Mirror:
    """It works in the object's local coordinates."""

    axis: int
    # The sign of the half that is kept.
    side: float
    tolerance: float

    @staticmethod
    def of(mesh: Mesh, name: str) -> "Mirror":
        points, axis = read(mesh.vertices, "co", np.float32, 3), "XYZ".index(name)
        points = points[read(mesh.loops, "vertex_index", np.int32)]
        tolerance = _ON_PLANE * float(np.ptp(points, axis=0).max())
        low, high = points[:, axis].min(), points[:, axis].max()
        if low > tolerance or high < -tolerance:
            raise Refusal(f"The mesh lies to one side of its origin along {name}; move the origin to its middle")
        if high - low <= 2 * tolerance:
            raise Refusal(f"The mesh is flat along {name}; choose another axis of symmetry")
        return Mirror(axis, 1 if high > tolerance else -1, tolerance)

    def cut(self, mesh: Mesh) -> None:
        normal = (self.side * np.eye(3)[self.axis]).tolist()
        with seen.editing(mesh) as editable:
            parts = [*editable.verts, *editable.edges, *editable.faces]
            bmesh.ops.bisect_plane(editable, geom=parts, dist=self.tolerance, plane_no=normal, clear_inner=True)
            on_plane = {vertex for vertex in editable.verts if abs(vertex.co[self.axis]) <= self.tolerance}
            for vertex in on_plane:
                vertex.co[self.axis] = 0
            # A face in the plane would be a wall between the halves.
            walls = [face for face in editable.faces if on_plane.issuperset(face.verts)]
            bmesh.ops.delete(editable, geom=walls, context="FACES")
            bmesh.ops.delete(editable, geom=[each for each in editable.verts if not each.link_faces], context="VERTS")

    def notes(self, whole: Surface, half: Surface) -> list[str]:
        """A warning if the other half, which is not used, looks different."""
        if self.side * whole.to_local(whole.vertices)[:, self.axis].min() >= -self.tolerance or self.side < 0:
            return []
        centres = [np.average(part.vertices[part.triangles].mean(axis=1), 0, part.areas()) for part in (whole, half)]
        mirrored = half.from_local(half.to_local(centres[1]) * (np.arange(3) != self.axis))
        errors = (
            abs(2 * half.areas().sum() / whole.areas().sum() - 1),
            np.linalg.norm(centres[0] - mirrored) / whole.size(),
        )
        return [f"The mesh is not symmetric, so its +{'XYZ'[self.axis]} half was used"] if max(errors) > _UNEVEN else []

    def fold(self, points: Array, vectors: Array) -> Array:
        """The vectors, mirrored where their points are on the other half."""
        flipped = (self.side * points[:, self.axis] < 0)[:, np.newaxis] & (np.arange(3) == self.axis)
        return np.where(flipped, -vectors, vectors)

    def complete(self, points: Array, quads: Array) -> tuple[Array, Array]:
        """Both halves, which share the vertices of the rim on the plane."""
        edges = np.sort(np.stack([quads, np.roll(quads, 1, axis=1)], axis=2).reshape(-1, 2))
        edges, uses = np.unique(edges, axis=0, return_counts=True)
        is_shared = np.isin(np.arange(len(points)), edges[uses == 1]) & (np.abs(points[:, self.axis]) <= self.tolerance)
        along = np.arange(3) == self.axis
        points = np.where(is_shared[:, np.newaxis] & along, 0, points)
        images = np.where(is_shared, np.arange(len(points)), len(points) + np.cumsum(~is_shared) - 1)
        mirrored = np.where(along, -points, points)[~is_shared]
        return np.concatenate([points, mirrored]), np.concatenate([quads, images[quads][:, ::-1]])

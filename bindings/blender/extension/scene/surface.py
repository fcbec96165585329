# SPDX-License-Identifier: GPL-3.0-or-later
"""A mesh object as the library needs it: triangles, at their size in the scene."""

from dataclasses import dataclass
from typing import Any, cast

import bmesh
import numpy as np
from bpy.types import ID, Mesh, Object
from mathutils.bvhtree import BVHTree

from ..errors import Refusal
from .arrays import Array, read

# The types of objects that patterns and quads can be made from.
SHAPES = ("MESH", "CURVE", "FONT", "SURFACE")
# Vertices within this share of the object's size are in the same place.
_SAME_PLACE = 1e-5


def mesh_of(obj: Object) -> Mesh:
    """The data of a text or curve object stands in for a mesh as far as its name, materials and settings go."""
    return cast(Mesh, obj.data)


def settings_of(mesh: Mesh) -> Any:
    """The mesh's `settings.Settings`, whose properties exist only once it is registered."""
    return mesh.frameop  # type: ignore[attr-defined]


def existing(obj: Object | None) -> Object | None:
    """An object that the user has deleted lives on in no collection, as long as a setting points at it."""
    return obj if obj is not None and obj.users_collection else None


def custom(block: ID | None) -> Any:
    """The data-block as the dictionary of its custom properties."""
    return block


def check_editable(obj: Object | None, types: tuple[str, ...] = ("MESH",)) -> Object:
    if obj is None or obj.type not in types:
        raise Refusal("The active object is not a mesh")
    if obj.library or mesh_of(obj).library or mesh_of(obj).override_library:
        raise Refusal("The mesh is linked from another file; make it local first")
    return obj


@dataclass(frozen=True)
class Surface:
    """A copy that holds no Blender data, so undo cannot invalidate it. Vertices keep the mesh's numbers."""

    vertices: Array
    triangles: Array
    # The face that each triangle is part of.
    faces: Array
    # Takes the object's local coordinates to those of `vertices`.
    stretch: Array

    @staticmethod
    def of(obj: Object, mesh: Mesh | None = None) -> "Surface":
        """The object's own mesh, or another in the same local coordinates."""
        mesh = mesh or mesh_of(obj)
        if not mesh.polygons:
            raise Refusal(f"'{obj.name}' has no faces; if modifiers make them, apply those first")
        mesh.calc_loop_triangles()
        stretch = stretch_of(obj)
        vertices = read(mesh.vertices, "co", np.float32, 3) @ stretch.T
        triangles = read(mesh.loop_triangles, "vertices", np.int32, 3)
        return Surface(vertices, triangles, read(mesh.loop_triangles, "polygon_index", np.int32), stretch)

    def is_same(self, other: "Surface") -> bool:
        pairs = (self.vertices, other.vertices), (self.triangles, other.triangles), (self.faces, other.faces)
        return all(np.array_equal(mine, theirs) for mine, theirs in pairs)

    def from_local(self, vectors: Array) -> Array:
        return np.asarray(vectors @ self.stretch.T)

    def to_local(self, vectors: Array) -> Array:
        return np.asarray(vectors @ np.linalg.inv(self.stretch).T)

    def in_faces(self) -> Array:
        """Whether each vertex belongs to a face."""
        return np.asarray(np.bincount(self.triangles.ravel(), minlength=len(self.vertices)) > 0)

    def size(self) -> float:
        """The longest side of the box around the faces."""
        return float(np.ptp(self.vertices[self.in_faces()], axis=0).max())

    def first_twins(self) -> Array:
        """For each vertex, the first one that is in the same place, as on the other side of a seam."""
        places = np.round(self.vertices / (_SAME_PLACE * self.size() or 1)) + 0.0
        _, firsts, rows = np.unique(places, axis=0, return_index=True, return_inverse=True)
        return np.asarray(firsts[rows.ravel()])

    def areas(self) -> Array:
        first, second, third = self.vertices[self.triangles].transpose(1, 0, 2)
        return np.asarray(np.linalg.norm(np.cross(second - first, third - first), axis=1) / 2)

    def sides(self) -> Array:
        """The lengths of each triangle's three sides."""
        corners = self.vertices[self.triangles]
        return np.asarray(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2))

    def tree(self) -> Any:
        """Finds the triangle that is nearest to a point."""
        return BVHTree.FromPolygons(self.vertices.tolist(), self.triangles.tolist(), all_triangles=True)


def stretch_of(obj: Object) -> Array:
    """The object's transform less its rotation and mirroring, which change no length.

    It is triangular, so a mesh with constant z stays planar. It is rounded to the six digits that Blender's matrices
    hold, so turning the object changes no bit of it.
    """
    matrix = np.array(obj.matrix_world)[:3, :3].astype(np.float64)
    if not np.isfinite(matrix).all() or np.linalg.det(matrix) == 0:
        raise Refusal(f"'{obj.name}' has a scale of zero along an axis; apply or reset its scale")
    lengths = np.linalg.norm(matrix, axis=0)
    shear = np.asarray(np.linalg.qr(matrix / lengths, mode="r"))
    shear = np.round(np.sign(shear.diagonal())[:, np.newaxis] * shear, 6) + 0.0
    if not shear.diagonal().all():
        raise Refusal(f"The parents of '{obj.name}' flatten it; reset their scale")
    return np.asarray(shear * [float(f"{length:.6g}") for length in lengths])


def selected_vertices(mesh: Mesh, surface: Surface) -> Array:
    """The selected vertices that belong to faces."""
    return np.flatnonzero(read(mesh.vertices, "select", bool) & surface.in_faces())


def active_vertex(mesh: Mesh, surface: Surface) -> int:
    """The vertex that was clicked last, or else the only one that is selected."""
    editable = bmesh.new()
    editable.from_mesh(mesh)
    active = editable.select_history.active
    index = active.index if isinstance(active, bmesh.types.BMVert) and active.select else None
    editable.free()
    if index is None:
        selected = selected_vertices(mesh, surface)
        if len(selected) != 1:
            raise Refusal("There is no active vertex; in Edit Mode, click the vertex to measure from")
        index = int(selected[0])
    if not surface.in_faces()[index]:
        raise Refusal(f"The active vertex, {index}, belongs to no face; choose one that does")
    return index

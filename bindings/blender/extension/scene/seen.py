# SPDX-License-Identifier: GPL-3.0-or-later
"""An object's mesh as the user sees it, with modifiers and shape keys, in a temporary copy."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bmesh
import bpy
import numpy as np
from bpy.types import Material, Mesh, Object

from ..errors import Refusal
from . import layers
from .arrays import Array, read
from .surface import mesh_of

# Vertices this close, as a share of the largest coordinate, differ only by rounding in single precision.
_ROUNDING = 1e-6
_NORMALS = ".frameop_normals"


@contextmanager
def mesh_as_seen(obj: Object, without: Any = None) -> Iterator[Mesh]:
    """`without` is a modifier to leave out."""
    is_muted = without is not None and without.show_viewport
    if is_muted:
        without.show_viewport = False
    try:
        graph = bpy.context.evaluated_depsgraph_get()
        mesh = bpy.data.meshes.new_from_object(obj.evaluated_get(graph), preserve_all_data_layers=True, depsgraph=graph)
    finally:
        if is_muted:
            without.show_viewport = True
    try:
        if not mesh.polygons:
            raise Refusal(f"'{obj.name}' has no faces; if geometry nodes make instances, realize them")
        if not np.isfinite(read(mesh.vertices, "co", np.float32, 3)).all():
            raise Refusal(f"'{obj.name}' has a vertex whose position is not a number; delete it")
        yield mesh
    finally:
        bpy.data.meshes.remove(mesh)


def materials(obj: Object) -> list[Material | None]:
    """Those of the object's slots, and those that its modifiers add."""
    slots: Any = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).material_slots
    return [slot.material and slot.material.original for slot in slots]


def has_own_faces(obj: Object, mesh: Mesh) -> bool:
    """Whether modifiers and shape keys have only moved the object's vertices."""
    both = (mesh, mesh_of(obj))
    first, second = (read(each.loops, "vertex_index", np.int32) for each in both)
    return len({len(each.vertices) for each in both}) == 1 and np.array_equal(first, second)


@contextmanager
def editing(mesh: Mesh) -> Iterator[Any]:
    editable = bmesh.new()
    try:
        editable.from_mesh(mesh)
        yield editable
        editable.to_mesh(mesh)
    finally:
        editable.free()


def rounding(mesh: Mesh) -> float:
    return _ROUNDING * float(np.abs(read(mesh.vertices, "co", np.float32, 3)).max())


def corner_normals(mesh: Mesh) -> Array:
    """The normals that the mesh is shaded with, from before `weld`."""
    return (
        layers.get(mesh, _NORMALS)
        if _NORMALS in mesh.attributes
        else read(mesh.corner_normals, "vector", np.float32, 3)
    )


def weld(mesh: Mesh) -> None:
    """Joins the vertices of open edges that lie on each other. Face corners keep their UVs and colours."""
    is_open = np.bincount(read(mesh.loops, "edge_index", np.int32), minlength=len(mesh.edges)) == 1
    if not is_open.any():
        return
    rim, normals = np.unique(read(mesh.edges, "vertices", np.int32, 2)[is_open]), corner_normals(mesh)
    mesh.attributes.new(_NORMALS, "FLOAT_VECTOR", "CORNER")
    layers.put(mesh, _NORMALS, normals)
    with editing(mesh) as editable:
        editable.verts.ensure_lookup_table()
        bmesh.ops.remove_doubles(editable, verts=[editable.verts[index] for index in rim.tolist()], dist=rounding(mesh))

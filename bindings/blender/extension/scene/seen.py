# SPDX-License-Identifier: GPL-3.0-or-later
"""An object's mesh as the user sees it, with modifiers and shape keys, in a temporary copy."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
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
# An end this near to a plane, as a share of the object's size, is on it.
_ON_PLANE = 1e-4
_NORMALS = ".frameop_normals"


@contextmanager
def changed(owner: Any, **values: Any) -> Iterator[None]:
    """Sets properties for a while. Those that have their value are not touched, since that would redo the modifiers."""
    before = {name: getattr(owner, name) for name, value in values.items() if getattr(owner, name) != value}
    try:
        for name in before:
            setattr(owner, name, values[name])
        yield
    finally:
        for name, value in before.items():
            setattr(owner, name, value)


@contextmanager
def shown(obj: Object, is_sculpted: bool = False, without: Any = None) -> Iterator[None]:
    """Has the object evaluated even if it is disabled, as Sculpt Mode shows it if asked, and `without` a modifier."""
    modifiers: Any = obj.modifiers
    with ExitStack() as stack:
        stack.enter_context(changed(obj, hide_viewport=False))
        if without is not None:
            stack.enter_context(changed(without, show_viewport=False))
        for modifier in modifiers:
            if is_sculpted and modifier.type == "MULTIRES":
                stack.enter_context(changed(modifier, levels=modifier.sculpt_levels))
        yield


@contextmanager
def both_halves(obj: Object, symmetry: str) -> Iterator[None]:
    """If the object ends at that plane of symmetry, a Mirror modifier gives it the UVs and weights of another half."""
    mirror: Any = None
    if symmetry != "NONE":
        box = np.array(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).bound_box)
        ends, margin = box[:, "XYZ".index(symmetry)], _ON_PLANE * np.ptp(box, axis=0).max()
        if (abs(ends.min()) <= margin) != (abs(ends.max()) <= margin):
            mirror = obj.modifiers.new("frameop", "MIRROR")
            mirror.use_axis, mirror.merge_threshold = [axis == symmetry for axis in "XYZ"], 2 * margin
    try:
        yield
    finally:
        if mirror is not None:
            obj.modifiers.remove(mirror)


@contextmanager
def mesh_as_seen(obj: Object) -> Iterator[Mesh]:
    graph = bpy.context.evaluated_depsgraph_get()
    try:
        mesh = bpy.data.meshes.new_from_object(obj.evaluated_get(graph), preserve_all_data_layers=True, depsgraph=graph)
    except RuntimeError as error:
        raise Refusal(f"'{obj.name}' has no faces") from error
    try:
        if not mesh.polygons:
            remedy = "if geometry nodes make instances, realize them" if obj.type == "MESH" else "fill or bevel it"
            raise Refusal(f"'{obj.name}' has no faces; {remedy}")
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
    if obj.type != "MESH":
        return False
    both = (mesh, mesh_of(obj))
    first, second = (read(each.loops, "vertex_index", np.int32) for each in both)
    return len({len(each.vertices) for each in both}) == 1 and np.array_equal(first, second)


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
    layers.add(mesh, _NORMALS, "FLOAT_VECTOR", "CORNER", normals)
    rounding = _ROUNDING * float(np.abs(read(mesh.vertices, "co", np.float32, 3)).max())
    editable = bmesh.new()
    try:
        editable.from_mesh(mesh)
        editable.verts.ensure_lookup_table()
        bmesh.ops.remove_doubles(editable, verts=[editable.verts[index] for index in rim.tolist()], dist=rounding)
        editable.to_mesh(mesh)
    finally:
        editable.free()

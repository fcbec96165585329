# SPDX-License-Identifier: GPL-3.0-or-later
"""The child objects with a mesh's crosses, paths and crests. One that the user edits loses its role, and stays."""

from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Depsgraph, Object, Scene
from mathutils import Matrix

from .. import names
from ..scene.arrays import Array, read, write
from ..scene.surface import Surface, custom, mesh_of
from . import edits

# Shares of the spacing of the vertices: the length of an arm, and how far a cross floats over the faces.
_ARM, _LIFT = 0.35, 0.08
# Shares of the mesh's size: the radius of a path, and how far rounding may have moved a point.
_THICKNESS, _ROUNDING = 0.002, 1e-4


def find(obj: Object, role: str) -> Object | None:
    children: Any = obj.children
    return next((child for child in children if child.get(names.ROLE) == role and not child.library), None)


def remove(obj: Object, role: str) -> list[str]:
    """Returns what the user should be told."""
    child = find(obj, role)
    if child is not None and (_is_reshaped(child, obj) or _is_dressed(child)):
        return _release(child)
    if child is not None:
        delete(child)
    return []


def delete(child: Object) -> None:
    data = child.data
    bpy.data.objects.remove(child)
    if data is not None and data.users == 0:
        bpy.data.batch_remove([data])


def adopt(obj: Object, role: str, data: Any) -> Object:
    """A new child, in the parent's local coordinates."""
    child = bpy.data.objects.new(data.name, data)
    child[names.ROLE], child.parent = role, obj
    link_beside(child, obj)
    return child


def link_beside(new: Object, obj: Object) -> None:
    local = (home for home in obj.users_collection if not home.library and not home.override_library)
    next(local, cast(Scene, bpy.context.scene).collection).objects.link(new)


def remove_stranded(scene: Scene, depsgraph: Depsgraph) -> None:
    """Crosses cannot be clicked, so they go with their mesh. Blender allows this handler to remove objects."""
    if depsgraph.id_type_updated("COLLECTION") or depsgraph.id_type_updated("SCENE"):
        for child in [obj for obj in scene.objects if obj.hide_select and custom(obj).get(names.ROLE) == names.CROSSES]:
            is_stranded = child.parent is None or not child.parent.users_collection
            if is_stranded and not (child.library or _is_reshaped(child, None) or _is_dressed(child)):
                delete(child)


def show_crosses(obj: Object, surface: Surface, axes: Array, weights: Array, areas: Array) -> list[str]:
    """Two edges through each vertex. Like a diffusion's reach, their length goes with the weight's fourth root."""
    shown = areas > 0
    axes, weights, spacing = axes[shown], weights[shown], np.sqrt(areas[shown])[:, np.newaxis]
    normals = np.cross(axes[:, 0], axes[:, 1])
    outward = read(mesh_of(obj).vertices, "normal", np.float32, 3)[shown] @ np.linalg.inv(surface.stretch)
    normals *= np.sign((normals * outward).sum(axis=1, keepdims=True))
    centres = (surface.vertices[shown] + _LIFT * spacing * normals)[:, np.newaxis]
    arms = axes * (_ARM * spacing * (weights.clip(0) / weights.max()) ** 0.25)[..., np.newaxis]
    ends = np.stack([centres - arms, centres + arms], axis=2).reshape(-1, 3)

    child, notes = _refillable(obj, names.CROSSES)
    if child is None:
        child = adopt(obj, names.CROSSES, bpy.data.meshes.new(f"{obj.name} Crosses"))
        child.hide_select = child.hide_render = True
    mesh = mesh_of(child)
    mesh.clear_geometry()
    mesh.vertices.add(len(ends))
    mesh.edges.add(len(ends) // 2)
    write(mesh.vertices, "co", surface.to_local(ends))
    write(mesh.edges, "vertices", np.arange(len(ends)), np.int32)
    mesh.update(calc_edges_loose=True)
    _record(child, obj)
    return notes


def show_paths(obj: Object, surface: Surface, paths: list[Array]) -> list[str]:
    depth = _THICKNESS * float(np.linalg.norm(np.ptp(surface.to_local(surface.vertices), axis=0)))
    return show_lines(obj, names.PATHS, [surface.to_local(path) for path in paths], depth)


def show_lines(obj: Object, role: str, lines: list[Array], depth: float) -> list[str]:
    """A spline for each line. An earlier curve object is refilled, so it keeps the look that the user gave it."""
    child, notes = _refillable(obj, role)
    if child is None and not lines:
        return notes
    child = child or adopt(obj, role, new_curve(f"{obj.name} {role.title()}"))
    curve: Any = child.data
    if np.isclose(curve.bevel_depth, custom(child).get(names.MADE, {}).get("depth", 0), atol=0):
        child[names.MADE], curve.bevel_depth = {"depth": depth}, depth
    fill_curve(curve, lines)
    _record(child, obj)
    return notes


def new_curve(name: str) -> Any:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    return curve


def fill_curve(curve: Any, lines: list[Array]) -> None:
    curve.splines.clear()
    for line in lines:
        spline = curve.splines.new("POLY")
        spline.use_cyclic_u = len(line) > 3 and np.array_equal(line[0], line[-1])
        points = line[:-1] if spline.use_cyclic_u else line
        spline.points.add(len(points) - 1)
        write(spline.points, "co", np.column_stack([points, np.ones(len(points))]))


def _refillable(obj: Object, role: str) -> tuple[Object | None, list[str]]:
    """The child of that role if it may be overwritten, with data of its own and the parent's coordinates."""
    child = find(obj, role)
    if child is None:
        return None, []
    if _is_reshaped(child, obj):
        return None, _release(child)
    if child.data is not None and child.data.users > 1:
        child.data = child.data.copy()
    # Applying the parent's transform moves it into these.
    child.matrix_parent_inverse = child.matrix_basis = Matrix.Identity(4)
    return child, []


def _release(child: Object) -> list[str]:
    del child[names.ROLE]
    child.pop(names.MADE, None)
    child.hide_select = False
    return [f"You have edited '{child.name}', so it is kept as an object of your own"]


def _record(child: Object, obj: Object) -> None:
    child[names.MADE] = {
        **custom(child).get(names.MADE, {}),
        "shape": _shape(child),
        "marks": _marks(obj).ravel().tolist(),
    }


def _marks(obj: Object) -> Array:
    """A few of the parent's vertices, which show how its coordinates have moved."""
    vertices = mesh_of(obj).vertices
    return np.array([vertices[index * len(vertices) // 5].co for index in range(5 if vertices else 0)])


def _shape(child: Object) -> str:
    data: Any = child.data
    if child.type == "MESH":
        return edits.fingerprint(read(data.vertices, "co", np.float32, 3), len(data.edges), len(data.polygons))
    parts = []
    for spline in data.splines:
        parts += [read(spline.points, "co", np.float32, 4), (spline.use_cyclic_u, spline.type == "POLY")]
        parts += [read(spline.points, "radius"), read(spline.points, "tilt")]
    return edits.fingerprint(*parts)


def _is_reshaped(child: Object, parent: Object | None) -> bool:
    """Whether refilling the child would undo the user's work."""
    is_crosses, made = child[names.ROLE] == names.CROSSES, custom(child).get(names.MADE, {})
    if child.type != ("MESH" if is_crosses else "CURVE") or child.mode != "OBJECT":
        return True
    if "shape" not in made:
        # Version 0.1 left no record.
        return not child.hide_select if is_crosses else parent is None or not _lies_on(child, parent)
    if made["shape"] != _shape(child):
        return True
    matrix = np.array(child.matrix_parent_inverse @ child.matrix_basis)
    if is_crosses or parent is None or np.allclose(matrix, np.eye(4), atol=1e-6):
        return False
    # If the parent's vertices went along with it, it was not moved: the parent's transform was applied.
    moved, marks = np.reshape(made["marks"], (-1, 3)) @ matrix[:3, :3].T + matrix[:3, 3], _marks(parent)
    return moved.shape != marks.shape or bool(np.abs(moved - marks).max() > _ROUNDING * np.abs(marks).max())


def _lies_on(child: Any, parent: Object) -> bool:
    if not mesh_of(parent).polygons or any(spline.type != "POLY" for spline in child.data.splines):
        return False
    surface, matrix = Surface.of(parent), child.matrix_parent_inverse @ child.matrix_basis
    points = [matrix @ point.co.xyz for spline in child.data.splines for point in spline.points]
    tree, reach = surface.tree(), _ROUNDING * surface.size()
    places = surface.from_local(np.reshape(points, (-1, 3)))
    return all(tree.find_nearest(place, reach)[0] is not None for place in places)


def _is_dressed(child: Any) -> bool:
    """Whether the user has given the child a look or a use, which refilling keeps but deleting would not."""
    depth = getattr(child.data, "bevel_depth", 0)
    is_thickened = not np.isclose(depth, child.get(names.MADE, {}).get("depth", depth), atol=0)
    return bool(is_thickened or child.modifiers or child.material_slots or child.animation_data or child.children)

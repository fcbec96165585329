# SPDX-License-Identifier: GPL-3.0-or-later
"""The child objects that show a mesh's crosses and paths. Both are in the parent's local coordinates."""

from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Object, Scene

from . import names
from .arrays import Array, read, write
from .surface import Surface, mesh_of

# Shares of the spacing of the vertices: the length of an arm, and how far a cross floats over the faces.
_ARM, _LIFT = 0.35, 0.08
# The radius of a path, as a share of the mesh's size.
_THICKNESS = 0.002


def find(obj: Object, role: str) -> Object | None:
    children: Any = obj.children
    return next((child for child in children if child.get(names.ROLE) == role and not child.library), None)


def remove(obj: Object, role: str) -> None:
    if (child := find(obj, role)) is not None:
        data = child.data
        bpy.data.objects.remove(child)
        if data is not None and data.users == 0:
            bpy.data.batch_remove([data])


def show_crosses(obj: Object, surface: Surface, axes: Array, weights: Array, areas: Array) -> None:
    """Two edges through each vertex. Like a diffusion's reach, their length goes with the weight's fourth root."""
    shown = areas > 0
    axes, weights, spacing = axes[shown], weights[shown], np.sqrt(areas[shown])[:, np.newaxis]
    normals = np.cross(axes[:, 0], axes[:, 1])
    outward = read(mesh_of(obj).vertices, "normal", np.float32, 3)[shown] @ np.linalg.inv(surface.stretch)
    normals *= np.sign((normals * outward).sum(axis=1, keepdims=True))
    centres = (surface.vertices[shown] + _LIFT * spacing * normals)[:, np.newaxis]
    arms = axes * (_ARM * spacing * (weights.clip(0) / weights.max()) ** 0.25)[..., np.newaxis]
    ends = np.stack([centres - arms, centres + arms], axis=2).reshape(-1, 3)

    child = _child(obj, names.CROSSES, "MESH")
    mesh = mesh_of(child)
    mesh.clear_geometry()
    mesh.vertices.add(len(ends))
    mesh.edges.add(len(ends) // 2)
    write(mesh.vertices, "co", surface.to_local(ends))
    write(mesh.edges, "vertices", np.arange(len(ends)), np.int32)
    mesh.update(calc_edges_loose=True)


def show_paths(obj: Object, surface: Surface, paths: list[Array]) -> None:
    """A spline for each path. An earlier curve object is refilled, so it keeps its material and thickness."""
    if not paths and find(obj, names.PATHS) is None:
        return
    curve: Any = _child(obj, names.PATHS, "CURVE").data
    if curve.dimensions != "3D":
        curve.dimensions = "3D"
        curve.bevel_depth = _THICKNESS * np.linalg.norm(np.ptp(surface.to_local(surface.vertices), axis=0))
    curve.splines.clear()
    for path in paths:
        points = curve.splines.new("POLY").points
        points.add(len(path) - 1)
        write(points, "co", np.column_stack([surface.to_local(path), np.ones(len(path))]))


def _child(obj: Object, role: str, kind: str) -> Object:
    """The child of that role, with data of its own that can be refilled."""
    child = find(obj, role)
    if child is not None and (child.type != kind or child.mode != "OBJECT"):
        # The user has converted it or is editing it, so it is theirs now.
        del child[names.ROLE]
        child = None
    if child is None:
        name = f"{obj.name} {role.title()}"
        child = bpy.data.objects.new(
            name, bpy.data.meshes.new(name) if kind == "MESH" else bpy.data.curves.new(name, "CURVE")
        )
        child[names.ROLE], child.parent = role, obj
        child.hide_select = child.hide_render = role == names.CROSSES
        local = (home for home in obj.users_collection if not home.library and not home.override_library)
        next(local, cast(Scene, bpy.context.scene).collection).objects.link(child)
    elif child.data is not None and child.data.users > 1:
        child.data = child.data.copy()
    return child

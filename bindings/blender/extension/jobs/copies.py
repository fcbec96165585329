# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the new objects of patterns and remeshing, which take the place of the user's in the view."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Depsgraph, Mesh, Object, Scene

from .. import names
from ..errors import Refusal
from ..results import children, uses
from ..scene import layers, modes, rigs, seen
from ..scene.arrays import Array, write
from ..scene.surface import Surface, existing, mesh_of, settings_of
from ..settings import Options

# Beyond this, a slip of the hand would keep Blender busy for minutes with the result.
_MOST_VERTICES = 4_000_000
_SOURCES = ("pattern_source", "quad_source")
# What a new mesh takes from the old one, so that it is painted and edited alike.
_MESH_SETTINGS = ("use_mirror_x", "use_mirror_y", "use_mirror_z", "use_mirror_vertex_groups")


def check_count(count: float, remedy: str) -> None:
    if count > _MOST_VERTICES:
        raise Refusal(f"That would need about {count / 1e6:,.0f} million vertices; {remedy}")


def area_of(obj: Object, surface: Surface) -> float:
    if not (area := float(surface.areas().sum())) > 0:
        raise Refusal(f"The faces of '{obj.name}' have no area")
    return area


def source_of(obj: Object, setting: str) -> Object:
    """The object that this one was made from, or this one itself if there is none any more."""
    return existing(getattr(settings_of(mesh_of(obj)), setting)) or obj


def forget_deleted(_: Scene, depsgraph: Depsgraph) -> None:
    """A source that the user has deleted would stay in the file for as long as a result points at it."""
    for mesh in bpy.data.meshes if depsgraph.id_type_updated("COLLECTION") else ():
        for name in _SOURCES:
            if not mesh.library and (source := getattr(settings_of(mesh), name)) and not existing(source):
                setattr(settings_of(mesh), name, None)


def new_mesh(points: Array, faces: Array, source: Object, steered: Object, options: Options) -> Mesh:
    """It has the materials of `source`, the guides of `steered`, and the settings that it was made with."""
    leave_mode()
    mesh = bpy.data.meshes.new("frameop")
    mesh.vertices.add(len(points))
    mesh.loops.add(faces.size)
    mesh.polygons.add(len(faces))
    write(mesh.vertices, "co", points)
    write(mesh.loops, "vertex_index", faces, np.int32)
    write(mesh.polygons, "loop_start", np.arange(0, faces.size, faces.shape[1]), np.int32)
    mesh.update(calc_edges=True)
    layers.put_flags(mesh, ".select_edge", np.ones(len(mesh.edges), bool))
    for material in seen.materials(source):
        mesh.materials.append(material)
    for name in _MESH_SETTINGS if source.type == "MESH" else ():
        setattr(mesh, name, getattr(source.data, name))
    options.hand_to(mesh)
    for old in settings_of(mesh_of(steered)).guides:
        guide = settings_of(mesh).guides.add()
        guide.curve, guide.is_loop = old.curve, old.is_loop
    return mesh


def new_object(source: Object, suffix: str, mesh: Mesh, keeps_displacement: bool = False) -> Object:
    """It lies where `source` does, and has its armatures. The other modifiers are a part of the mesh's shape."""
    mesh.name = source.name if source.name.endswith(suffix) else f"{source.name} {suffix}"
    new: Any
    if source.type == "MESH":
        new = source.copy()
        kept = [*rigs.modifiers(new), uses.displacement(new) if keeps_displacement else None]
        for modifier in [each for each in new.modifiers if each not in kept]:
            new.modifiers.remove(modifier)
        new.data, new.name = mesh, mesh.name
    else:
        new = bpy.data.objects.new(mesh.name, mesh)
        for name in ("parent", "parent_type", "parent_bone", "matrix_parent_inverse", "matrix_basis"):
            setattr(new, name, getattr(source, name))
    new.hide_render = new.hide_viewport = new.show_only_shape_key = False
    new.pop(names.ROLE, None)
    for slot in new.material_slots:
        slot.link = "DATA"
    children.link_beside(new, source)
    return new  # type: ignore[no-any-return]


def swap_mesh(obj: Object, mesh: Mesh) -> None:
    """Every object that has the old mesh gets the new one."""
    old = mesh_of(obj)
    name = old.name
    for user in [each for each in bpy.data.objects if each.data == old]:
        user.data = mesh
    if not old.users:
        bpy.data.meshes.remove(old)
    mesh.name = name


def leave_mode() -> None:
    if bpy.context.object is not None and bpy.context.object.mode != "OBJECT":
        modes.leave(bpy.context.object)


def take_over(new: Object, obj: Object, options: Options) -> None:
    """Makes `new` the active object, and hides `obj` if the options say so."""
    layer: Any = bpy.context.view_layer
    layer.update()
    if new.name not in layer.objects:
        # The user has gone to another scene or view layer meanwhile.
        return
    for selected in [each for each in layer.objects.selected if each == obj or not options.is_one_of_several]:
        selected.select_set(False)
    for area in bpy.context.screen.areas if bpy.context.screen else ():
        space: Any = area.spaces.active
        if area.type == "VIEW_3D" and space.local_view and obj.local_view_get(space):
            new.local_view_set(space, True)
    new.hide_render = new.hide_viewport = False
    new.hide_set(False)
    new.select_set(True)
    layer.objects.active = new
    covered = (obj, children.find(obj, names.CROSSES), children.find(obj, names.CRESTS))
    for hidden in filter(None, covered if options.hide_original else ()):
        hidden.hide_render = True
        if hidden.name in layer.objects:
            hidden.hide_set(True)

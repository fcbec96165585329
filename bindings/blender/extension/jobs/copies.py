# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the new objects of patterns and remeshing, which take the place of the user's in the view."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from .. import names
from ..results import children
from ..scene import modes, seen
from ..scene.arrays import Array, write
from ..settings import Options


def replacing(obj: Object, suffix: str, points: Array, faces: Array, options: Options) -> Object:
    """The new active object, with the transform and materials of `obj` and the mesh in its local coordinates."""
    if bpy.context.object is not None and bpy.context.object.mode != "OBJECT":
        modes.leave(bpy.context.object)
    name = obj.name if obj.name.endswith(suffix) else f"{obj.name} {suffix}"
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(points))
    mesh.loops.add(faces.size)
    mesh.polygons.add(len(faces))
    write(mesh.vertices, "co", points)
    write(mesh.loops, "vertex_index", faces, np.int32)
    write(mesh.polygons, "loop_start", np.arange(0, faces.size, faces.shape[1]), np.int32)
    mesh.update(calc_edges=True)
    for material in seen.materials(obj):
        mesh.materials.append(material)

    new: Any = obj.copy()
    new.modifiers.clear()
    new.data, new.name = mesh, name
    new.hide_render = new.hide_viewport = False
    # Quads cannot be judged without their edges, and a pattern's triangles would hide it.
    new.show_wire = faces.shape[1] == 4
    new.pop(names.ROLE, None)
    for slot in new.material_slots:
        slot.link = "DATA"
    children.link_beside(new, obj)
    options.hand_to(new, obj)
    _take_over(new, obj, options.hide_original)
    return new  # type: ignore[no-any-return]


def _take_over(new: Object, obj: Object, hides: bool) -> None:
    layer: Any = bpy.context.view_layer
    layer.update()
    if new.name not in layer.objects:
        # The user has gone to another scene or view layer meanwhile.
        return
    for selected in list(layer.objects.selected):
        selected.select_set(False)
    for area in bpy.context.screen.areas if bpy.context.screen else ():
        space: Any = area.spaces.active
        if area.type == "VIEW_3D" and space.local_view and obj.local_view_get(space):
            new.local_view_set(space, True)
    new.select_set(True)
    layer.objects.active = new
    for hidden in filter(None, (obj, children.find(obj, names.CROSSES)) if hides else ()):
        hidden.hide_render = True
        if hidden.name in layer.objects:
            hidden.hide_set(True)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Leaves the user's mode while a mesh is read or written, and returns to it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import bpy
from bpy.types import Mesh, Object

from ..errors import Refusal

# In these modes Blender works on a copy of the mesh's data, or holds pointers into it.
_BUSY = ("EDIT", "SCULPT", "VERTEX_PAINT")
# In these an undo step holds only the geometry or the image, unless a data-block has come or gone since the last.
_OWN_UNDO = ("EDIT", "TEXTURE_PAINT")
# In these a stroke's undo step holds only the stroke, so undoing as far as that step would take back nothing.
_STROKE_UNDO = ("SCULPT", "VERTEX_PAINT")


def leave(active: Object, writes: bool = True) -> None:
    if writes and active.mode in _STROKE_UNDO:
        bpy.ops.ed.undo_push(message="Before Frame Field")
    try:
        bpy.ops.object.mode_set(mode="OBJECT")
    except RuntimeError as error:
        raise Refusal(f"The mode of '{active.name}' cannot be changed; unhide it, or go to Object Mode") from error


@contextmanager
def without_dyntopo() -> Iterator[None]:
    """Blender renumbers the vertices each time Dyntopo ends, and does not resume it once the mesh has attributes."""
    active = bpy.context.object
    paused = active.session_uid if active is not None and active.use_dynamic_topology_sculpting else None
    if paused is not None:
        _toggle_dyntopo()
    try:
        yield
    finally:
        active = bpy.context.object
        is_back = active is not None and active.session_uid == paused and active.mode == "SCULPT"
        if active is not None and is_back and not active.use_dynamic_topology_sculpting:
            bpy.ops.ed.undo_push(message="Frame Field")
            _toggle_dyntopo()


def _toggle_dyntopo() -> None:
    bpy.ops.sculpt.dynamic_topology_toggle()
    # Inside another operator it leaves its undo step open, and undoing past a step that was dropped crashes Blender.
    bpy.ops.ed.undo_push(message="Dyntopo")


@contextmanager
def object_mode(mesh: Mesh, writes: bool = True) -> Iterator[None]:
    """Makes the mesh's arrays current and writable, and has the next undo step hold all that is written."""
    active = bpy.context.object
    is_busy = active is not None and active.mode in _BUSY and (active.data == mesh or mesh.is_editmode)
    with ExitStack() as afterwards:
        if active is not None and is_busy:
            afterwards.enter_context(without_dyntopo())
            mode = active.mode
            leave(active, writes)
            afterwards.callback(bpy.ops.object.mode_set, mode=mode)
        if mesh.is_editmode:
            raise Refusal(f"The mesh '{mesh.name}' is being edited elsewhere; leave Edit Mode first")
        yield
    if writes and active is not None and active.mode in _OWN_UNDO:
        bpy.data.meshes.remove(bpy.data.meshes.new("frameop"))

# SPDX-License-Identifier: GPL-3.0-or-later
"""An object's armatures, and the vertex groups by which they deform it."""

from typing import Any

from bpy.types import Object


def modifiers(obj: Object) -> list[Any]:
    return [item for item in obj.modifiers if item.type == "ARMATURE"]


def deforming_parent(obj: Object) -> Object | None:
    """An armature can also deform its child without a modifier."""
    parent = obj.parent
    return parent if obj.parent_type == "ARMATURE" and parent is not None and parent.type == "ARMATURE" else None


def bones(obj: Object) -> set[str] | None:
    """The names of the bones that deform the object, or None if it has no armature."""
    rigs: list[Any] = list(filter(None, [deforming_parent(obj), *(item.object for item in modifiers(obj))]))
    return {bone.name for rig in rigs for bone in rig.data.bones if bone.use_deform} if rigs else None

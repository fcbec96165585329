# SPDX-License-Identifier: GPL-3.0-or-later
"""An object's mesh with its modifiers but in its rest pose, so that an armature can deform what is made from it.

Its other shapes come along as hidden attributes of positions, which stay with their vertices when it is welded.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh, Object

from .. import names
from . import layers, rigs, seen
from .arrays import Array, read

# The shape that the user sees, and draws guides on. The attribute is absent if that is the mesh's own.
POSED = ".frameop_posed"


def key_attribute(index: int) -> str:
    return f".frameop_key_{index}"


def keys(obj: Object) -> list[Any]:
    """The shape keys of a mesh object, with the basis first."""
    data: Any = obj.data
    return list(data.shape_keys.key_blocks) if obj.type == "MESH" and data.shape_keys else []


@contextmanager
def mixed(obj: Object) -> Iterator[Mesh]:
    """With the shape keys as they are mixed now, and the basis in `names.BASIS`."""
    posed = _positions(obj) if rigs.bones(obj) else None
    with _unposed(obj), seen.mesh_as_seen(obj) as mesh:
        _attach(mesh, POSED, posed)
        if keys(obj):
            with _only_key(obj, 0):
                _attach(mesh, names.BASIS, _positions(obj))
        yield mesh


@contextmanager
def neutral(obj: Object, with_keys: bool = True) -> Iterator[Mesh]:
    """The basis. It has a `key_attribute` for each shape key with which the modifiers give the same vertices."""
    posed = _positions(obj) if rigs.bones(obj) or keys(obj) else None
    with _unposed(obj), _only_key(obj, 0), seen.mesh_as_seen(obj) as mesh:
        _attach(mesh, POSED, posed)
        is_plain = not any(modifier.show_viewport for modifier in obj.modifiers)
        for index, key in enumerate(keys(obj) if with_keys else ()):
            if is_plain:
                _attach(mesh, key_attribute(index), read(key.data, "co", np.float32, 3))
                continue
            with _only_key(obj, index):
                _attach(mesh, key_attribute(index), _positions(obj))
        yield mesh


@contextmanager
def _unposed(obj: Object) -> Iterator[None]:
    with ExitStack() as stack:
        for modifier in rigs.modifiers(obj):
            stack.enter_context(seen.changed(modifier, show_viewport=False))
        if (parent := rigs.deforming_parent(obj)) is not None:
            stack.enter_context(seen.changed(parent.data, pose_position="REST"))
        yield


@contextmanager
def _only_key(obj: Object, index: int) -> Iterator[None]:
    with ExitStack() as stack:
        if keys(obj):
            stack.enter_context(seen.changed(keys(obj)[index], mute=False, vertex_group=""))
            stack.enter_context(seen.changed(obj, show_only_shape_key=True, active_shape_key_index=index))
        yield


def _positions(obj: Object) -> Array:
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    try:
        return read(evaluated.to_mesh().vertices, "co", np.float32, 3)
    finally:
        evaluated.to_mesh_clear()


def _attach(mesh: Mesh, name: str, positions: Array | None) -> None:
    if positions is not None and len(positions) == len(mesh.vertices):
        layers.add(mesh, name, "FLOAT_VECTOR", "POINT", positions)

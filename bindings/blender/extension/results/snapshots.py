# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells whether the user has edited a quad mesh since it was made. To move it or to mark guides is no edit."""

import json
from typing import Any

import numpy as np
from bpy.types import Object

from .. import names
from ..scene import layers, rest
from ..scene.arrays import Array, read
from ..scene.surface import custom, mesh_of
from . import edits
from .carried import FACE_SETS, SEAMS

_ENTRY = "quads"


def record(obj: Object, source: Object, is_sculpted: bool, painted: str) -> None:
    """The group `painted` is left out, so that it goes on counting as painted here and not on the source."""
    parts = {name: part for name, part in _parts(obj).items() if name != _group(painted)}
    entry = {"parts": parts, "is_sculpted": is_sculpted, "matrix": np.array(source.matrix_basis).tolist()}
    edits.made(mesh_of(obj))[_ENTRY] = json.dumps(entry)


def source_matrix(obj: Object) -> Array:
    """The source's own transform when the quads were made."""
    return np.array(_recorded(obj).get("matrix", np.eye(4)))


def was_sculpted(obj: Object) -> bool:
    """Whether the source was taken as Sculpt Mode shows it."""
    return bool(_recorded(obj).get("is_sculpted"))


def is_painted(obj: Object, group: str) -> bool:
    """Whether the mesh has weights in this group that did not come from its source."""
    return _parts(obj).get(_group(group)) not in (None, _recorded(obj).get("parts", {}).get(_group(group)))


def is_edited(obj: Object, but_for: str) -> bool:
    """The vertex group `but_for` does not count."""
    mesh, now, then = mesh_of(obj), _parts(obj), _recorded(obj).get("parts", {})
    results = [item.name for item in mesh.attributes if names.is_result(item.name)]
    changed = {name for name in {*now, *then} if now.get(name) != then.get(name)}
    return bool(changed - {_group(but_for)}) or any(edits.is_edited(mesh, name) for name in results)


def _recorded(obj: Object) -> Any:
    return json.loads(custom(mesh_of(obj)).get(names.MADE, {}).get(_ENTRY, "{}"))


def _group(name: str) -> str:
    return f"group {name}"


def _parts(obj: Object) -> dict[str, str]:
    """A fingerprint for each part of the mesh. Blender adds and drops attributes that are all zero as it likes."""
    mesh = mesh_of(obj)
    parts = {"faces": edits.fingerprint(read(mesh.loops, "vertex_index", np.int32), len(mesh.edges))}
    parts["materials"] = " ".join(getattr(material, "name", "") for material in mesh.materials)
    for item in mesh.attributes:
        is_hidden = item.name.startswith(".") and item.name not in (FACE_SETS, *SEAMS)
        if is_hidden or names.is_result(item.name) or item.name == names.GUIDE:
            continue
        if item.data_type not in layers.LAYOUTS:
            parts[f"attribute {item.name}"] = item.data_type
        elif (values := layers.get(mesh, item.name)).any():
            parts[f"attribute {item.name.lstrip('.')}"] = edits.fingerprint(values)
    table = layers.weights(mesh, [group.index for group in obj.vertex_groups])
    parts |= {_group(group.name): edits.fingerprint(table[:, group.index]) for group in obj.vertex_groups}
    parts |= {f"key {key.name}": edits.fingerprint(read(key.data, "co", np.float32, 3)) for key in rest.keys(obj)}
    animation: Any = mesh.shape_keys and mesh.shape_keys.animation_data
    if animation:
        counts = len(animation.drivers), len(animation.nla_tracks)
        parts["animation"] = f"{getattr(animation.action, 'name', '')} {counts}"
    return parts

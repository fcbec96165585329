# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the results that are as the add-on wrote them from those that the user has edited, which are theirs.

What a brush or a slider changes has a shadow: a hidden float that is a linear function of its value. Blender
interpolates both alike when the mesh is cut or extruded, so they part only when the value itself is edited. Other
results have a fingerprint in a custom property, which saves an attribute for each eigenfunction.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from bpy.types import Mesh

from .. import names
from ..scene import layers
from ..scene.arrays import Array
from ..scene.surface import custom
from . import colors

SHADOWED = (names.COLOR, names.MODE, names.PATTERN_COLOR)
_FLOATS = ("POINT", "FLOAT")
_KINDS = {
    names.COLOR: ("POINT", "FLOAT_COLOR"),
    names.FIELD: ("POINT", "FLOAT_VECTOR"),
    names.GUIDE: ("EDGE", "BOOLEAN"),
    names.PATTERN_COLOR: ("POINT", "FLOAT_COLOR"),
    names.SINGULARITY: ("FACE", "FLOAT"),
}
# Unrelated factors, so that a change in one channel does not make up for one in another.
_MIX = np.sqrt([1, 2, 3, 5])
# Relative to the largest value, this is above the rounding of repeated interpolation and below any visible stroke.
_ROUNDING = 1e-5


def kind_of(name: str) -> tuple[Any, Any]:
    """The domain and the type that the add-on gives the attribute."""
    return _KINDS.get(name, _FLOATS)


def shadow_of(values: Array) -> Array:
    """White has the shadow zero, since those are what Blender gives the vertices of a mesh that is joined on."""
    return values if values.ndim == 1 else np.asarray((1 - values) @ _MIX)


def fingerprint(*arrays: Any) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update((np.asarray(array, np.float32) + np.float32(0)).tobytes())
    return digest.hexdigest()[:16]


def made(mesh: Mesh) -> Any:
    """The mesh's records, to write to."""
    if names.MADE not in custom(mesh):
        mesh[names.MADE] = {}
    return mesh[names.MADE]


def record(mesh: Mesh, name: str, values: Array) -> None:
    made(mesh)[name] = f"{len(values)} {fingerprint(np.sort(values, axis=0))}"


def forget(mesh: Mesh, name: str) -> None:
    custom(mesh).get(names.MADE, {}).pop(name, None)
    if not custom(mesh).get(names.MADE):
        mesh.pop(names.MADE, None)


def differs(mesh: Mesh, name: str, values: Array) -> bool | None:
    """Whether these are not the recorded values. It cannot be told without a record, or once vertices came or went."""
    count, _, recorded = custom(mesh).get(names.MADE, {}).get(name, "").partition(" ")
    return recorded != fingerprint(np.sort(values, axis=0)) if count == str(len(values)) else None


def has_shadow(mesh: Mesh, name: str) -> bool:
    return layers.kind(mesh, names.shadow(name)) == _FLOATS


def is_edited(mesh: Mesh, name: str) -> bool:
    """Whether the attribute, which must exist, holds anything but what the add-on wrote."""
    if layers.kind(mesh, name) != kind_of(name):
        return True
    if name == names.GUIDE:
        return False
    values = layers.get(mesh, name)
    if has_shadow(mesh, name):
        return not _is_close(shadow_of(values), layers.get(mesh, names.shadow(name)))
    if values.ndim == 2 and values.shape[1] == 4:
        return not any(_is_close(values, preview) for preview in _possible_previews(mesh))
    return bool(differs(mesh, name, values))


def _possible_previews(mesh: Mesh) -> Iterator[Array]:
    """A preview from version 0.1 has no shadow, but it was made from a float attribute or a vertex group."""
    for name in [item.name for item in mesh.attributes if layers.kind(mesh, item.name) == _FLOATS]:
        values = layers.get(mesh, name)
        if name == names.DISTANCE and (values >= 0).any():
            yield colors.distances(np.where(values < 0, np.inf, values))
        elif np.isfinite(values).all():
            yield colors.signed(values)
    if not mesh.is_editmode:
        groups = sorted({item.group for vertex in mesh.vertices for item in vertex.groups})
        yield from map(colors.ramp, layers.weights(mesh, groups).T)


def _is_close(first: Array, second: Array) -> bool:
    return bool(np.abs(first - second).max(initial=0) <= _ROUNDING * np.abs(second).max(initial=0))

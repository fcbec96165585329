# SPDX-License-Identifier: GPL-3.0-or-later
"""What smoothing and filling work on: colours, a vertex group or a float attribute, as values at vertices."""

from abc import ABC, abstractmethod
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, VertexGroup

from .. import names
from ..errors import Refusal
from ..results import attributes, colors, edits
from ..scene import layers
from ..scene.arrays import Array, read
from ..scene.masks import Freedom, on_corners
from ..scene.surface import mesh_of
from ..settings import Options

# What each mode paints.
PAINTED = {"WEIGHT_PAINT": "VERTEX_GROUP", "VERTEX_PAINT": "COLOR"}
# A change of less than this share of the values' size cannot be seen.
_UNSEEN = 1e-3


class Channel(ABC):
    """Holds a name and no Blender data, so it can be kept while the user works on."""

    def __init__(self, obj: Object, name: str) -> None:
        self.name = name
        self._before = self._stored(obj)

    @staticmethod
    def of(obj: Object, options: Options) -> "Channel":
        """The one that the options name. Unless they do, it is the active one of the kind that the mode paints."""
        if "target" not in options.chosen:
            options.target = PAINTED.get(options.object_mode, options.target)
        if options.target == "COLOR":
            return _Colors(obj, options.color_attribute or _painted_color(obj))
        if options.target == "VERTEX_GROUP":
            return _Weights(obj, options.vertex_group or _name(obj.vertex_groups.active, "vertex group"))
        return _Floats(obj, options.float_attribute or _name(mesh_of(obj).attributes.active, "attribute"))

    def values(self, obj: Object, from_selection: bool = False) -> Array:
        """A row for each vertex: the mean over its corners, or over those in selected faces if asked and it has any."""
        if not self._is_on_corners(obj):
            return self._before
        count, vertices = len(mesh_of(obj).vertices), _owners(obj)
        counted = _speaking_corners(obj) if from_selection else np.ones(len(vertices), bool)
        sums = np.zeros((count, *self._before.shape[1:]))
        np.add.at(sums, vertices[counted], self._before[counted])
        return np.asarray((sums.T / np.bincount(vertices[counted], minlength=count).clip(1)).T)

    def smoothed(self, obj: Object, values: Array, contrast: float) -> Array:
        """The vertices' `values` as they are stored, with that share of the differences between a vertex's corners."""
        if not self._is_on_corners(obj):
            return values
        return np.asarray(values[_owners(obj)] + contrast * (self._before - self.values(obj)[_owners(obj)]))

    def filled(self, obj: Object, values: Array, selected: Array, reached: Array) -> Array:
        """The vertices' `values` as they are stored, but for what is selected or was not reached."""
        kept = ~reached
        kept[selected] = True
        if self._is_on_corners(obj):
            values, kept = values[_owners(obj)], ~reached[_owners(obj)] | kept[_owners(obj)] & _speaking_corners(obj)
        return np.where(kept, self._before.T, values.T).T

    def check_unchanged(self, obj: Object) -> None:
        if not np.array_equal(self._stored(obj), self._before, equal_nan=True):
            raise Refusal(f"'{self.name}' was changed during the computation, and is left as it is; run it again")

    def replace(self, obj: Object, values: Array, freedom: Freedom) -> bool:
        """Stores the values as far as the masks allow. Returns whether that changed anything that can be seen."""
        shares = freedom.corners if self._is_on_corners(obj) else freedom.vertices
        shares = shares.reshape(-1, *[1] * (values.ndim - 1))
        blended = self._in_range(self._before + shares * (values - self._before))
        is_free = (shares > 0) & (values != self._before)
        self._store(obj, np.where(is_free, blended, self._before).astype(np.float32))
        change = np.abs(self._stored(obj) - self._before)
        return bool((change > _UNSEEN * np.abs(np.nan_to_num(self._before)).max()).any())

    def preview(self, obj: Object) -> Array | None:
        """Colours for data that solid views do not show."""
        return None

    def _is_on_corners(self, obj: Object) -> bool:
        return bool(self._find(obj).domain == "CORNER")

    def _in_range(self, values: Array) -> Array:
        """Fourth-order diffusion overshoots at steps, which not every kind of data can hold."""
        return values

    def _stored(self, obj: Object) -> Array:
        return layers.get(mesh_of(obj), self._find(obj).name)

    def _store(self, obj: Object, values: Array) -> None:
        layers.put(mesh_of(obj), self.name, values)
        mesh_of(obj).update()

    @abstractmethod
    def _find(self, obj: Object) -> Any: ...


def _name(active: Any, kind: str) -> str:
    if active is None:
        raise Refusal(f"The mesh has no active {kind}; add or choose one")
    return str(active.name)


def _painted_color(obj: Object) -> str:
    """The active colour, unless that is only a preview and the user has colours of their own."""
    mesh = mesh_of(obj)
    if mesh.color_attributes.active_color_name == names.COLOR in mesh.attributes and edits.is_edited(mesh, names.COLOR):
        return names.COLOR
    return attributes.own_color(mesh) or _name(mesh.color_attributes.get(names.COLOR), "color attribute")


def _owners(obj: Object) -> Array:
    return read(mesh_of(obj).loops, "vertex_index", np.int32)


def _speaking_corners(obj: Object) -> Array:
    """The corners that give a vertex its value: those in selected faces if it has any, and otherwise all."""
    selected, vertices = on_corners(mesh_of(obj), read(mesh_of(obj).polygons, "select", bool)), _owners(obj)
    return np.asarray(selected | ~np.isin(vertices, vertices[selected]))


class _Colors(Channel):
    """Linear red, green, blue and alpha, also where the attribute stores sRGB bytes."""

    def _find(self, obj: Object) -> Any:
        if (attribute := mesh_of(obj).color_attributes.get(self.name)) is None:
            raise Refusal(f"The mesh has no color attribute '{self.name}'")
        return attribute

    def _in_range(self, values: Array) -> Array:
        return np.clip(values, 0, [np.inf, np.inf, np.inf, 1])


class _Weights(Channel):
    """Vertices outside the group have weight zero. One joins or leaves it as its weight passes the least."""

    def preview(self, obj: Object) -> Array:
        return colors.ramp(self._stored(obj))

    def _find(self, obj: Object) -> VertexGroup:
        if (group := obj.vertex_groups.get(self.name)) is None:
            raise Refusal(f"The mesh has no vertex group '{self.name}'")
        if group.lock_weight:
            raise Refusal(f"The vertex group '{self.name}' is locked; unlock it first")
        return group

    def _is_on_corners(self, obj: Object) -> bool:
        return False

    def _stored(self, obj: Object) -> Array:
        return layers.weights(mesh_of(obj), [self._find(obj).index])[:, 0]

    def _in_range(self, values: Array) -> Array:
        return np.where(values < layers.LEAST_WEIGHT, 0, np.minimum(values, 1))

    def _store(self, obj: Object, values: Array) -> None:
        group, changed = self._find(obj), values != self._before
        if others := _normalized_with(obj, group):
            values = _normalize(obj, others, values, self._before)
        layers.put_weights(group, values, changed)


def _normalized_with(obj: Object, group: VertexGroup) -> list[VertexGroup]:
    """The other groups that Auto Normalize keeps at a sum of one: those of deforming bones, or without a rig all."""
    scene: Any = bpy.context.scene
    if not scene.tool_settings.use_auto_normalize:
        return []
    modifiers: Any = obj.modifiers
    rigs = [item.object for item in modifiers if item.type == "ARMATURE" and item.object]
    bones = {bone.name for rig in rigs for bone in rig.data.bones if bone.use_deform}
    groups = [each for each in obj.vertex_groups if not rigs or each.name in bones]
    return [each for each in groups if each != group] if group in groups else []


def _normalize(obj: Object, others: list[VertexGroup], values: Array, before: Array) -> Array:
    """Scales the unlocked groups to make room for `values`, and returns those as far as there is room."""
    table, changed = layers.weights(mesh_of(obj), [group.index for group in others]), values != before
    is_locked = np.array([group.lock_weight for group in others])
    room, free = (1 - table[:, is_locked].sum(axis=1)).clip(0), table[:, ~is_locked].sum(axis=1)
    # As under a brush, a weight that no other can make up for takes all the room.
    values = np.where((free == 0) & (np.maximum(values, before) > 0), room, np.minimum(values, room))
    scaled = table * ((room - values) / np.where(free > 0, free, 1))[:, np.newaxis]
    for group, old, new in zip(others, table.T, scaled.T, strict=True):
        if not group.lock_weight:
            layers.put_weights(group, new, changed & (old > 0))
    return values


class _Floats(Channel):
    def preview(self, obj: Object) -> Array:
        return colors.signed(self._stored(obj))

    def _find(self, obj: Object) -> Any:
        if (attribute := mesh_of(obj).attributes.get(self.name)) is None:
            raise Refusal(f"The mesh has no attribute '{self.name}'")
        if (attribute.domain, attribute.data_type) != ("POINT", "FLOAT"):
            raise Refusal(f"The attribute '{self.name}' must be a float on vertices; convert it, or choose another")
        return attribute

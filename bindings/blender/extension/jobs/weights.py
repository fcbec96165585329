# SPDX-License-Identifier: GPL-3.0-or-later
"""Vertex groups as a channel for smoothing and filling: one group, or those of all deforming bones at once."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from .. import names
from ..errors import Refusal
from ..results import colors
from ..scene import layers, rigs
from ..scene.arrays import Array, read
from ..scene.masks import Freedom
from ..scene.surface import Surface, mesh_of
from ..settings import Options
from . import skin
from .channels import Channel, active_name


class Weights(Channel):
    """A column for each group that may change. A vertex joins or leaves a group as its weight passes the least.

    Besides the chosen groups, those are their mirror images, which need not exist yet, and the groups that make up
    a sum of one with them.
    """

    def __init__(self, obj: Object, options: Options) -> None:
        mesh, bones, tools = mesh_of(obj), rigs.bones(obj), _tool_settings()
        deforming = [each.name for each in obj.vertex_groups if _deforms(each.name, bones)]
        chosen = _chosen(obj, options, deforming)
        self._limit = options.max_influences if options.all_bones else None
        self._is_normalized = options.all_bones or (
            tools.use_auto_normalize and chosen[0] in deforming and len(deforming) > 1
        )
        self._is_skin = self._is_normalized or chosen[0] in (bones or ())
        self._joins_seams = options.weld
        groups = deforming if self._is_normalized else chosen
        images = {name: _image_name(obj, name, bones) for name in groups}
        images |= {image: name for name, image in images.items()}
        self._groups = list(images)
        self._mirror = skin.Mirror.of(mesh, [*map(self._groups.index, images.values())]) if mesh.use_mirror_x else None
        self._is_chosen = np.isin(self._groups, chosen)
        super().__init__(obj, "All Bones" if options.all_bones else chosen[0])
        self._is_sent = self._with_images(self._before.any(axis=0) | (np.array(self._groups) == chosen[0]))

    def values(self, obj: Object, from_selection: bool = False) -> Array:
        """Empty groups stay empty, so the solver is spared them."""
        return np.asarray(self._before[:, self._is_sent])

    def anchors(self, obj: Object, selected: Array) -> tuple[Array, Array]:
        if self._mirror is None:
            return super().anchors(obj, selected)
        is_selected = np.isin(np.arange(len(self._before)), selected)
        is_set = np.broadcast_to(is_selected[:, np.newaxis], self._before.shape)
        vertices = np.flatnonzero(is_selected | self._mirror.image(is_set)[:, 0])
        return vertices, self._mirror.complete(self._before, is_set)[vertices][:, self._is_sent]

    def smoothed(self, obj: Object, values: Array, contrast: float) -> Array:
        table = self._widened(values)
        if self._is_skin:
            table = skin.without_ripples(table, self._before, self._edges(obj))
        # A vertex without any weight would go wholly to the first bone whose faintest weight reaches it.
        return np.asarray(table * self._before.any(axis=1, keepdims=True)) if self._is_normalized else table

    def filled(self, obj: Object, values: Array, selected: Array, reached: Array) -> Array:
        return super().filled(obj, self._widened(values), selected, reached)

    def replace(self, obj: Object, values: Array, freedom: Freedom) -> bool:
        is_locked = np.array([getattr(obj.vertex_groups.get(name), "lock_weight", False) for name in self._groups])
        wanted = spread = self._blended(values, freedom.vertices)
        is_free = np.broadcast_to(freedom.vertices[:, np.newaxis] > 0, spread.shape)
        is_set = is_free & self._is_chosen
        if self._mirror is not None:
            wanted, spread = (self._in_range(self._mirror.complete(spread, where)) for where in (is_set, is_free))
            is_open = Freedom.of(mesh_of(obj), "OBJECT", heeds_selection=False).vertices > 0
            is_set |= self._mirror.image(is_set) & is_open[:, np.newaxis]
        table = np.where(is_set & ~is_locked, wanted, self._before)
        if self._is_normalized:
            is_due = (is_set if self._limit else table != self._before).any(axis=1, keepdims=True)
            table = skin.limited(table, is_locked, self._limit) if self._limit else table
            table = skin.normalized(table, self._with_images(self._is_chosen) & ~is_locked, is_locked, spread)
            # A vertex that would be left without a bone keeps those that it has.
            table = np.where(is_due & table[:, ~is_locked].any(axis=1, keepdims=True), table, self._before)
        return self._changes_to(obj, table)

    def notes(self) -> list[str]:
        lone = 0 if self._mirror is None else int((self._mirror.vertices < 0).sum())
        return [f"X Mirror left out {lone} vertices, which have no mirror image"] if lone else []

    def preview(self, obj: Object) -> Array | None:
        return None if self._limit else colors.ramp(self._stored(obj)[:, self._groups.index(self.name)])

    def _with_images(self, columns: Array) -> Array:
        return columns if self._mirror is None else np.asarray(columns | columns[self._mirror.columns])

    def _widened(self, values: Array) -> Array:
        table = np.zeros(self._before.shape)
        table[:, self._is_sent] = values
        return table

    def _edges(self, obj: Object) -> Array:
        """The mesh's edges, and links across its seams if those are joined."""
        edges = read(mesh_of(obj).edges, "vertices", np.int32, 2)
        if not self._joins_seams:
            return edges
        twins = Surface.of(obj).first_twins()
        return np.concatenate([edges, np.column_stack([np.arange(len(twins)), twins])])

    def _is_on_corners(self, obj: Object) -> bool:
        return False

    def _in_range(self, values: Array) -> Array:
        return np.where(values < layers.LEAST_WEIGHT, 0, np.minimum(values, 1))

    def _stored(self, obj: Object) -> Array:
        return layers.weights(mesh_of(obj), [obj.vertex_groups.find(name) for name in self._groups])

    def _store(self, obj: Object, values: Array) -> None:
        active = obj.vertex_groups.active_index
        for name, old, new in zip(self._groups, self._before.T, values.T, strict=True):
            if (old != new).any():
                layers.put_weights(obj.vertex_groups.get(name) or obj.vertex_groups.new(name=name), new, old != new)
        obj.vertex_groups.active_index = active


def _tool_settings() -> Any:
    scene: Any = bpy.context.scene
    return scene.tool_settings


def _deforms(name: str, bones: set[str] | None) -> bool:
    """Without an armature every group counts, as in Blender's own tools, but for the add-on's."""
    return name != names.PATTERN_WEIGHTS if bones is None else name in bones


def _chosen(obj: Object, options: Options, deforming: list[str]) -> list[str]:
    if options.all_bones:
        if not (unlocked := [name for name in deforming if not obj.vertex_groups[name].lock_weight]):
            raise Refusal("The mesh has no unlocked vertex group of a deforming bone; bind it, or unlock some")
        return unlocked
    name = options.vertex_group or active_name(obj.vertex_groups.active, "vertex group")
    if layers.group(obj, name).lock_weight:
        raise Refusal(f"The vertex group '{name}' is locked; unlock it first")
    return [name]


def _image_name(obj: Object, name: str, bones: set[str] | None) -> str:
    """The group that X Mirror pairs with this one. A bone's group is only paired with another bone's."""
    if not (mesh_of(obj).use_mirror_x and mesh_of(obj).use_mirror_vertex_groups):
        return name
    flipped = str(bpy.utils.flip_name(name))
    return flipped if _deforms(flipped, bones) == _deforms(name, bones) else name

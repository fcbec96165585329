# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries a mesh's UVs, attributes, weights and shape keys over to a new mesh of the same shape."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Mesh, Object

from .. import names
from ..scene import layers, rest
from ..scene.arrays import Array, read, write
from ..scene.sides import Sides
from ..scene.surface import Surface, mesh_of

FACE_SETS = ".sculpt_face_set"
# Blender renamed this attribute in version 4.5.
SEAMS = (".uv_seam", "uv_seam")
_KEY_SETTINGS = (
    "interpolation",
    "lock_shape",
    "mute",
    "slider_min",
    "slider_max",
    "slider_min",
    "value",
    "vertex_group",
)


@dataclass(frozen=True)
class Origins:
    """Where the parts of a new mesh lie on the old triangles."""

    # For each face corner, a triangle and barycentric coordinates in it.
    homes: Array
    shares: Array
    # For each vertex, the face corner whose place it takes its data from.
    corners: Array
    # For each face, a triangle.
    parents: Array
    # For each edge, the old edge that it runs along, or -1.
    edges: Array


class Carried:
    """Holds a copy of the data, and no Blender data."""

    def __init__(self, obj: Object, mesh: Mesh, surface: Surface, wanted: str) -> None:
        """Results of the add-on are left behind, but for the attribute `wanted`."""
        self.sides = Sides(mesh, surface)
        self.layers = {
            item.name: (item.domain, item.data_type, layers.get(mesh, item.name))
            for item in mesh.attributes
            if item.data_type in layers.LAYOUTS and (item.name == wanted or _is_users(item.name))
        }
        groups = [group for group in obj.vertex_groups if group.name != names.PATTERN_WEIGHTS]
        self._groups = {group.name: group.lock_weight for group in groups}
        self._active_group = getattr(obj.vertex_groups.active, "name", "")
        self._weights = layers.weights(mesh, [group.index for group in groups])
        self._offsets = {
            key.name: layers.get(mesh, rest.key_attribute(index)) - read(mesh.vertices, "co", np.float32, 3)
            for index, key in enumerate(rest.keys(obj))
            if rest.key_attribute(index) in mesh.attributes
        }
        paints, maps = mesh.color_attributes, mesh.uv_layers
        self._colors = paints.active_color_name, paints.default_color_name
        self._maps = getattr(maps.active, "name", ""), next((each.name for each in maps if each.active_render), "")

    def jumps(self, wanted: Iterable[str]) -> Array:
        """Whether any of these attributes jumps at each joint of the sides, or marks it."""
        found = [self.sides.jumps(self.layers[name][0], self.layers[name][2]) for name in wanted if name in self.layers]
        return np.asarray(np.any([np.zeros(len(self.sides.joints), bool), *found], axis=0))

    def on(self, domain: str) -> list[str]:
        return [name for name, layer in self.layers.items() if layer[0] == domain]

    def regions(self) -> Array:
        """A number for each triangle, which it shares only with those that refining may merge it with."""
        is_cut, faces = self.jumps(self.layers), self.sides.surface.faces
        parts, pairs = self.sides.parts(is_cut), self.sides.joints[is_cut] // 3
        # A seam can end inside a part, or have it on both sides. The faces along it then stand alone.
        slit = pairs[parts[pairs[:, 0]] == parts[pairs[:, 1]]]
        return np.where(np.isin(faces, faces[slit]), len(parts) + faces, parts)

    def at_corners(self, values: Array, origins: Origins) -> Array:
        return _mixed(values, self.sides.corners[origins.homes], origins.shares)

    def onto(self, obj: Object, origins: Origins) -> None:
        mesh = mesh_of(obj)
        for name, (domain, data_type, values) in self.layers.items():
            layers.add(mesh, name, data_type, domain, self._values(domain, values, origins))
        for (name, is_locked), weights in zip(self._groups.items(), self._weights.T, strict=True):
            group, values = obj.vertex_groups.new(name=name), self._values("POINT", weights, origins)
            layers.put_weights(group, values, values >= layers.LEAST_WEIGHT)
            group.lock_weight = is_locked
        if self._active_group in self._groups:
            obj.vertex_groups.active_index = obj.vertex_groups.find(self._active_group)
        self._choose_active(mesh)

    def keys_onto(self, obj: Object, source: Object, origins: Origins) -> list[str]:
        """The keys get their settings and animation from `source`. Returns what the user should be told."""
        points, keys = read(mesh_of(obj).vertices, "co", np.float32, 3), rest.keys(source)
        made: dict[str, Any] = {}
        for key in (key for key in keys if key.name in self._offsets):
            made[key.name] = obj.shape_key_add(name=key.name, from_mix=False)
            write(made[key.name].data, "co", points + self._values("POINT", self._offsets[key.name], origins))
            # Each end of the slider's range is held short of the other, so the first is set twice.
            for name in _KEY_SETTINGS:
                setattr(made[key.name], name, getattr(key, name))
        for key in (key for key in keys if key.name in made and key.relative_key.name in made):
            made[key.name].relative_key = made[key.relative_key.name]
        if made:
            _animate_like(mesh_of(obj).shape_keys, mesh_of(source).shape_keys)
        lost = [key.name for key in keys if key.name not in made]
        return [f"The shape key '{name}' is left out, since with it the modifiers make other vertices" for name in lost]

    def _values(self, domain: str, values: Array, origins: Origins) -> Array:
        surface = self.sides.surface
        if domain == "FACE":
            return np.asarray(values[surface.faces[origins.parents]])
        if domain == "EDGE":
            return np.asarray(np.concatenate([values, np.zeros_like(values[:1])])[origins.edges])
        if domain == "CORNER":
            return self.at_corners(values, origins)
        return _mixed(values, surface.triangles[origins.homes[origins.corners]], origins.shares[origins.corners])

    def _choose_active(self, mesh: Mesh) -> None:
        paints: Any = mesh.color_attributes
        paints.active_color_name, paints.default_color_name = (name if name in paints else "" for name in self._colors)
        for layer in mesh.uv_layers:
            if layer.name == self._maps[0]:
                mesh.uv_layers.active = layer
            if layer.name == self._maps[1]:
                layer.active_render = True


def _is_users(name: str) -> bool:
    if name.startswith("."):
        return name in (FACE_SETS, *SEAMS, names.BASIS)
    return not (names.is_result(name) or name in ("position", "custom_normal", names.PATTERN_COLOR))


def _mixed(values: Array, rows: Array, shares: Array) -> Array:
    """Whole numbers and flags cannot be blended, and come from the nearest corner."""
    if values.dtype.kind != "f":
        return np.asarray(values[rows[np.arange(len(rows)), shares.argmax(axis=1)]])
    return np.asarray(np.einsum("pk,pk...->p...", shares, values[rows]))


def _animate_like(keys: Any, old: Any) -> None:
    keys.use_relative, keys.eval_time = old.use_relative, old.eval_time
    if old.animation_data is None:
        return
    animation = keys.animation_data_create()
    _play_like(animation, old.animation_data)
    for old_track in old.animation_data.nla_tracks:
        track = animation.nla_tracks.new()
        track.name, track.mute = old_track.name, old_track.mute
        for old_strip in (each for each in old_track.strips if each.action):
            strip = track.strips.new(old_strip.name, int(old_strip.frame_start), old_strip.action)
            _play_like(strip, old_strip)
            for name in ("action_frame_start", "action_frame_end", "scale", "repeat", "blend_type", "extrapolation"):
                setattr(strip, name, getattr(old_strip, name))
    for driver in old.animation_data.drivers:
        variables = animation.drivers.from_existing(src_driver=driver).driver.variables
        # A corrective key is driven by the other keys of its own mesh.
        for target in (target for variable in variables for target in variable.targets if target.id == old):
            target.id = keys


def _play_like(player: Any, old: Any) -> None:
    player.action = old.action
    # Actions have slots from Blender 4.4 on.
    if getattr(old, "action_slot", None) is not None:
        player.action_slot = old.action_slot

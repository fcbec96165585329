# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a mesh's pattern to use: as a colour attribute, a material, a vertex group, displacement or curves."""

from collections.abc import Callable, Iterable
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Mesh, Object

from .. import names
from ..errors import Refusal
from ..scene import layers, rest, seen
from ..scene.arrays import Array
from ..scene.surface import Surface, custom, mesh_of, settings_of, stretch_of
from . import attributes, children, colors, crests, edits, materials

# A pattern has unit variance, so a grid's peaks are at 2.
PEAK = 2.2
# Shares of the wavelength: the height of displacement, and the radius of a cord along a crest.
_HEIGHT, _CORD = 0.3, 0.12
# What solid views colour by when they show a pattern.
_PATTERN_SHADINGS = ("VERTEX", "TEXTURE")


def pattern_of(obj: Object, mesh: Mesh | None = None) -> Array:
    """On the object's own mesh, or on one that was made from that."""
    mesh = mesh or mesh_of(obj)
    if layers.kind(mesh, names.PATTERN) != ("POINT", "FLOAT"):
        raise Refusal(f"'{obj.name}' has no pattern; make one first")
    return layers.get(mesh, names.PATTERN)


def _store_color(obj: Object) -> list[str]:
    return attributes.store(mesh_of(obj), {names.PATTERN_COLOR: colors.pattern(pattern_of(obj))})


def as_color(obj: Object) -> list[str]:
    mesh, notes = mesh_of(obj), _store_color(obj)
    paints: Any = mesh.color_attributes
    paints.active_color_name = names.PATTERN_COLOR
    if paints.default_color_name not in paints:
        paints.default_color_name = names.PATTERN_COLOR
    color_solid_views("VERTEX")
    settings_of(mesh).preview = "NONE"
    mesh.update_tag()
    return notes


def color_solid_views(color_type: str) -> None:
    for shading in _solid_views():
        if shading.color_type != color_type:
            screen = custom(bpy.context.screen)
            if shading.color_type not in _PATTERN_SHADINGS or names.SHADING not in screen:
                screen[names.SHADING] = shading.color_type
            shading.color_type = color_type


def restore_shading() -> None:
    before = custom(bpy.context.screen).pop(names.SHADING, None) if bpy.context.screen else None
    for shading in _solid_views() if before else ():
        if shading.color_type in _PATTERN_SHADINGS:
            shading.color_type = before


def _solid_views() -> list[Any]:
    spaces = [area.spaces.active for area in bpy.context.screen.areas] if bpy.context.screen else []
    views = [space.shading for space in spaces if isinstance(space, bpy.types.SpaceView3D)]
    return [shading for shading in views if shading.type == "SOLID"]


def as_material(obj: Object) -> list[str]:
    pattern_of(obj)
    return materials.wear(obj, materials.for_attribute())


def as_vertex_group(obj: Object) -> list[str]:
    mesh = mesh_of(obj)
    notes: list[str] = []
    weights = (0.5 + 0.5 * pattern_of(obj) / PEAK).clip(0, 1).astype(np.float32)
    group = obj.vertex_groups.get(names.PATTERN_WEIGHTS)
    if group is not None:
        old = layers.weights(mesh, [group.index])[:, 0]
        if group.lock_weight or edits.differs(mesh, group.name, old) is not False:
            kept = obj.vertex_groups.new(name=names.edited(group.name))
            layers.put_weights(kept, old, old > 0)
            notes.append(f"Your changes to '{group.name}' are kept, as '{kept.name}'")
    group = obj.vertex_groups.get(names.PATTERN_WEIGHTS) or obj.vertex_groups.new(name=names.PATTERN_WEIGHTS)
    layers.put_weights(group, weights, np.ones(len(weights), bool))
    edits.record(mesh, group.name, weights)
    return notes


def displacement(obj: Object) -> Any:
    """The modifier that displaces by the pattern, if there is one."""
    modifiers: Any = obj.modifiers
    return next(
        (item for item in modifiers if item.type == "DISPLACE" and item.vertex_group == names.PATTERN_WEIGHTS), None
    )


def as_displacement(obj: Object) -> list[str]:
    notes = as_vertex_group(obj)
    if displacement(obj) is None:
        modifier: Any = obj.modifiers.new(names.PATTERN_USE, "DISPLACE")
        modifier.vertex_group, modifier.mid_level = names.PATTERN_WEIGHTS, 0
        modifier.strength = _HEIGHT * wavelength_of(obj) / _scale(obj)
    return notes


def wavelength_of(obj: Object) -> float:
    return float(custom(mesh_of(obj)).get(names.WAVELENGTH, obj.dimensions.length / 30))


def _scale(obj: Object) -> float:
    return float(np.linalg.det(stretch_of(obj)) ** (1 / 3))


def as_curves(obj: Object) -> list[str]:
    pattern_of(obj)
    if _is_grid(obj):
        raise Refusal("A grid has no crests to follow; set Kind to Stripes, and press Pattern again")
    with seen.shown(obj, without=displacement(obj)), rest.mixed(obj) as mesh:
        if settings_of(mesh_of(obj)).weld:
            seen.weld(mesh)
        surface = Surface.of(obj, mesh)
        lines = crests.trace(surface, pattern_of(obj, mesh), wavelength_of(obj))
    depth = _CORD * wavelength_of(obj) / _scale(obj)
    notes = children.show_lines(obj, names.CRESTS, [surface.to_local(line) for line in lines], depth)
    return notes if lines else [*notes, "The pattern has no crests; it may be masked everywhere"]


def _is_grid(obj: Object) -> bool:
    return bool(custom(mesh_of(obj)).get(names.PATTERN_KIND) == "GRID")


USES: dict[str, Callable[[Object], list[str]]] = {
    "COLOR": as_color,
    "MATERIAL": as_material,
    "VERTEX_GROUP": as_vertex_group,
    "DISPLACEMENT": as_displacement,
    "CURVES": as_curves,
}


def store(obj: Object, earlier: Object, values: Array, wavelength: float, kind: str) -> list[str]:
    """Gives the object a pattern, and puts it to the uses that the pattern of `earlier` had, which may be the same."""
    mesh, height = mesh_of(obj), _HEIGHT * wavelength_of(earlier) / _scale(earlier)
    notes = attributes.store(mesh, {names.PATTERN: values})
    mesh[names.WAVELENGTH], mesh[names.PATTERN_KIND], settings_of(mesh).preview = wavelength, kind, "PATTERN"
    if earlier.type != "MESH":
        return notes
    if names.PATTERN_COLOR in mesh_of(earlier).attributes:
        notes += _store_color(obj)
    if mesh_of(earlier).color_attributes.active_color_name == names.PATTERN_COLOR:
        notes += as_color(obj)
    if names.PATTERN_WEIGHTS in earlier.vertex_groups:
        notes += as_vertex_group(obj)
    # A height that is still the one for the earlier wavelength was not touched by the user.
    if (modifier := displacement(obj)) is not None and np.isclose(modifier.strength, height, atol=0):
        modifier.strength = _HEIGHT * wavelength / _scale(obj)
    if children.find(earlier, names.CRESTS) is not None:
        notes += children.remove(obj, names.CRESTS) if _is_grid(obj) else as_curves(obj)
    return notes


def is_read(mesh: Mesh, name: str) -> bool:
    """Whether a material of the mesh, or any node group, reads the attribute."""
    owners = [obj for obj in bpy.data.objects if obj.type == "MESH" and obj.data == mesh]
    return is_read_by([slot.material for obj in owners for slot in obj.material_slots], name)


def is_read_by(worn: Iterable[Material | None], name: str) -> bool:
    trees = (*(each.node_tree for each in worn if each), *bpy.data.node_groups)
    return any(materials.reads(tree, name) for tree in trees)

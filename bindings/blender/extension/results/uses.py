# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a mesh's pattern to use: as a colour attribute, a material, a vertex group or displacement."""

from collections.abc import Callable, Iterable
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Mesh, Object

from .. import names
from ..errors import Refusal
from ..scene import layers
from ..scene.arrays import Array
from ..scene.surface import custom, mesh_of, settings_of, stretch_of
from . import attributes, colors, edits

# A pattern has unit variance, so a grid's peaks are at 2.
_PEAK = 2.2
# The height of displacement, as a share of the wavelength.
_HEIGHT = 0.3


def _pattern(obj: Object) -> Array:
    if layers.kind(mesh_of(obj), names.PATTERN) != ("POINT", "FLOAT"):
        raise Refusal(f"'{obj.name}' has no pattern; make one first")
    return layers.get(mesh_of(obj), names.PATTERN)


def _store_color(obj: Object) -> list[str]:
    return attributes.store(mesh_of(obj), {names.PATTERN_COLOR: colors.pattern(_pattern(obj))})


def as_color(obj: Object) -> list[str]:
    mesh, notes = mesh_of(obj), _store_color(obj)
    paints: Any = mesh.color_attributes
    paints.active_color_name = names.PATTERN_COLOR
    if paints.default_color_name not in paints:
        paints.default_color_name = names.PATTERN_COLOR
    for shading in _solid_views():
        if shading.color_type != "VERTEX":
            custom(bpy.context.screen)[names.SHADING], shading.color_type = shading.color_type, "VERTEX"
    settings_of(mesh).preview = "NONE"
    mesh.update_tag()
    return notes


def restore_shading() -> None:
    before = custom(bpy.context.screen).pop(names.SHADING, None) if bpy.context.screen else None
    for shading in _solid_views() if before else ():
        if shading.color_type == "VERTEX":
            shading.color_type = before


def _solid_views() -> list[Any]:
    spaces = [area.spaces.active for area in bpy.context.screen.areas] if bpy.context.screen else []
    views = [space.shading for space in spaces if isinstance(space, bpy.types.SpaceView3D)]
    return [shading for shading in views if shading.type == "SOLID"]


def as_material(obj: Object) -> list[str]:
    """The material is linked to the object, which leaves the mesh's own materials beneath it."""
    _pattern(obj)
    material, notes = _material(), []
    if not obj.material_slots:
        mesh_of(obj).materials.append(material)
    for slot in obj.material_slots:
        if slot.material != material:
            if slot.link == "OBJECT" and slot.material is not None:
                slot.material.use_fake_user = True
                notes.append(f"The material '{slot.material.name}' was replaced, and is kept in the file")
            slot.link, slot.material = "OBJECT", material
    return notes


def _material() -> Material:
    materials: Any = bpy.data.materials
    material = materials.get((names.PATTERN_USE, None))
    if material is None or not _reads(material.node_tree, names.PATTERN):
        material = materials.new(names.PATTERN_USE)
        if material.node_tree is None:
            material.use_nodes = True
        nodes, links = material.node_tree.nodes, material.node_tree.links
        shader = next(node for node in nodes if node.type == "BSDF_PRINCIPLED")
        chain = [nodes.new(f"ShaderNode{kind}") for kind in ("Attribute", "MapRange", "ValToRGB")]
        source, scale, ramp = chain
        for node, offset in zip(chain, (-700, -500, -300), strict=True):
            node.location = shader.location.x + offset, shader.location.y
        source.attribute_name = names.PATTERN
        scale.inputs[1].default_value, scale.inputs[2].default_value = -colors.PATTERN_EDGE, colors.PATTERN_EDGE
        for stop, color in zip(ramp.color_ramp.elements, colors.PATTERN, strict=True):
            stop.color = (*color, 1)
        links.new(source.outputs[2], scale.inputs[0])
        links.new(scale.outputs[0], ramp.inputs[0])
        links.new(ramp.outputs[0], shader.inputs["Base Color"])
    return material  # type: ignore[no-any-return]


def as_vertex_group(obj: Object) -> list[str]:
    mesh = mesh_of(obj)
    notes: list[str] = []
    weights = (0.5 + 0.5 * _pattern(obj) / _PEAK).clip(0, 1).astype(np.float32)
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
        scale = np.linalg.det(stretch_of(obj)) ** (1 / 3)
        modifier.vertex_group, modifier.mid_level = names.PATTERN_WEIGHTS, 0
        modifier.strength = _HEIGHT * custom(mesh_of(obj)).get(names.WAVELENGTH, obj.dimensions.length / 30) / scale
    return notes


USES: dict[str, Callable[[Object], list[str]]] = {
    "COLOR": as_color,
    "MATERIAL": as_material,
    "VERTEX_GROUP": as_vertex_group,
    "DISPLACEMENT": as_displacement,
}


def refresh(obj: Object, earlier: Object) -> list[str]:
    """Puts the object's new pattern to the uses that the pattern of `earlier` had, which may be the same object."""
    notes = []
    if names.PATTERN_COLOR in mesh_of(earlier).attributes:
        notes += _store_color(obj)
    if mesh_of(earlier).color_attributes.active_color_name == names.PATTERN_COLOR:
        notes += as_color(obj)
    if names.PATTERN_WEIGHTS in earlier.vertex_groups:
        notes += as_displacement(obj) if displacement(earlier) else as_vertex_group(obj)
    return notes


def is_read(mesh: Mesh, name: str) -> bool:
    """Whether a material of the mesh, or any node group, reads the attribute."""
    owners = [obj for obj in bpy.data.objects if obj.type == "MESH" and obj.data == mesh]
    return is_read_by([slot.material for obj in owners for slot in obj.material_slots], name)


def is_read_by(materials: Iterable[Material | None], name: str) -> bool:
    trees = (*(each.node_tree for each in materials if each), *bpy.data.node_groups)
    return any(_reads(tree, name) for tree in trees)


def _reads(tree: Any, name: str) -> bool:
    return any(
        name in (getattr(node, "attribute_name", None), getattr(node, "layer_name", None))
        or (node.type == "INPUT_ATTRIBUTE" and node.inputs[0].default_value == name)
        for node in (tree.nodes if tree else ())
    )

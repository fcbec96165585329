# SPDX-License-Identifier: GPL-3.0-or-later
"""The materials that show a pattern: from the mesh's attribute, or from an image that it was baked to."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Object

from .. import names
from ..scene.arrays import Array
from ..scene.surface import custom, mesh_of
from . import colors, edits


def wear(obj: Object, material: Material) -> list[str]:
    """The material is linked to the object, which leaves the mesh's own materials beneath it."""
    notes = []
    if not obj.material_slots:
        mesh_of(obj).materials.append(material)
    for slot in obj.material_slots:
        if slot.material != material:
            if slot.link == "OBJECT" and slot.material is not None:
                slot.material.use_fake_user = True
                notes.append(f"The material '{slot.material.name}' was replaced, and is kept in the file")
            slot.link, slot.material = "OBJECT", material
    return notes


def reads(tree: Any, name: str) -> bool:
    """Whether the node tree reads the attribute."""
    return any(
        name in (getattr(node, "attribute_name", None), getattr(node, "layer_name", None))
        or (node.type == "INPUT_ATTRIBUTE" and node.inputs[0].default_value == name)
        for node in (tree.nodes if tree else ())
    )


def for_attribute() -> Material:
    """One material serves all meshes."""
    known: Any = bpy.data.materials
    material: Material | None = known.get((names.PATTERN_USE, None))
    if material is None or not reads(material.node_tree, names.PATTERN):
        material, (source, scale, ramp) = _new(names.PATTERN_USE, ("Attribute", 2), ("MapRange", 0), ("ValToRGB", 0))
        source.attribute_name = names.PATTERN
        scale.inputs[1].default_value, scale.inputs[2].default_value = -colors.PATTERN_EDGE, colors.PATTERN_EDGE
        for stop, color in zip(ramp.color_ramp.elements, colors.PATTERN, strict=True):
            stop.color = (*color, 1)
    return material


def image_node(obj: Object) -> Any:
    """The node that gives the object a baked pattern, if it wears one."""
    worn: list[Any] = [slot.material for slot in obj.material_slots if slot.material and not slot.material.library]
    nodes = (each.node_tree.nodes.get(names.PATTERN_USE) for each in worn if each.get(names.ROLE) == names.IMAGE)
    return next((node for node in nodes if node is not None and node.type == "TEX_IMAGE"), None)


def wear_image(obj: Object, values: Array) -> list[str]:
    """The object's earlier material gets the new image, unless another mesh wears it too."""
    name, node, notes = f"{obj.name} Pattern", image_node(obj), []
    others = (other for other in bpy.data.objects if other.data != obj.data)
    if node is None or any(image_node(other) == node for other in others):
        material, (node,) = _new(name, ("TexImage", 0))
        material[names.ROLE], node.name = names.IMAGE, names.PATTERN_USE
        notes += wear(obj, material)
    if (old := node.image) is not None:
        node.image = None
        if custom(old).get(names.MADE) != _fingerprint(old):
            old.use_fake_user = True
            notes.append(f"Your changes to the image '{old.name}' are kept in the file")
        elif not old.users:
            bpy.data.images.remove(old)
    node.image = _image(name, values)
    return notes


def _new(name: str, *kinds: tuple[str, int]) -> tuple[Material, list[Any]]:
    """A material with a row of nodes, each of which passes the output of that number on, toward the base colour."""
    material: Any = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    nodes, links = material.node_tree.nodes, material.node_tree.links
    shader = next(node for node in nodes if node.type == "BSDF_PRINCIPLED")
    row = [nodes.new(f"ShaderNode{kind}") for kind, _ in kinds]
    for place, (node, (_, output), following) in enumerate(zip(row, kinds, [*row[1:], shader], strict=True)):
        node.location = shader.location.x - 100 - 200 * (len(row) - place), shader.location.y
        links.new(node.outputs[output], following.inputs[0])
    return material, row


def _image(name: str, values: Array) -> Any:
    """It is packed, so the file holds it."""
    image: Any = bpy.data.images.new(name, len(values), len(values))
    image.pixels.foreach_set(colors.pattern_in_srgb(values.ravel()).ravel())
    image.pack()
    image[names.MADE] = _fingerprint(image)
    return image


def _fingerprint(image: Any) -> str:
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    return edits.fingerprint(pixels)

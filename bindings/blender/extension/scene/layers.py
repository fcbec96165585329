# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads and writes a mesh's attributes and vertex groups as arrays."""

from typing import Any

import bmesh
import numpy as np
from bpy.types import Mesh, Object, VertexGroup

from ..errors import Refusal
from .arrays import Array, read, write

# For each type of attribute: the property that holds a value, its type and its shape.
LAYOUTS: dict[str, tuple[str, type, tuple[int, ...]]] = {
    "BOOLEAN": ("value", bool, ()),
    "BYTE_COLOR": ("color", np.float32, (4,)),
    "FLOAT": ("value", np.float32, ()),
    "FLOAT2": ("vector", np.float32, (2,)),
    "FLOAT_COLOR": ("color", np.float32, (4,)),
    "FLOAT_VECTOR": ("vector", np.float32, (3,)),
    "INT": ("value", np.int32, ()),
    "INT8": ("value", np.int32, ()),
}
# Blender's attributes for what is selected, hidden or sharp, and their domains.
FLAGS = {"sharp_edge": "EDGE"} | {
    f".{flag}_{part}": domain
    for flag in ("select", "hide")
    for part, domain in (("vert", "POINT"), ("edge", "EDGE"), ("poly", "FACE"))
}
# A smaller weight moves nothing that can be seen, but would count against an exporter's limit of bones for a vertex.
LEAST_WEIGHT = 1e-3


def kind(mesh: Mesh, name: str) -> tuple[str, str] | None:
    """The attribute's domain and type, if it exists."""
    attribute = mesh.attributes.get(name)
    return None if attribute is None else (attribute.domain, attribute.data_type)


def get(mesh: Mesh, name: str) -> Array:
    """In Edit Mode, this and `put` take only floats and float colours on vertices."""
    attribute: Any = mesh.attributes[name]
    key, dtype, shape = LAYOUTS[attribute.data_type]
    if not mesh.is_editmode:
        return read(attribute.data, key, dtype, *shape)
    editable = bmesh.from_edit_mesh(mesh)
    layer = _edit_layer(editable, attribute)
    return np.array([vertex[layer][:] if shape else vertex[layer] for vertex in editable.verts], dtype)


def put(mesh: Mesh, name: str, values: Array) -> None:
    attribute: Any = mesh.attributes[name]
    key, dtype, _ = LAYOUTS[attribute.data_type]
    if not mesh.is_editmode:
        write(attribute.data, key, values, dtype)
        return
    editable = bmesh.from_edit_mesh(mesh)
    layer = _edit_layer(editable, attribute)
    for vertex, value in zip(editable.verts, values.tolist(), strict=True):
        vertex[layer] = value
    bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)


def add(mesh: Mesh, name: str, data_type: Any, domain: Any, values: Array) -> None:
    if name not in mesh.attributes:
        mesh.attributes.new(name, data_type, domain)
    put(mesh, name, values)


def put_flags(mesh: Mesh, name: str, values: Array) -> None:
    """Sets one of `FLAGS`.

    When Blender 5.0 makes a mesh's edges, it gives their selection the wrong type, and then crashes if that is set.
    """
    if kind(mesh, name) not in (None, (FLAGS[name], "BOOLEAN")):
        mesh.attributes.remove(mesh.attributes[name])
    add(mesh, name, "BOOLEAN", FLAGS[name], values)


def _edit_layer(editable: Any, attribute: Any) -> Any:
    return getattr(editable.verts.layers, attribute.data_type.lower())[attribute.name]


def group(obj: Object, name: str) -> VertexGroup:
    if (found := obj.vertex_groups.get(name)) is None:
        raise Refusal(f"The mesh has no vertex group '{name}'")
    return found


def weights(mesh: Mesh, groups: list[int]) -> Array:
    """A column for each of the vertex groups, which is zero outside the group."""
    table = np.zeros((len(mesh.vertices), len(groups)), np.float32)
    columns = {index: column for column, index in enumerate(groups)}
    for row, vertex in enumerate(mesh.vertices if groups else ()):
        for item in vertex.groups:
            if item.group in columns:
                table[row, columns[item.group]] = item.weight
    return table


def weights_of(obj: Object, mesh: Mesh, name: str) -> Array:
    """One group of the object, on its own mesh or on one that was made from that."""
    return weights(mesh, [group(obj, name).index])[:, 0]


def put_weights(group: VertexGroup, values: Array, where: Array) -> None:
    """Sets the weights of the mask `where`. A vertex of weight zero leaves the group."""
    group.remove(np.flatnonzero(where & (values <= 0)).tolist())
    for vertex in np.flatnonzero(where & (values > 0)).tolist():
        group.add([vertex], values[vertex], "REPLACE")

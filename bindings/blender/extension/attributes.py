# SPDX-License-Identifier: GPL-3.0-or-later
"""Stores results as attributes, and shows them as colours. The mesh must be in object mode."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh

from . import colors, names
from .arrays import Array, read, write
from .errors import Refusal
from .surface import mesh_of

# An attribute's domain, its type, and the property that holds its values.
_FLOATS = ("POINT", "FLOAT", "value")
_KINDS: dict[str, Any] = {
    names.COLOR: ("POINT", "FLOAT_COLOR", "color"),
    names.FIELD: ("POINT", "FLOAT_VECTOR", "vector"),
    names.GUIDE: ("EDGE", "BOOLEAN", "value"),
    names.SINGULARITY: ("FACE", "FLOAT", "value"),
}


def _check_names(mesh: Mesh, wanted: Iterable[str]) -> None:
    """Attributes and vertex groups share their names, and Blender would silently give an attribute another."""
    owner = next((obj for obj in bpy.data.objects if obj.type == "MESH" and mesh_of(obj) == mesh), None)
    for name in wanted:
        if owner is not None and name in owner.vertex_groups:
            raise Refusal(f"A vertex group has the name '{name}', which a result needs; rename the group")


def store(mesh: Mesh, arrays: Mapping[str, Array], preview: Array | None = None) -> None:
    """Writes all of the arrays or none, in place of any attributes of their names, and shows the colours `preview`."""
    arrays = arrays if preview is None else {**arrays, names.COLOR: preview}
    _check_names(mesh, arrays)
    # A new attribute would become the active one, which is what the user's next step may work on.
    active = getattr(mesh.attributes.active, "name", None)
    for name, values in arrays.items():
        domain, data_type, key = _KINDS.get(name, _FLOATS)
        attribute: Any = mesh.attributes.get(name)
        if attribute is not None and (attribute.data_type, attribute.domain) != (data_type, domain):
            mesh.attributes.remove(attribute)
            attribute = None
        if attribute is None:
            attribute = mesh.attributes.new(name, data_type, domain)
        write(attribute.data, key, values, bool if data_type == "BOOLEAN" else np.float32)
    if active is not None and mesh.attributes.active != mesh.attributes[active]:
        mesh.attributes.active = mesh.attributes[active]
    if preview is not None:
        show(mesh, names.COLOR)
    mesh.update()


def remove(mesh: Mesh, is_unwanted: Callable[[str], bool]) -> None:
    # Removing one attribute invalidates references to the others.
    for name in [attribute.name for attribute in mesh.attributes if is_unwanted(attribute.name)]:
        mesh.attributes.remove(mesh.attributes[name])
    mesh.update()


def show(mesh: Mesh, name: str) -> None:
    """Makes a colour attribute the active one, and has the window's solid views draw it."""
    mesh.color_attributes.active_color = mesh.color_attributes[name]
    mesh.update()
    for area in bpy.context.screen.areas if bpy.context.screen else ():
        space = area.spaces.active
        if isinstance(space, bpy.types.SpaceView3D) and space.shading.type == "SOLID":
            space.shading.color_type = "VERTEX"


def stored_modes(mesh: Mesh) -> int:
    """How many eigenfunctions the mesh holds. This can be asked in any mode."""
    present = {attribute.name for attribute in mesh.attributes}
    return next(index for index in range(len(present) + 1) if names.mode(index) not in present)


def show_mode(mesh: Mesh, index: int) -> None:
    attribute: Any = mesh.attributes[names.mode(index)]
    if (attribute.domain, attribute.data_type) != ("POINT", "FLOAT"):
        raise Refusal(f"'{attribute.name}' is no longer a float on vertices; compute the eigenfunctions again")
    values = read(attribute.data, "value")
    store(mesh, {names.MODE: values}, colors.signed(values))

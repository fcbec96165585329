# SPDX-License-Identifier: GPL-3.0-or-later
"""Stores results as attributes, and removes them. Nothing that the user has edited is overwritten or removed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.types import Mesh

from .. import names
from ..errors import Refusal
from ..scene import layers
from ..scene.arrays import Array
from ..scene.surface import mesh_of, settings_of
from . import colors, edits


def _check_names(mesh: Mesh, wanted: Iterable[str]) -> None:
    """Attributes and vertex groups share their names, and Blender would silently give an attribute another."""
    owner = next((obj for obj in bpy.data.objects if obj.type == "MESH" and mesh_of(obj) == mesh), None)
    for name in wanted:
        if owner is not None and name in owner.vertex_groups:
            raise Refusal(f"A vertex group has the name '{name}', which a result needs; rename the group")


def store(mesh: Mesh, arrays: Mapping[str, Array], preview: Array | None = None) -> list[str]:
    """Writes all of the arrays or none, and shows the colours `preview`. Returns what the user should be told."""
    arrays = arrays if preview is None else {**arrays, names.COLOR: preview}
    _check_names(mesh, arrays)
    notes = [note for name in arrays for note in _set_aside(mesh, name)]
    with keeping_active(mesh):
        for name, values in arrays.items():
            _write(mesh, name, values)
            if name in edits.SHADOWED:
                _write(mesh, names.shadow(name), edits.shadow_of(values))
            elif name != names.GUIDE:
                edits.record(mesh, name, values)
    if preview is not None:
        settings_of(mesh).preview = "RESULT"
    mesh.update_tag()
    return notes


def remove(mesh: Mesh, is_unwanted: Callable[[str], bool]) -> list[str]:
    """Removes attributes by name. Returns what the user should be told."""
    # Removing one attribute invalidates references to the others.
    unwanted = [attribute.name for attribute in mesh.attributes if is_unwanted(attribute.name)]
    notes = [note for name in unwanted if name != names.GUIDE for note in _set_aside(mesh, name)]
    with keeping_active(mesh):
        for name in unwanted:
            for each in (name, names.shadow(name)):
                if each in mesh.attributes:
                    mesh.attributes.remove(mesh.attributes[each])
            edits.forget(mesh, name)
    mesh.update_tag()
    return notes


def _write(mesh: Mesh, name: str, values: Array) -> None:
    domain, data_type = edits.kind_of(name)
    layers.add(mesh, name, data_type, domain, values)


def _set_aside(mesh: Mesh, name: str) -> list[str]:
    """Frees the name if the user has edited what bears it."""
    if name not in mesh.attributes:
        return []
    if not edits.is_edited(mesh, name):
        if name == names.COLOR and not edits.has_shadow(mesh, name):
            _hand_back_colors(mesh)
        return []
    taken = {attribute.name for attribute in mesh.attributes}
    stem = names.edited(name)
    free = next(
        new for number in range(len(taken) + 1) if (new := f"{stem}.{number:03}" if number else stem) not in taken
    )
    mesh.attributes[name].name = free
    return [f"Your changes to '{name}' are kept, as '{free}'"]


def _hand_back_colors(mesh: Mesh) -> None:
    """Version 0.1 made its preview the colour that is painted, and on a bare mesh the one that is rendered too."""
    for role in ("active_color_name", "default_color_name"):
        if getattr(mesh.color_attributes, role) == names.COLOR:
            setattr(mesh.color_attributes, role, own_color(mesh) or "")


def own_color(mesh: Mesh) -> str | None:
    """The colour attribute that the user most likely means, other than the preview."""
    paints: Any = mesh.color_attributes
    candidates = (paints.active_color_name, paints.default_color_name, *(layer.name for layer in paints))
    return next((name for name in candidates if name != names.COLOR and name in paints), None)


@contextmanager
def keeping_active(mesh: Mesh) -> Iterator[None]:
    """Blender makes a new attribute the active one, and the first colour the one that is painted and rendered."""
    paints: Any = mesh.color_attributes
    active = getattr(mesh.attributes.active, "name", None)
    before = {role: getattr(paints, role) for role in ("active_color_name", "default_color_name")}
    yield
    if active is not None and active in mesh.attributes and mesh.attributes.active != mesh.attributes[active]:
        mesh.attributes.active = mesh.attributes[active]
    for role, name in before.items():
        wanted = name if not name or name in paints else own_color(mesh) or ""
        if getattr(paints, role) != wanted:
            setattr(paints, role, wanted)


def stored_modes(mesh: Mesh) -> list[int]:
    """The numbers of the eigenfunctions that the mesh holds, ascending. This can be asked in any mode."""
    found = (item for item in mesh.attributes if names.is_mode(item.name))
    floats = (item.name for item in found if (item.domain, item.data_type) == edits.kind_of(item.name))
    return sorted(int(name.rpartition("_")[2]) for name in floats)


def show_mode(mesh: Mesh, index: int) -> None:
    values = layers.get(mesh, names.mode(index))
    store(mesh, {names.MODE: values}, colors.signed(values))

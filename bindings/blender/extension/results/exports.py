# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps previews out of glTF files. That exporter writes every colour attribute, and calls add-ons around its work."""

from typing import Any

import bpy
from bpy.types import Mesh

from .. import names
from ..scene import layers
from . import attributes, edits, uses

_KEY = "frameop_previews"


def hide_previews(export_settings: dict[str, Any]) -> None:
    is_asked_for = export_settings.get("gltf_vertex_color_name") == names.COLOR
    meshes = [] if is_asked_for else [mesh for mesh in bpy.data.meshes if _has_idle_preview(mesh)]
    export_settings[_KEY] = [(mesh, layers.get(mesh, names.COLOR)) for mesh in meshes]
    for mesh in meshes:
        with attributes.keeping_active(mesh):
            mesh.attributes.remove(mesh.attributes[names.COLOR])
        mesh.update()


def restore_previews(export_settings: dict[str, Any]) -> None:
    for mesh, values in export_settings.pop(_KEY):
        with attributes.keeping_active(mesh):
            mesh.attributes.new(names.COLOR, "FLOAT_COLOR", "POINT")
        layers.put(mesh, names.COLOR, values)
        mesh.update()


def _has_idle_preview(mesh: Mesh) -> bool:
    """A preview that the user has edited, chosen or put in a material is meant to be exported."""
    paints = mesh.color_attributes
    return (
        names.COLOR in paints
        and not (mesh.library or mesh.override_library or mesh.is_editmode)
        and names.COLOR not in (paints.active_color_name, paints.default_color_name)
        and not uses.is_read(mesh, names.COLOR)
        and not edits.is_edited(mesh, names.COLOR)
    )

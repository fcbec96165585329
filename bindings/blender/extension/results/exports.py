# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps previews out of glTF files. That exporter writes every colour attribute, and lets add-ons edit what it gathers.

The mesh itself is never changed, since the exporter would not say if it failed before the change was taken back.
"""

from typing import Any

import numpy as np
from bpy.types import Mesh

from .. import names
from ..scene import layers
from ..scene.arrays import Array
from . import edits, uses

# glTF's numbers for the types that hold the exporter's colours, which are shorts or floats.
_SHORT, _FLOAT = 5123, 5126
_LARGEST_SHORT = 65535


class PreviewFilter:
    def gather_mesh_hook(self, gathered: Any, mesh: Mesh, *others: Any) -> None:
        *_, materials, export_settings = others
        if export_settings.get("gltf_vertex_color_name") == names.COLOR or not _has_idle_preview(mesh, materials):
            return
        preview = _codes(_as_shorts(layers.get(mesh, names.COLOR)))
        for primitive in gathered.primitives:
            rest = dict(primitive.attributes)
            paints = [rest.pop(name) for name in primitive.attributes if name.startswith("COLOR_")]
            # glTF has no names for colours, so the preview is known by its values.
            matches = [paint for paint in paints if _is_among(paint, preview)]
            # Where the preview is the only colour, the exporter may have put a white one before it.
            kept = [paint for paint in paints if paint not in matches[-1:]] if len(mesh.color_attributes) > 1 else []
            primitive.attributes = rest | {f"COLOR_{index}": paint for index, paint in enumerate(kept)}


def _has_idle_preview(mesh: Mesh, materials: Any) -> bool:
    """A preview that the user has edited, chosen or put in a material is meant to be exported."""
    paints = mesh.color_attributes
    return (
        names.COLOR in paints
        and names.COLOR not in (paints.active_color_name, paints.default_color_name)
        and not uses.is_read_by(materials, names.COLOR)
        and not edits.is_edited(mesh, names.COLOR)
    )


def _as_shorts(colors: Array) -> Array:
    return np.asarray(colors.clip(0, 1) * np.float32(_LARGEST_SHORT) + np.float32(0.5)).astype(np.uint16)


def _codes(shorts: Array) -> Array:
    """One number for the red, green and blue of each row."""
    return np.asarray(shorts[:, :3] @ (_LARGEST_SHORT + 1) ** np.arange(3, dtype=np.int64))


def _is_among(accessor: Any, codes: Array) -> bool:
    if accessor.component_type not in (_SHORT, _FLOAT) or accessor.buffer_view is None:
        return False
    is_short = accessor.component_type == _SHORT
    rows = np.frombuffer(accessor.buffer_view.data, np.uint16 if is_short else np.float32).reshape(accessor.count, -1)
    return bool(np.isin(_codes(rows if is_short else _as_shorts(rows)), codes).all())

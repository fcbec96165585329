# SPDX-License-Identifier: GPL-3.0-or-later
"""Which parts of a mesh the user has left open to painting."""

from dataclasses import dataclass

import numpy as np
from bpy.types import Mesh

from . import layers
from .arrays import Array, read

_SCULPT_MASK = ".sculpt_mask"
_PAINT_MODES = ("VERTEX_PAINT", "WEIGHT_PAINT", "TEXTURE_PAINT")


@dataclass(frozen=True)
class Freedom:
    """The share of a change that each vertex and each face corner takes, from 0 to 1."""

    vertices: Array
    corners: Array

    @staticmethod
    def of(mesh: Mesh, object_mode: str, heeds_selection: bool) -> "Freedom":
        """Hiding and the sculpt mask count in every mode, and a selection where a paint mode masks by it."""
        owners = read(mesh.loops, "vertex_index", np.int32)
        shares = np.where(read(mesh.vertices, "hide", bool), 0.0, 1.0)
        faces = ~read(mesh.polygons, "hide", bool)
        if _SCULPT_MASK in mesh.attributes:
            shares *= 1 - layers.get(mesh, _SCULPT_MASK).clip(0, 1)
        if heeds_selection and object_mode in _PAINT_MODES:
            if mesh.use_paint_mask:
                faces &= read(mesh.polygons, "select", bool)
            elif mesh.use_paint_mask_vertex:
                shares *= read(mesh.vertices, "select", bool)
        corners = on_corners(mesh, faces)
        shares *= np.bincount(owners[corners], minlength=len(shares)) > 0
        return Freedom(shares, shares[owners] * corners)


def on_corners(mesh: Mesh, of_faces: Array) -> Array:
    return of_faces.repeat(read(mesh.polygons, "loop_total", np.int32))

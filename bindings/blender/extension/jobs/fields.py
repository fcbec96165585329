# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers what the worker needs to make a mesh's field, which the interface calls its flow.

The field is made from the mesh as it is now, and never read back from earlier results, so edits cannot leave it stale.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Mesh

from ..errors import Refusal
from ..scene import layers
from ..scene.arrays import Array, read, unit
from ..scene.surface import Surface
from ..settings import Options

# How firmly patterns and quads follow the curvature. More would let small bumps turn them.
SHAPE_PULL = 0.3


@dataclass(frozen=True)
class Recipe:
    # The kind of field, and the arguments that the solver makes it from.
    source: str
    arguments: dict[str, Any]

    def is_plain(self) -> bool:
        """Whether patterns and quads design this field by themselves from its guides, on a mesh that suits them."""
        plain = {"align_boundary": True, "crease_angle": None, "curvature": SHAPE_PULL}
        return self.source == "DESIGN" and all(self.arguments[name] == value for name, value in plain.items())


def for_mesh(mesh: Mesh, surface: Surface, options: Options, guides: list[Array]) -> Recipe:
    """For work on the mesh's own vertices."""
    if options.field_source == "ATTRIBUTE":
        return _attribute(mesh, surface, options)
    if options.field_source == "UV":
        return Recipe("UV", {"corners": uv_corners(mesh, options)})
    return _design(options, guides, options.curvature)


def for_shape(mesh: Mesh, surface: Surface, options: Options, guides: list[Array]) -> Recipe:
    """For work on a finer mesh of the same shape, where only directions count."""
    if options.field_source == "ATTRIBUTE":
        return _attribute(mesh, surface, options)
    if options.field_source == "UV":
        return Recipe("ATTRIBUTE", {"directions": _along_u(mesh, surface, options), "location": "elements"})
    return _design(options, guides, shape_pull(options))


def shape_pull(options: Any) -> float:
    return float(options.curvature + SHAPE_PULL * options.follow_shape)


def _design(options: Options, guides: list[Array], curvature: float) -> Recipe:
    arguments = {
        "align_boundary": options.align_boundary,
        # Pi in single precision is above pi.
        "crease_angle": min(options.sharp_angle, np.pi) if options.align_sharp else None,
        "curvature": curvature,
        "conformal": options.conformal,
        "weld": options.weld,
        "guides": guides,
    }
    return Recipe("DESIGN", arguments)


def _attribute(mesh: Mesh, surface: Surface, options: Options) -> Recipe:
    name = options.field_attribute
    if not name:
        raise Refusal("Choose the vector attribute that holds the flow")
    if (kind := layers.kind(mesh, name)) is None:
        raise Refusal(f"The mesh has no attribute '{name}'; if a modifier makes it, apply that first")
    if kind not in (("POINT", "FLOAT_VECTOR"), ("FACE", "FLOAT_VECTOR")):
        raise Refusal(f"The attribute '{name}' must be a vector on vertices or faces; convert it, or choose another")
    directions = surface.from_local(layers.get(mesh, name))
    if kind[0] == "FACE":
        return Recipe("ATTRIBUTE", {"directions": directions[surface.faces], "location": "elements"})
    return Recipe("ATTRIBUTE", {"directions": directions, "location": "vertices"})


def uv_corners(mesh: Mesh, options: Options) -> Array:
    """The UV coordinates of the triangles' corners, one after the other."""
    name = options.uv_map
    layer = mesh.uv_layers.get(name) if name else mesh.uv_layers.active
    if layer is None:
        raise Refusal(f"The mesh has no UV map '{name}'" if name else "The mesh has no UV map; unwrap it first")
    corners = read(mesh.loop_triangles, "loops", np.int32, 3).ravel()
    return np.asarray(layers.get(mesh, layer.name)[corners])


def _along_u(mesh: Mesh, surface: Surface, options: Options) -> Array:
    """The direction in each triangle along which V does not change."""
    points, heights = surface.vertices[surface.triangles], uv_corners(mesh, options)[:, 1].reshape(-1, 3, 1)
    sides, rises = points[:, 1:] - points[:, :1], heights[:, 1:] - heights[:, :1]
    return unit(sides[:, 0] * rises[:, 1] - sides[:, 1] * rises[:, 0])

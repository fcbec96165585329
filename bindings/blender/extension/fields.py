# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers what the worker needs to make a mesh's field.

The field is made from the mesh as it is now, and never read back from earlier results, so edits cannot leave it stale.
"""

from typing import Any

import numpy as np
from bpy.types import Mesh

from . import names
from .arrays import Array, read, unit
from .errors import Refusal
from .surface import Surface, settings_of


def describe_field(mesh: Mesh, surface: Surface) -> tuple[str, dict[str, Any]]:
    """The source of the field, and the arguments for its function in `worker.FIELDS`."""
    source = settings_of(mesh).field_source
    return source, {"DESIGN": _design, "ATTRIBUTE": _attribute, "UV": _uv_map}[source](mesh, surface)


def guide_edges(mesh: Mesh) -> Array:
    """Whether each edge is marked as a guide."""
    attribute: Any = mesh.attributes.get(names.GUIDE)
    if attribute is None:
        return np.zeros(len(mesh.edges), bool)
    if (attribute.domain, attribute.data_type) != ("EDGE", "BOOLEAN"):
        raise Refusal(f"The attribute '{names.GUIDE}' must be a Boolean on edges; convert it, or clear the guides")
    return read(attribute.data, "value", bool)


def _design(mesh: Mesh, surface: Surface) -> dict[str, Any]:
    settings = settings_of(mesh)
    guides = guide_edges(mesh)
    if settings.align_sharp:
        guides |= read(mesh.edges, "use_edge_sharp", bool)
    in_faces = np.bincount(read(mesh.loops, "edge_index", np.int32), minlength=len(guides)) > 0
    edges = read(mesh.edges, "vertices", np.int32, 2)[guides & in_faces]
    return {
        "align_boundary": settings.align_boundary,
        # Pi in single precision is above pi.
        "crease_angle": min(settings.sharp_angle, np.pi) if settings.align_sharp else None,
        "curvature": settings.curvature,
        "conformal": settings.conformal,
        "constraints": _along_edges(surface, edges),
    }


def _along_edges(surface: Surface, edges: Array) -> tuple[Array, Array] | None:
    """One direction at each end of the edges: the mean of its first edge and those within 45 degrees of that line."""
    along = unit(surface.vertices[edges[:, 1]] - surface.vertices[edges[:, 0]])
    has_length = along.any(axis=1)
    if not has_length.any():
        return None
    ends, along = edges[has_length].ravel(), along[has_length].repeat(2, axis=0)
    vertices, first, rows = np.unique(ends, return_index=True, return_inverse=True)
    cosines = (along * along[first][rows]).sum(axis=1, keepdims=True)
    directions = np.zeros((len(vertices), 3))
    np.add.at(directions, rows, along * np.sign(cosines) * (cosines**2 > 0.5))
    return vertices, directions


def _attribute(mesh: Mesh, surface: Surface) -> dict[str, Any]:
    name = settings_of(mesh).field_attribute
    if not name:
        raise Refusal("Choose the vector attribute that holds the field")
    attribute: Any = mesh.attributes.get(name)
    if attribute is None:
        raise Refusal(f"The mesh has no attribute '{name}'; if a modifier makes it, apply that first")
    if attribute.data_type != "FLOAT_VECTOR" or attribute.domain not in ("POINT", "FACE"):
        raise Refusal(f"The attribute '{name}' must be a vector on vertices or faces; convert it, or choose another")
    directions = surface.from_local(read(attribute.data, "vector", np.float32, 3))
    if attribute.domain == "FACE":
        return {"directions": directions[surface.faces], "location": "elements"}
    return {"directions": directions, "location": "vertices"}


def _uv_map(mesh: Mesh, surface: Surface) -> dict[str, Any]:
    name = settings_of(mesh).uv_map
    layer = mesh.uv_layers.get(name) if name else mesh.uv_layers.active
    if layer is None:
        raise Refusal(f"The mesh has no UV map '{name}'" if name else "The mesh has no UV map; unwrap it first")
    corners = read(mesh.loop_triangles, "loops", np.int32, 3).ravel()
    return {"corners": read(layer.data, "uv", np.float32, 2)[corners]}

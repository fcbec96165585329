# SPDX-License-Identifier: GPL-3.0-or-later
"""The solver's quad meshes."""

from typing import Any

import numpy as np

import frameop

from . import origins
from .common import Array, Request, field_for, refinement_for, report


def quads(request: Request) -> dict[str, Any]:
    """Whatever mesh the quads are made from, the answer speaks of the request's."""
    finer, options = refinement_for(request), dict(request["options"])
    vertices, triangles = request["mesh"] if finer is None else (finer.vertices, finer.triangles)
    parents = np.arange(len(triangles)) if finer is None else finer.parents
    rows = np.arange(len(options.get("edges", ())))
    if len(rows) and finer is not None:
        options["edges"], rows = _parts_of(options["edges"], finer)
        options["regions"] = options["regions"][parents]
    if "density" in request:
        options["sizes"] = request["density"]["factor"] ** -_density_at(vertices, request)
    options |= {"field": field_for(request, finer), "weld": request["weld"], "progress": report}
    points, faces, found = frameop.quad_mesh(vertices, triangles, **options, report=True)

    report("carrying data", 1)
    answer = {"points": points, "quads": faces, "bad": found.bad}
    answer["along_edges"] = np.column_stack([found.along_edges[:, :2], rows[found.along_edges[:, 2]]])
    answer |= origins.of_faces(request["mesh"], request["neighbours"], points[faces], parents[found.elements])
    if "density" in request:
        answer["density"] = _density_at(points, request)
    return answer


def _density_at(points: Array, request: Request) -> Array:
    """It is painted on a mesh of the same shape, which need not be the request's."""
    vertices, triangles = request["density"]["mesh"]
    return frameop.Transfer(vertices, triangles, points).carry(request["density"]["weights"])


def _parts_of(edges: Array, finer: frameop.Refinement) -> tuple[Array, Array]:
    """The refined edges that lie on the given ones, and the row of the one that each lies on."""
    sides = np.stack([finer.triangles, np.roll(finer.triangles, 1, axis=1)], axis=2)
    sides = np.unique(np.sort(sides.reshape(-1, 2)), axis=0)
    # Such an edge's ends are mixed from the two ends of the given edge, and from no other vertex.
    sources, is_used = finer.sources[sides].reshape(-1, 6), finer.weights[sides].reshape(-1, 6) > origins.ROUNDING
    low, high = np.where(is_used, sources, sources.max()).min(axis=1), np.where(is_used, sources, 0).max(axis=1)
    is_on_edge = (~is_used | (sources == low[:, np.newaxis]) | (sources == high[:, np.newaxis])).all(axis=1)
    row_of = {(first, second): row for row, (first, second) in enumerate(np.sort(edges).tolist())}
    rows = np.array([row_of.get(ends, -1) for ends in zip(low.tolist(), high.tolist(), strict=True)])
    return sides[is_on_edge & (rows >= 0)], rows[is_on_edge & (rows >= 0)]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the edges of a mesh that its quads keep, and finds them again among the quads' edges."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Mesh, Object
from mathutils.bvhtree import BVHTree

from ..results.carried import FACE_SETS, SEAMS, Carried
from ..scene import graphs
from ..scene.arrays import Array, read
from ..settings import Options

# Borders are too many if they take more edges than this for each quad, or have more junctions than this for each and a
# few besides. On a scan with automatic UV islands, each junction makes about two bad quads.
_MOST_EDGES, _MOST_JUNCTIONS, _FEW_JUNCTIONS = 0.4, 0.03, 10
# More borders than this cannot meet at a vertex of sound quads. They do at the poles of a sphere's UV map.
_MOST_MEETING = 5
# Shares of a new edge's length: how far its ends and its middle may be from the marked edges that it runs along.
_END_GAP, _MIDDLE_GAP = 1e-3, 0.2


@dataclass(frozen=True)
class Borders:
    # For each joint of the mesh's sides.
    is_kept: Array
    notes: list[str]

    @staticmethod
    def of(source: Object, mesh: Mesh, carried: Carried, count: float, options: Options) -> "Borders":
        """What the user asked for is always kept. Materials and then UV islands follow, as far as the count allows."""
        asked = {"sharp_edge": options.keep_marked, FACE_SETS: options.keep_face_sets}
        is_kept, notes = carried.jumps(name for name, is_asked in asked.items() if is_asked), []
        # The UV map that Blender gives a text or a curve is nobody's work.
        maps = [layer.name for layer in mesh.uv_layers if source.type == "MESH"]
        wanted = {"materials": ["material_index"], "UV islands": [*SEAMS, *maps]}
        for what, attributes in wanted.items() if options.keep_borders else ():
            is_border = carried.jumps(attributes)
            if not is_border.any():
                continue
            if count >= (least := _least_count(carried, is_kept | is_border)):
                is_kept |= is_border & ~_is_crowded(carried, is_border)
            else:
                notes.append(
                    f"The {what} have too many borders for {count:,.0f} quads, so those are not kept and come out "
                    f"ragged; they need about {_rounded_up(least):,.0f} quads"
                )
        return Borders(is_kept, notes)


def _least_count(carried: Carried, is_border: Array) -> float:
    surface, ends = carried.sides.surface, carried.sides.ends[is_border]
    length = np.linalg.norm(np.diff(surface.vertices[ends], axis=1), axis=2).sum()
    # With n quads, whose sides are sqrt(area / n), the borders take length * sqrt(n / area) edges.
    for_length = (length / _MOST_EDGES) ** 2 / surface.areas().sum()
    return float(max(for_length, ((np.bincount(ends.ravel()) > 2).sum() - _FEW_JUNCTIONS) / _MOST_JUNCTIONS))


def _rounded_up(count: float) -> float:
    """To two digits."""
    step = 10 ** max(np.floor(np.log10(count)) - 1, 0)
    return float(np.ceil(count / step) * step)


def _is_crowded(carried: Carried, is_border: Array) -> Array:
    ends = carried.sides.ends
    meeting = np.bincount(ends[is_border].ravel(), minlength=len(carried.sides.surface.vertices))
    return np.asarray((meeting[ends] > _MOST_MEETING).any(axis=1))


def old_edges(carried: Carried, borders: Borders, mesh: Mesh, points: Array, along: Array) -> Array:
    """For each edge of the quads, the old edge that it runs along, or -1.

    `along` has two vertices of the quads and the number of a kept joint. It says nothing of the rims and creases that
    are kept without being asked for, so the marked ones among those are found by their places.
    """
    sides, edges = carried.sides, read(mesh.edges, "vertices", np.int32, 2)
    found = _along_marks(carried, points[edges])
    found[graphs.rows_among(edges, along[:, :2])] = sides.edges[sides.joints[borders.is_kept, 0]][along[:, 2]]
    return found


def _along_marks(carried: Carried, ends: Array) -> Array:
    sides, found = carried.sides, np.full(len(ends), -1)
    marks = [carried.layers[name][2] for name in carried.on("EDGE")]
    is_marked = np.any([values.reshape(len(values), -1).any(axis=1) for values in marks], axis=0)
    marked = np.flatnonzero((sides.edges >= 0) & is_marked[sides.edges]) if marks else np.empty(0, int)
    if not len(marked):
        return found
    # A triangle with two corners in one place is a segment.
    segments = sides.vertices[marked][:, [0, 1, 1]]
    tree: Any = BVHTree.FromPolygons(sides.surface.vertices.tolist(), segments.tolist(), all_triangles=True)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    for row, (pair, length) in enumerate(zip(ends, lengths, strict=True)):
        if all(tree.find_nearest(end, _END_GAP * length)[2] is not None for end in pair):
            nearest = tree.find_nearest(pair.mean(axis=0), _MIDDLE_GAP * length)[2]
            found[row] = -1 if nearest is None else sides.edges[marked[nearest]]
    return found

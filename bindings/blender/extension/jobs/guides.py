# SPDX-License-Identifier: GPL-3.0-or-later
"""The guides that a designed flow follows: marked edges, and curves on or near the surface."""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh, Object

from .. import names
from ..errors import Refusal
from ..results import children
from ..scene import layers
from ..scene.arrays import Array, read, unit
from ..scene.surface import Surface, mesh_of, settings_of

# Shares of the object's size: how far off the surface a curve may run, and how closely it is sampled.
_REACH, _STEP = 0.1, 1 / 300
# No curve is cut into more pieces than this, however far it runs beyond the object.
_MOST_SAMPLES = 20_000


def marked_edges(mesh: Mesh) -> Array:
    """Whether each edge is marked as a guide."""
    if names.GUIDE not in mesh.attributes:
        return np.zeros(len(mesh.edges), bool)
    if layers.kind(mesh, names.GUIDE) != ("EDGE", "BOOLEAN"):
        raise Refusal(f"The attribute '{names.GUIDE}' must be a Boolean on edges; convert it, or clear the guides")
    return layers.get(mesh, names.GUIDE)


def curves(mesh: Mesh) -> dict[int, Object]:
    """The guide curves by their place in the list. One that the user has deleted lives on, in no collection."""
    listed = enumerate(guide.curve for guide in settings_of(mesh).guides)
    return {index: curve for index, curve in listed if curve and curve.type == "CURVE" and curve.users_collection}


def add_stroke(obj: Object, points: Array) -> None:
    """Makes a guide curve through points in world space."""
    curve = children.new_curve(f"{obj.name} Guide")
    children.fill_curve(curve, [transformed(obj.matrix_world.inverted_safe(), points)])
    child = children.adopt(obj, names.STROKE, curve)
    child.hide_render = True
    settings_of(mesh_of(obj)).guides.add().curve = child


def remove(mesh: Mesh, index: int) -> None:
    """Takes a curve off the list. A stroke that no other mesh follows is deleted, and the user's own curve is not."""
    guides = settings_of(mesh).guides
    curve = guides[index].curve
    guides.remove(index)
    is_stroke = curve is not None and curve.get(names.ROLE) == names.STROKE and not curve.library
    if is_stroke and not any(guide.curve == curve for other in bpy.data.meshes for guide in settings_of(other).guides):
        children.delete(curve)


def annotations(scene: Any) -> Iterator[Array]:
    """The points of each annotation stroke that is shown, in world space."""
    notes = scene.annotation if hasattr(scene, "annotation") else scene.grease_pencil
    for layer in notes.layers if notes else ():
        if not layer.annotation_hide and not layer.is_ruler and layer.active_frame:
            yield from (read(stroke.points, "co", np.float32, 3) for stroke in layer.active_frame.strokes)


def transformed(matrix: Any, points: Array) -> Array:
    array = np.array(matrix)
    return np.asarray(points @ array[:3, :3].T + array[:3, 3])


def ends_of(mesh: Mesh, edges: Any = slice(None)) -> Array:
    """The two end points of each of the edges."""
    return np.asarray(read(mesh.vertices, "co", np.float32, 3)[read(mesh.edges, "vertices", np.int32, 2)[edges]])


def segments(curve: Object) -> Array:
    """The ends of the pieces of a curve's centre line, in world space, without its bevel, filling or modifiers."""
    curve.update_from_editmode()
    data: Any = curve.data
    data = data.copy()
    data.bevel_mode, data.bevel_depth, data.extrude, data.offset, data.dimensions = "ROUND", 0, 0, 0, "3D"
    bare = bpy.data.objects.new("frameop", data)
    try:
        mesh = bare.to_mesh()
        return transformed(curve.matrix_world, ends_of(mesh)) if mesh else np.empty((0, 2, 3))
    finally:
        children.delete(bare)


def sampled(ends: Array, surface: Surface) -> Array:
    """The segments, cut into short pieces."""
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    step = max(_STEP * surface.size(), lengths.sum() / _MOST_SAMPLES)
    counts = np.ceil(lengths / step).astype(int)
    rows = np.arange(len(ends)).repeat(counts)
    places = np.arange(len(rows)) - (counts.cumsum() - counts)[rows]
    shares = (places[:, np.newaxis] + (0, 1)) / counts[rows, np.newaxis]
    return np.asarray(ends[rows, :1] + shares[..., np.newaxis] * (ends[rows, 1:] - ends[rows, :1]))


def projected(obj: Object, surface: Surface, tree: Any, ends: Array) -> tuple[Array, Array]:
    """Points of the surface under the segments, which are in world space, and the segments' directions there."""
    pieces = sampled(surface.from_local(transformed(obj.matrix_world.inverted_safe(), ends)), surface)
    reach, along = _REACH * surface.size(), unit(pieces[:, 1] - pieces[:, 0])
    hits = [tree.find_nearest(middle, reach) for middle in pieces.mean(axis=1)]
    near = [index for index, hit in enumerate(hits) if hit[0] is not None]
    points, normals = (np.reshape([hits[index][part] for index in near], (-1, 3)) for part in (0, 1))
    tangents = along[near] - normals * (along[near] * normals).sum(axis=1, keepdims=True)
    # A piece that dives into the surface says nothing of a direction on it.
    is_level = np.linalg.norm(tangents, axis=1) > 0.5
    return points[is_level], unit(tangents[is_level])


def along_curves(obj: Object, surface: Surface) -> tuple[Array, Array, list[str]]:
    """Points and directions of all guide curves, and what the user should be told."""
    found = list(curves(mesh_of(obj)).values())
    tree = surface.tree() if found else None
    parts = [projected(obj, surface, tree, segments(curve)) for curve in found]
    far = [curve.name for curve, (points, _) in zip(found, parts, strict=True) if not len(points)]
    points, directions = (np.concatenate([np.empty((0, 3)), *(part[side] for part in parts)]) for side in (0, 1))
    return points, directions, [f"The guide '{name}' is too far from the surface to steer it" for name in far]

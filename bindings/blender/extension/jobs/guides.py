# SPDX-License-Identifier: GPL-3.0-or-later
"""A mesh's guides, which are marked edges and curves on or near the surface, as polylines for the library."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh, Object

from .. import names
from ..errors import Refusal
from ..results import children
from ..scene import graphs, layers, rest
from ..scene.arrays import Array, arc_lengths, barycentric, points_at, read
from ..scene.surface import Surface, existing, mesh_of, settings_of
from ..settings import Options

# Shares of the object's size: how far off the surface a curve may run, and how closely it is compared with it.
_REACH, _STEP = 0.1, 0.01
# No curve is compared at more points than this, however far it runs beyond the object.
_MOST_SAMPLES = 5000
# A hand does not end a loop where it began. A gap of up to this share of its length is closed.
_LOOP_GAP = 0.1


@dataclass(frozen=True)
class Steering:
    """Polylines in the coordinates of the surface, and what the user should be told."""

    lines: list[Array] = field(default_factory=list)
    loops: list[Array] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def gather(obj: Object, source: Object, mesh: Mesh, surface: Surface, options: Options) -> Steering:
    """The guides of `obj`, and the marked edges of `mesh`, which was made from `source`.

    Guides steer only a flow that is designed, but loops become edges in any.
    """
    found, is_designed = Steering(), options.field_source == "DESIGN"
    marks = marked_lines(mesh) + (marked_lines(mesh_of(obj)) if obj != source else [])
    (found.loops if options.marks_are_loops else found.lines).extend(map(surface.from_local, marks))
    if options.align_sharp:
        found.lines.extend(map(surface.from_local, _lines(mesh, read(mesh.edges, "use_edge_sharp", bool))))
    listed = settings_of(mesh_of(obj)).guides
    wanted = {index: curve for index, curve in curves(mesh_of(obj)).items() if is_designed or listed[index].is_loop}
    is_posed = rest.POSED in mesh.attributes
    shown = replace(surface, vertices=surface.from_local(layers.get(mesh, rest.POSED))) if is_posed else surface
    tree = shown.tree() if wanted else None
    for index, curve in wanted.items():
        to_local, is_loop = _drawn_on(curve, obj, source).matrix_world.inverted_safe(), listed[index].is_loop
        lines = [surface.from_local(transformed(to_local, line)) for line in polylines(curve)]
        lines = [_closed(line) if is_loop else line for line in lines if is_near(line, shown, tree)]
        if not lines:
            found.notes.append(f"The guide '{curve.name}' is too far from the surface to steer it")
        if is_posed:
            lines = [_at_rest(line, shown, surface, tree) for line in lines]
        (found.loops if is_loop else found.lines).extend(line for line in lines if len(line) > 1)
    return found


def _drawn_on(curve: Object, obj: Object, source: Object) -> Object:
    """The object that the curve lies on. A quad mesh may have been moved away from its source."""
    parent = curve.parent
    if obj != source and parent is not None:
        is_result = parent.type == "MESH" and settings_of(mesh_of(parent)).quad_source == source
        if is_result or parent == source:
            return parent
    return source if curve in curves(mesh_of(source)).values() else obj


def marked_edges(mesh: Mesh) -> Array:
    """Whether each edge is marked as a guide."""
    if names.GUIDE not in mesh.attributes:
        return np.zeros(len(mesh.edges), bool)
    if layers.kind(mesh, names.GUIDE) != ("EDGE", "BOOLEAN"):
        raise Refusal(f"The attribute '{names.GUIDE}' must be a Boolean on edges; convert it, or clear the guides")
    return layers.get(mesh, names.GUIDE)


def marked_lines(mesh: Mesh) -> list[Array]:
    return _lines(mesh, marked_edges(mesh))


def _lines(mesh: Mesh, is_wanted: Array) -> list[Array]:
    """The chains of those edges. Where the mesh has faces, loose edges do not count."""
    if mesh.polygons:
        is_wanted = is_wanted & (np.bincount(read(mesh.loops, "edge_index", np.int32), minlength=len(is_wanted)) > 0)
    points = read(mesh.vertices, "co", np.float32, 3)
    lines = (points[chain] for chain in graphs.chains(read(mesh.edges, "vertices", np.int32, 2)[is_wanted]))
    return [line for line in lines if np.ptp(line, axis=0).any()]


def curves(mesh: Mesh) -> dict[int, Object]:
    """The guide curves by their place in the list."""
    listed = enumerate(existing(guide.curve) for guide in settings_of(mesh).guides)
    return {index: curve for index, curve in listed if curve and curve.type == "CURVE"}


def add_stroke(obj: Object, points: Array) -> None:
    """Makes a guide curve through points in world space."""
    add_lines(obj, [transformed(obj.matrix_world.inverted_safe(), points)])


def add_lines(obj: Object, lines: list[Array]) -> Any:
    """Makes one guide of polylines in the object's own coordinates, and returns its entry in the list."""
    curve = children.new_curve(f"{obj.name} Guide")
    children.fill_curve(curve, lines)
    child = children.adopt(obj, names.STROKE, curve)
    child.hide_render = True
    guide = settings_of(mesh_of(obj)).guides.add()
    guide.curve = child
    return guide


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


def polylines(curve: Object) -> list[Array]:
    """A curve's centre lines in world space, without its bevel, filling or modifiers."""
    curve.update_from_editmode()
    data: Any = curve.data
    data = data.copy()
    data.bevel_mode, data.bevel_depth, data.extrude, data.offset, data.dimensions = "ROUND", 0, 0, 0, "3D"
    bare = bpy.data.objects.new("frameop", data)
    try:
        mesh = bare.to_mesh()
        lines = _lines(mesh, np.ones(len(mesh.edges), bool)) if mesh else []
        return [transformed(curve.matrix_world, line) for line in lines]
    finally:
        children.delete(bare)


def is_near(line: Array, surface: Surface, tree: Any) -> bool:
    reach = _REACH * surface.size()
    return any(tree.find_nearest(point, reach)[0] is not None for point in _sampled(line, surface))


def _sampled(line: Array, surface: Surface) -> Array:
    """The line with more points."""
    known = arc_lengths(line)
    count = min(int(known[-1] / (_STEP * surface.size())), _MOST_SAMPLES)
    return points_at(line, np.union1d(known, np.linspace(0, known[-1], count)))


def _closed(line: Array) -> Array:
    is_nearly_closed = 0 < np.linalg.norm(line[-1] - line[0]) <= _LOOP_GAP * arc_lengths(line)[-1]
    return np.concatenate([line, line[:1]]) if is_nearly_closed else line


def _at_rest(line: Array, shown: Surface, surface: Surface, tree: Any) -> Array:
    """A line on the posed mesh, at the same places of the mesh at rest."""
    reach = _REACH * shown.size()
    hits = [hit for point in _sampled(line, shown) if (hit := tree.find_nearest(point, reach))[0] is not None]
    corners = surface.triangles[[hit[2] for hit in hits]]
    shares = barycentric(shown.vertices[corners], np.reshape([hit[0] for hit in hits], (-1, 3)))
    return np.asarray(np.einsum("pk,pkc->pc", shares, surface.vertices[corners]))

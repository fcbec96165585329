# SPDX-License-Identifier: GPL-3.0-or-later
"""Quad Remesh: a new object of quads, or new quads for an object that it made before."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Mesh, Object
from mathutils import Matrix

from .. import names
from ..errors import Refusal
from ..results import children, snapshots
from ..results.carried import Carried, Origins
from ..scene import layers, rest, seen
from ..scene.arrays import Array, read
from ..scene.modes import object_mode
from ..scene.surface import Surface, mesh_of, settings_of
from ..settings import Options
from . import borders, copies, fields, guides
from .tasks import Outcome, Task

# Where a field or a density is given at vertices, those are at most this share of a quad's edge apart.
_FINE_EDGE = 0.6
# The library keeps outlines that bend by more than this.
_SHARP = np.radians(50)


def quad_mesh(obj: Object, options: Options) -> Task:
    def store(obj: Object, answer: dict[str, Array]) -> Outcome:
        source = copies.source_of(obj, "quad_source")
        if source.session_uid != source_id:
            raise Refusal(f"The source of '{obj.name}' was changed or removed during the computation; run it again")
        new, notes = _place(obj, source, surface.to_local(answer["points"]), answer["quads"], options)
        origins = _origins(carried, kept, mesh_of(new), answer)
        carried.onto(new, origins)
        notes += carried.keys_onto(new, source, origins)
        if painted:
            group = new.vertex_groups.get(painted) or new.vertex_groups.new(name=painted)
            layers.put_weights(group, answer["density"], np.ones(len(answer["density"]), bool))
        _shade(mesh_of(new), crease_angle or (_SHARP if "sharp_edge" in carried.layers else None))
        notes += _select(mesh_of(new), answer["bad"], kept)
        snapshots.record(new, source, is_sculpted, painted)
        return [f"Made '{new.name}', with {len(answer['quads'])} quads", *notes, *kept.notes, *steering.notes]

    source = copies.source_of(obj, "quad_source")
    source_id, group = source.session_uid, options.density_group
    is_sculpted = options.object_mode == "SCULPT" if source == obj else snapshots.was_sculpted(obj)
    painted = group if source != obj and group and snapshots.is_painted(obj, group) else ""
    # Pi in single precision is above pi.
    crease_angle = min(options.crease_angle, np.pi) if options.keep_sharp else None
    request: dict[str, Any] = {"job": "quads", "weld": options.weld}
    with _as_remeshed(source, is_sculpted, options.symmetry) as mesh:
        if options.weld:
            seen.weld(mesh)
        surface = _surface(source, mesh, options)
        area = copies.area_of(source, surface)
        count = area / options.edge_length**2 if options.edge_length else options.quad_count
        if group:
            request["density"] = _density(*((obj, mesh_of(obj)) if painted else (source, mesh)), surface, options)
        finest = max(options.density_factor, 1) ** 2 if group and options.edge_length else 1
        copies.check_count(count * finest, "ask for fewer or larger quads")
        carried = Carried(source, mesh, surface, options.field_attribute)
        # The source's marked guides go on steering from there.
        for name in (names.GUIDE, names.BASIS):
            carried.layers.pop(name, None)
        kept = borders.Borders.of(source, mesh, carried, count, options)
        steering = guides.gather(obj, source, mesh, surface, options)
        recipe = fields.for_shape(mesh, surface, options, steering.lines)

    sides, is_seam = carried.sides, carried.jumps(carried.on("CORNER"))
    request["mesh"] = surface.vertices, surface.triangles
    request["neighbours"] = sides.neighbours(is_seam) if is_seam.any() else None
    request["options"] = {
        **({"edge_length": options.edge_length} if options.edge_length else {"count": count}),
        **({"edges": sides.ends[kept.is_kept], "regions": sides.parts(kept.is_kept)} if kept.is_kept.any() else {}),
        "crease_angle": crease_angle,
        "seed": options.seed,
        "adaptivity": options.adaptivity,
        "loops": steering.loops,
        "symmetry": None if options.symmetry == "NONE" else options.symmetry.lower(),
    }
    if recipe.is_plain():
        request["options"]["guides"] = steering.lines
    else:
        request["field"] = recipe.source, _for_quads(recipe, steering.loops, crease_angle, options.symmetry)
    if painted or (recipe.source == "DESIGN" and not recipe.is_plain()):
        request["refine"] = {"edge_length": _FINE_EDGE * (area / count) ** 0.5, "regions": carried.regions()}
    return Task(request, store)


@contextmanager
def _as_remeshed(source: Object, is_sculpted: bool, symmetry: str) -> Iterator[Mesh]:
    with ExitStack() as stack:
        stack.enter_context(object_mode(mesh_of(source), writes=False))
        stack.enter_context(seen.shown(source, is_sculpted))
        stack.enter_context(seen.both_halves(source, symmetry))
        yield stack.enter_context(rest.neutral(source))


def _surface(source: Object, mesh: Mesh, options: Options) -> Surface:
    """A parent's shear would tilt the plane of symmetry, so with symmetry only the scale counts."""
    surface = Surface.of(source, mesh)
    if options.symmetry == "NONE":
        return surface
    scale = np.diag(np.linalg.norm(surface.stretch, axis=0))
    return replace(surface, vertices=read(mesh.vertices, "co", np.float32, 3) @ scale, stretch=scale)


def _density(obj: Object, mesh: Mesh, surface: Surface, options: Options) -> dict[str, Any]:
    """`mesh` has the group, and lies in the same local coordinates as `surface`."""
    vertices = surface.from_local(read(mesh.vertices, "co", np.float32, 3))
    weights = layers.weights_of(obj, mesh, options.density_group)
    return {"mesh": (vertices, Surface.of(obj, mesh).triangles), "weights": weights, "factor": options.density_factor}


def _for_quads(recipe: fields.Recipe, loops: list[Array], crease_angle: float | None, axis: str) -> dict[str, Any]:
    """The recipe's arguments. A designed field also follows what becomes edges, and the guides of both halves."""
    if recipe.source != "DESIGN":
        return recipe.arguments
    angles = [angle for angle in (recipe.arguments["crease_angle"], crease_angle) if angle]
    lines = recipe.arguments["guides"] + loops
    images = [] if axis == "NONE" else [line * [-1 if each == axis else 1 for each in "XYZ"] for line in lines]
    return recipe.arguments | {"crease_angle": min(angles, default=None), "guides": lines + images}


def _place(obj: Object, source: Object, points: Array, quads: Array, options: Options) -> tuple[Object, list[str]]:
    """The object with the new mesh. A result that was not edited is that object, and so keeps its modifiers."""
    mesh, new, notes = copies.new_mesh(points, quads, source, obj, options), obj, []
    settings_of(mesh).quad_source = source
    marks = guides.marked_lines(mesh_of(obj)) if source != obj else []
    if source != obj and not snapshots.is_edited(obj, but_for=options.density_group):
        notes += children.remove(obj, names.CROSSES) + children.remove(obj, names.PATHS)
        _follow(obj, source)
        copies.swap_mesh(obj, mesh)
    else:
        new = copies.new_object(source, "Quads", mesh)
        # Quads cannot be judged without their edges.
        new.show_wire = True
        copies.take_over(new, obj, options)
        notes += [f"You have edited '{obj.name}', so it is kept"] if source != obj else []
    if marks:
        # The edges that were marked on the earlier quads are gone, but the guide is not.
        guides.add_lines(new, marks).is_loop = options.marks_are_loops
    return new, notes


def _follow(obj: Object, source: Object) -> None:
    """Turning or scaling the source, or applying that, changes what its coordinates mean. Moving it aside does not."""
    then, now = snapshots.source_matrix(obj), np.array(source.matrix_basis)
    if not np.allclose(then[:3, :3], now[:3, :3]):
        obj.matrix_basis = obj.matrix_basis @ Matrix((np.linalg.pinv(then) @ now).tolist())


def _origins(carried: Carried, kept: borders.Borders, mesh: Mesh, answer: dict[str, Array]) -> Origins:
    # A corner that a seam holds back is off its vertex, so each vertex goes by its nearest.
    order = np.argsort(-answer["gaps"])
    corners = np.zeros(len(answer["points"]), int)
    corners[answer["quads"].ravel()[order]] = order
    edges = borders.old_edges(carried, kept, mesh, answer["points"], answer["along_edges"])
    return Origins(answer["homes"], answer["shares"], corners, answer["parents"], edges)


def _shade(mesh: Mesh, angle: float | None) -> None:
    """On a smooth mesh, the creases that were kept are shaded sharp too."""
    if angle and read(mesh.polygons, "use_smooth", bool).all():
        marked = read(mesh.edges, "use_edge_sharp", bool)
        mesh.set_sharp_from_angle(angle=angle)
        layers.put_flags(mesh, "sharp_edge", marked | read(mesh.edges, "use_edge_sharp", bool))
    mesh.update()


def _select(mesh: Mesh, bad: Array, kept: borders.Borders) -> list[str]:
    """Selects the bad quads and nothing else. Returns what the user should be told."""
    vertices, edges = (read(mesh.loops, key, np.int32).reshape(-1, 4)[bad] for key in ("vertex_index", "edge_index"))
    for name, part, chosen in (
        ("vert", mesh.vertices, vertices),
        ("edge", mesh.edges, edges),
        ("poly", mesh.polygons, bad),
    ):
        layers.put_flags(mesh, f".select_{name}", np.isin(np.arange(len(part)), chosen))
    remedy = (
        f"ask for more quads, try another seed, or {'keep fewer borders' if kept.is_kept.any() else 'smooth the mesh'}"
    )
    return [f"Folded or badly distorted quads: {len(bad)}. They are selected; {remedy}"] if len(bad) else []

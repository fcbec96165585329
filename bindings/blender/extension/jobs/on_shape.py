# SPDX-License-Identifier: GPL-3.0-or-later
"""Patterns and quad meshes, which work on the shape as the user sees it and may answer with a new object."""

from typing import Any

import numpy as np
from bpy.types import Object

from .. import names
from ..errors import Refusal
from ..results import attributes, uses
from ..results.transfer import Transfer
from ..scene import seen
from ..scene.arrays import Array, read, write
from ..scene.mirror import Mirror
from ..scene.modes import object_mode
from ..scene.surface import Surface, mesh_of, settings_of
from ..settings import Options
from . import copies, fields
from .on_vertices import Outcome, Task

# The longest edge, as a share of the wavelength. Most edges of a refined mesh are then near the sixth that waves need.
_EDGE = 0.25
# Refining makes about this many vertices for each square of the longest edge.
_DENSITY = 2.5
# Beyond this, a slip of the hand would keep Blender busy for minutes with the result.
_MOST_VERTICES = 4_000_000
# A long, thin object gets at most this many times the asked number of waves along its length.
_SLENDER = 2
# The field of a quad mesh is designed on edges of at most this share of a quad's.
_FIELD_EDGE = 0.6
# The library keeps outlines that bend by more than this.
_SHARP = np.radians(50)
# The settings that name data which a quad mesh does not have.
_NAMING_DATA = ("field_source", "field_attribute", "uv_map", "color_attribute", "vertex_group", "float_attribute")


def _check_count(count: float, remedy: str) -> None:
    if count > _MOST_VERTICES:
        raise Refusal(f"That would need about {count / 1e6:,.0f} million vertices; {remedy}")


def _area(obj: Object, surface: Surface) -> float:
    if not (area := float(surface.areas().sum())) > 0:
        raise Refusal(f"The faces of '{obj.name}' have no area")
    return area


def _is_fine(surface: Surface, wavelength: float) -> bool:
    """The measure is a triangle's root mean square edge, so that the diagonals of a fine grid do not count for much."""
    return bool((surface.sides() ** 2).mean(axis=1).max() <= (_EDGE * wavelength) ** 2)


def pattern(obj: Object, options: Options) -> Task:
    def store_in_place(obj: Object, answer: dict[str, Array]) -> Outcome:
        with object_mode(mesh_of(obj)):
            if not Surface.of(obj).is_same(own):
                raise Refusal(f"'{obj.name}' was edited or scaled during the computation; run it again")
            return [f"Made a pattern with a wavelength of {wavelength:.3g}", *finish(obj, obj, answer["values"])]

    def store_copy(obj: Object, answer: dict[str, Array]) -> Outcome:
        new = copies.replacing(obj, "Pattern", surface.to_local(answer["vertices"]), answer["triangles"], options)
        transfer.onto(new, answer["vertices"], answer["triangles"], answer["parents"])
        is_bare = not mesh_of(new).color_attributes
        notes = finish(new, obj, answer["values"])
        # Where that covers nothing of the user's, the copy wears its pattern.
        if is_bare:
            uses.as_color(new)
        if not any(slot.material for slot in new.material_slots):
            uses.as_material(new)
        return [f"Made a pattern with a wavelength of {wavelength:.3g}, on the finer copy '{new.name}'", *notes]

    def finish(obj: Object, earlier: Object, values: Array) -> list[str]:
        notes = attributes.store(mesh_of(obj), {names.PATTERN: values})
        mesh_of(obj)[names.WAVELENGTH] = wavelength
        settings_of(mesh_of(obj)).preview = "PATTERN"
        return notes + uses.refresh(obj, earlier) + recipe.notes

    with seen.mesh_as_seen(obj, without=uses.displacement(obj)) as mesh:
        surface = Surface.of(obj, mesh)
        area = _area(obj, surface)
        wavelength = options.wavelength or max(area**0.5, surface.size() / _SLENDER) / options.waves
        request: dict[str, Any] = {"job": "pattern", "weld": options.weld}
        if is_in_place := seen.has_own_faces(obj, mesh) and _is_fine(surface, wavelength):
            own = Surface.of(obj)
        else:
            _check_count(_DENSITY * area / (_EDGE * wavelength) ** 2, "ask for fewer or longer waves")
            if options.weld:
                seen.weld(mesh)
                surface = Surface.of(obj, mesh)
            transfer = Transfer(obj, mesh, surface, options.field_attribute)
            request["refine"] = {"edge_length": _EDGE * wavelength, "regions": transfer.regions()}
        recipe = fields.for_shape(obj, mesh, surface, options)
    request["mesh"], request["field"] = (surface.vertices, surface.triangles), (recipe.source, recipe.arguments)
    request["options"] = {
        "wavelength": wavelength,
        "kind": options.pattern_kind.lower(),
        "arm": int(options.across),
        "seed": options.seed,
    }
    return Task(request, store_in_place if is_in_place else store_copy)


def quad_mesh(obj: Object, options: Options) -> Task:
    def store(obj: Object, answer: tuple[Array, Array]) -> Outcome:
        points, quads = surface.to_local(answer[0]), answer[1]
        if mirror is not None:
            points, quads = mirror.complete(points, quads)
        new = copies.replacing(obj, "Quads", points, quads, options)
        mesh, tree = mesh_of(new), whole.tree()
        nearest = whole.faces[[tree.find_nearest(centre)[2] for centre in whole.from_local(points[quads].mean(axis=1))]]
        write(mesh.polygons, "material_index", slots[nearest], np.int32)
        write(mesh.polygons, "use_smooth", is_smooth[nearest], bool)
        if is_smooth.all() and (crease_angle or has_sharp):
            mesh.set_sharp_from_angle(angle=crease_angle or _SHARP)
        mesh.update()
        for name in _NAMING_DATA:
            settings_of(mesh).property_unset(name)
        return [f"Made '{new.name}', with {len(quads)} quads", *notes]

    with seen.mesh_as_seen(obj) as mesh:
        if options.weld:
            seen.weld(mesh)
        surface = whole = Surface.of(obj, mesh)
        slots, is_smooth = read(mesh.polygons, "material_index", np.int32), read(mesh.polygons, "use_smooth", bool)
        has_sharp = read(mesh.edges, "use_edge_sharp", bool).any()
        recipe = fields.for_shape(obj, mesh, whole, options)
        mirror, notes = None if options.symmetry == "NONE" else Mirror.of(mesh, options.symmetry), recipe.notes
        if mirror is not None:
            mirror.cut(mesh)
            surface = Surface.of(obj, mesh)
            notes = notes + mirror.notes(whole, surface)
            recipe = (
                _folded(recipe, mirror, whole)
                if recipe.source == "DESIGN"
                else fields.for_shape(obj, mesh, surface, options)
            )

    count = options.quad_count if mirror is None else (options.quad_count + 1) // 2
    length = options.edge_length or (_area(obj, surface) / count) ** 0.5
    _check_count(_area(obj, surface) / length**2, "ask for fewer or larger quads")
    # Pi in single precision is above pi.
    crease_angle = min(options.crease_angle, np.pi) if options.keep_sharp else None
    size = {"edge_length": options.edge_length} if options.edge_length else {"count": count}
    request = {
        "job": "quads",
        "mesh": (surface.vertices, surface.triangles),
        "weld": options.weld,
        "options": {**size, "crease_angle": crease_angle, "seed": options.seed},
    }
    if _is_steered(recipe):
        if recipe.source == "DESIGN":
            angles = [angle for angle in (recipe.arguments["crease_angle"], crease_angle) if angle]
            recipe.arguments["crease_angle"] = min(angles, default=None)
        request |= {"field": (recipe.source, recipe.arguments), "refine": {"edge_length": _FIELD_EDGE * length}}
    return Task(request, store)


def _is_steered(recipe: fields.Recipe) -> bool:
    """Whether the field differs from the one that the library designs by itself, on a mesh that suits it better."""
    given = recipe.arguments
    if recipe.source != "DESIGN" or len(given["strokes"][0]):
        return True
    return (given["align_boundary"], given["crease_angle"], given["curvature"]) != (True, None, fields.SHAPE_PULL)


def _folded(recipe: fields.Recipe, mirror: Mirror, whole: Surface) -> fields.Recipe:
    """Guides on either half steer the one that is remeshed, and its quads meet the plane squarely."""
    points, directions = map(whole.to_local, recipe.arguments["strokes"])
    strokes = tuple(whole.from_local(mirror.fold(points, vectors)) for vectors in (points, directions))
    return fields.Recipe(recipe.source, recipe.arguments | {"strokes": strokes, "align_boundary": True})

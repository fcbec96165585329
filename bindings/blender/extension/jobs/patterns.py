# SPDX-License-Identifier: GPL-3.0-or-later
"""Patterns: on the mesh itself if it is fine enough, and otherwise on a finer copy or in an image."""

from typing import Any

import numpy as np
from bpy.types import Mesh, Object

from .. import names
from ..errors import Refusal
from ..results import attributes, materials, refined, uses
from ..results.carried import Carried
from ..scene import layers, rest, seen
from ..scene.arrays import Array, read, unit
from ..scene.modes import object_mode
from ..scene.surface import Surface, mesh_of, settings_of
from ..settings import Options
from . import copies, fields, guides
from .images import Canvas
from .tasks import Outcome, Task

# The longest edge, as a share of the wavelength. Most edges of a refined mesh are then near the sixth that waves need.
_EDGE = 0.25
# Refining makes about this many vertices for each square of the longest edge.
_DENSITY = 2.5
# A long, thin object gets at most this many times the asked number of waves along its length.
_SLENDER = 2


def pattern(obj: Object, options: Options) -> Task:
    def store(obj: Object, answer: dict[str, Any]) -> Outcome:
        where, notes = "", []
        if own is not None:
            with object_mode(mesh_of(obj)):
                if not Surface.of(obj).is_same(own):
                    raise Refusal(f"'{obj.name}' was edited or scaled during the computation; run it again")
                notes += uses.store(obj, obj, answer["values"], wavelength, options.pattern_kind)
        if canvas is not None:
            with object_mode(mesh_of(obj)):
                where, notes = ", in its image", notes + canvas.store(obj, answer)
                if own is None:
                    # The mesh is too coarse for this pattern, and an earlier one would be taken for it.
                    notes += attributes.remove(mesh_of(obj), lambda name: name == names.PATTERN)
        elif own is None:
            new = _copy(obj, options, carried, normals, answer)
            where, notes = f", on the finer copy '{new.name}'", _dress(new, obj, answer["values"], wavelength, options)
        return [f"Made a pattern with a wavelength of {wavelength:.3g}{where}", *notes, *steering.notes]

    with seen.shown(obj, options.object_mode == "SCULPT", uses.displacement(obj)), rest.mixed(obj) as mesh:
        surface = Surface.of(obj, mesh)
        area = copies.area_of(obj, surface)
        wavelength = options.wavelength or max(area**0.5, surface.size() / _SLENDER) / options.waves
        lengths = _lengths(obj, mesh, wavelength, options)
        request: dict[str, Any] = {"job": "pattern", "weld": options.weld}
        own = Surface.of(obj) if seen.has_own_faces(obj, mesh) and _is_fine(surface, lengths) else None
        if own is None:
            squares = surface.areas() / (_EDGE * lengths[surface.triangles].mean(axis=1)) ** 2
            copies.check_count(_DENSITY * squares.sum(), "ask for fewer or longer waves")
            if options.weld:
                seen.weld(mesh)
                surface, lengths = Surface.of(obj, mesh), _lengths(obj, mesh, wavelength, options)
            carried = Carried(obj, mesh, surface, options.field_attribute)
            normals = seen.corner_normals(mesh) if read(mesh.polygons, "use_smooth", bool).any() else None
            request["refine"] = {"edge_length": _EDGE * lengths, "regions": carried.regions()}
        wears_image = obj.type == "MESH" and materials.image_node(obj) is not None
        canvas = Canvas(obj, mesh, float(lengths.min()), options) if wears_image else None
        steering = guides.gather(obj, obj, mesh, surface, options)
        recipe = fields.for_shape(mesh, surface, options, steering.lines + steering.loops)
        request |= {"lengths": lengths, "mask": _mask(obj, mesh, options), "masked_value": -uses.PEAK}
    request["mesh"] = surface.vertices, surface.triangles
    request["options"] = {"kind": options.pattern_kind.lower(), "arm": int(options.across), "seed": options.seed}
    if recipe.is_plain():
        request["options"]["guides"] = recipe.arguments["guides"]
    else:
        request["field"] = recipe.source, recipe.arguments
        if recipe.source == "DESIGN":
            recipe.arguments["lines"] = options.pattern_kind == "STRIPES"
    if canvas is not None:
        request["canvas"] = canvas.arrays
    return Task(request, store)


def _lengths(obj: Object, mesh: Mesh, wavelength: float, options: Options) -> Array:
    """The wavelength at each vertex."""
    name = options.wavelength_group
    weights = layers.weights_of(obj, mesh, name) if name else np.zeros(len(mesh.vertices))
    return np.asarray(wavelength * options.wavelength_factor ** -weights.astype(np.float64))


def _mask(obj: Object, mesh: Mesh, options: Options) -> Array:
    if not options.mask_group:
        return np.ones(len(mesh.vertices))
    weights = layers.weights_of(obj, mesh, options.mask_group)
    return 1 - weights if options.invert_mask else weights


def _is_fine(surface: Surface, lengths: Array) -> bool:
    """The measure is a triangle's root mean square edge, so that the diagonals of a fine grid do not count for much."""
    return bool(((surface.sides() ** 2).mean(axis=1) <= (_EDGE * lengths[surface.triangles].min(axis=1)) ** 2).all())


def _copy(obj: Object, options: Options, carried: Carried, normals: Array | None, answer: dict[str, Array]) -> Object:
    vertices, triangles = answer["vertices"], answer["triangles"]
    mesh = copies.new_mesh(carried.sides.surface.to_local(vertices), triangles, obj, obj, options)
    settings_of(mesh).pattern_source = copies.source_of(obj, "pattern_source")
    new = copies.new_object(obj, "Pattern", mesh, keeps_displacement=True)
    # The triangles would hide the pattern.
    new.show_wire = False
    origins = refined.origins(carried, mesh, vertices, triangles, answer["parents"])
    carried.onto(new, origins)
    if normals is not None:
        mesh.normals_split_custom_set(unit(carried.at_corners(normals, origins)).tolist())
    copies.take_over(new, obj, options)
    return new


def _dress(new: Object, obj: Object, values: Array, wavelength: float, options: Options) -> list[str]:
    """Where that covers nothing of the user's, the copy wears its pattern."""
    is_bare = not mesh_of(new).color_attributes
    notes = uses.store(new, obj, values, wavelength, options.pattern_kind)
    if is_bare:
        uses.as_color(new)
    if not any(slot.material for slot in new.material_slots):
        uses.as_material(new)
    return notes

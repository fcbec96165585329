# SPDX-License-Identifier: GPL-3.0-or-later
"""The computations on the mesh's own vertices: what each reads, and how it stores the answer."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Object

from .. import names
from ..errors import Refusal
from ..results import attributes, children, colors
from ..scene.arrays import Array, unit
from ..scene.masks import Freedom
from ..scene.modes import object_mode
from ..scene.surface import Surface, active_vertex, mesh_of, selected_vertices, settings_of
from ..settings import Options
from . import fields, guides
from .channels import PAINTED, Channel, Colors, Floats
from .tasks import Outcome, Store, Task
from .weights import Weights

# Smoothing over less than this share of an edge does next to nothing.
_FINEST_RADIUS = 0.25
# An eigenfunction needs about this many vertices for each one below it to keep its shape.
_VERTICES_PER_MODE = 4
# Fewer vertices than this cannot show a gradient.
_FEWEST_VERTICES = 30
# On objects of these sizes the default radius of `diffuse` smooths. On others it does nothing, or erases everything.
_PLAIN_SIZES = (0.4, 25)
_CHANNELS: dict[str, Callable[..., Channel]] = {"COLOR": Colors, "VERTEX_GROUP": Weights, "FLOAT": Floats}
_SUBDIVIDE = "subdivide it, or apply its modifiers"


def _in_place(
    obj: Object, surface: Surface, options: Options, name: str, arguments: dict[str, Any], store: Store
) -> Task:
    """The task for the function `name` of the solver's `TASKS`. Crosses that are shown are made anew with it."""

    def store_all(obj: Object, answers: dict[str, Any]) -> Outcome:
        with object_mode(mesh_of(obj)):
            if not Surface.of(obj).is_same(surface):
                raise Refusal(f"'{obj.name}' was edited or scaled during the computation; run it again")
            outcome = store(obj, answers.pop(name))
            if "field" in answers and children.find(obj, names.CROSSES):
                try:
                    outcome += _store_field(obj, surface, options, answers["field"])
                except Refusal as refusal:
                    # The result is stored, so the operator must finish and get its undo step.
                    outcome.append(str(refusal))
        return outcome + steering.notes

    steering = guides.gather(obj, obj, mesh_of(obj), surface, options)
    recipe = fields.for_mesh(mesh_of(obj), surface, options, steering.lines + steering.loops)
    shown: dict[str, Any] = {"field": {}} if children.find(obj, names.CROSSES) else {}
    request = {
        "job": "operator",
        "mesh": (surface.vertices, surface.triangles),
        "weld": options.weld,
        "field": (recipe.source, recipe.arguments),
        "settings": {
            "epsilon": 10.0**-options.anisotropy,
            "boundary": options.boundary.lower(),
            "scheme": options.scheme.lower(),
        },
        "tasks": {**shown, name: arguments},
    }
    return Task(request, store_all)


def _if_coarse(surface: Surface, purpose: str, needed: int = _FEWEST_VERTICES) -> list[str]:
    count = int(surface.in_faces().sum())
    return [f"The mesh is too coarse {purpose}, with {count} vertices; {_SUBDIVIDE}"] if count < needed else []


def field(obj: Object, options: Options) -> Task:
    def store(obj: Object, answer: dict[str, Array]) -> Outcome:
        notes = _store_field(obj, surface, options, answer)
        return [f"The flow has {len(answer['singular'])} poles", *notes, *_if_coarse(surface, "to show the flow")]

    surface = Surface.of(obj)
    return _in_place(obj, surface, options, "field", {}, store)


def _store_field(obj: Object, surface: Surface, options: Options, answer: dict[str, Array]) -> list[str]:
    mesh = mesh_of(obj)
    arrays = {
        names.FIELD: unit(surface.to_local(answer["axes"][:, 0])),
        names.FIELD_WEIGHT: answer["weights"].max(axis=1),
        names.SINGULARITY: np.bincount(surface.faces[answer["singular"]], answer["indices"], len(mesh.polygons)),
    }
    if options.field_source == "ATTRIBUTE":
        arrays.pop(options.field_attribute, None)
    notes = attributes.store(mesh, arrays)
    return notes + children.show_crosses(obj, surface, answer["axes"], answer["weights"], answer["areas"])


def eigenfunctions(obj: Object, options: Options) -> Task:
    def store(obj: Object, answer: tuple[Array, Array]) -> Outcome:
        mesh, (values, vectors) = mesh_of(obj), answer
        # Zero modes come first and show nothing.
        first = int(np.argmax(values > 0))
        arrays = {names.mode(index): vector for index, vector in enumerate(vectors.T)}
        notes = attributes.store(mesh, {**arrays, names.MODE: vectors[:, first]}, colors.signed(vectors[:, first]))
        notes += attributes.remove(mesh, lambda name: names.is_mode(name) and name not in arrays)
        mesh[names.EIGENVALUES] = values.tolist()
        settings_of(mesh).mode = first
        done = f"Found {len(values)} eigenfunctions, with eigenvalues from {values[0]:.4g} to {values[-1]:.4g}"
        return [done, *notes, *_if_coarse(surface, "for so many", _VERTICES_PER_MODE * len(values))]

    surface = Surface.of(obj)
    # There is one for each vertex, and the two sides of a seam count once.
    most = len(np.unique(surface.first_twins()[surface.in_faces()])) if options.weld else int(surface.in_faces().sum())
    arguments = {"k": min(options.mode_count, most), "near": options.near if options.use_near else None}
    return _in_place(obj, surface, options, "eigs", arguments, store)


def _measured(obj: Object, surface: Surface, options: Options) -> Surface:
    """The surface on which the radius is measured: the mesh, or its UV map if the field comes from that."""
    if options.field_source != "UV":
        return surface
    corners = fields.uv_corners(mesh_of(obj), options)
    return replace(surface, vertices=corners, triangles=np.arange(len(corners)).reshape(-1, 3))


def _channel(obj: Object, options: Options) -> Channel:
    """The one that the options name. Unless they do, it is the active one of the kind that the mode paints."""
    if "target" not in options.chosen:
        options.target = PAINTED.get(options.object_mode, options.target)
    return _CHANNELS[options.target](obj, options)


def smooth(obj: Object, options: Options, plain_sizes: tuple[float, float] = (0, 0)) -> Task:
    def store(obj: Object, values: Array) -> Outcome:
        channel.check_unchanged(obj)
        freedom = Freedom.of(mesh_of(obj), options.object_mode, heeds_selection=True)
        notes = _paint(obj, options, channel, channel.smoothed(obj, values, contrast), freedom)
        if radius < finest:
            notes.append(
                f"The mesh is too coarse for a radius of {radius:.3g}; use {finest:.3g} or more, or {_SUBDIVIDE}"
            )
        return [f"Smoothed '{channel.name}' with a radius of {radius:.3g}", *notes]

    surface, channel = Surface.of(obj), _channel(obj, options)
    measured = _measured(obj, surface, options)
    if "radius" not in options.chosen and not plain_sizes[0] <= measured.size() <= plain_sizes[1]:
        options.radius = float(np.float32(options.reach / 100 * measured.size()))
    radius, finest = options.radius, _FINEST_RADIUS * float(np.median(measured.sides()))
    # Steps between a vertex's corners, or across a seam, are the finest detail there is, and fade as the radius grows.
    contrast = 1 - (radius / finest) ** 2 if radius < finest else 0
    arguments = {"u0": channel.values(obj), "time": radius**4, "steps": options.steps, "contrast": contrast}
    return _in_place(obj, surface, options, "diffuse", arguments, store)


def diffuse(obj: Object, options: Options) -> Task:
    return smooth(obj, options, _PLAIN_SIZES)


def _paint(obj: Object, options: Options, channel: Channel, values: Array, freedom: Freedom) -> list[str]:
    notes = channel.notes()
    if not channel.replace(obj, values, freedom):
        reason = "" if freedom.vertices.any() else ", since all of the mesh is hidden or masked"
        notes.append(f"Nothing changed in '{channel.name}'{reason}")
    if options.object_mode != "WEIGHT_PAINT" and (preview := channel.preview(obj)) is not None:
        try:
            notes += attributes.store(mesh_of(obj), {}, preview)
        except Refusal as refusal:
            notes.append(str(refusal))
    return notes


def fill(obj: Object, options: Options) -> Task:
    def store(obj: Object, answer: tuple[Array, Array]) -> Outcome:
        channel.check_unchanged(obj)
        values, reached = answer
        # The selection says where to fill from, so it cannot also say where to paint.
        freedom = Freedom.of(mesh_of(obj), options.object_mode, heeds_selection=False)
        notes = _paint(obj, options, channel, channel.filled(obj, values, selected, reached), freedom)
        others = "; pieces with none selected are as they were" if (surface.in_faces() & ~reached).any() else ""
        return [
            f"Filled '{channel.name}' from {len(selected)} vertices{others}",
            *notes,
            *_if_coarse(surface, "to blend"),
        ]

    surface, channel = Surface.of(obj), _channel(obj, options)
    selected = selected_vertices(mesh_of(obj), surface)
    if len(selected) == 0:
        raise Refusal("No vertex of a face is selected; select those whose values should spread")
    if len(selected) == surface.in_faces().sum():
        raise Refusal("Every vertex is selected, so there is nothing to fill; select those whose values should spread")
    vertices, values = channel.anchors(obj, selected)
    arguments = {"vertices": vertices, "values": values, "bounded": options.bounded}
    return _in_place(obj, surface, options, "fill", arguments, store)


def distance(obj: Object, options: Options) -> Task:
    def store(obj: Object, answer: tuple[Array, list[Array]]) -> Outcome:
        values, paths = answer
        # Infinity would turn into NaN in node trees.
        finite = np.where(np.isinf(values), -1, values)
        notes = attributes.store(mesh_of(obj), {names.DISTANCE: finite}, colors.distances(values))
        notes += children.show_paths(obj, surface, paths)
        drawn = f", with paths from {len(paths)} of {len(others)} other selected vertices" if len(others) else ""
        return [f"Measured from vertex {source}{drawn}", *notes, *_if_coarse(surface, "to measure on")]

    mesh, surface = mesh_of(obj), Surface.of(obj)
    source = active_vertex(mesh, surface)
    others = np.setdiff1d(selected_vertices(mesh, surface), [source])
    arguments = {"source": source, "modes": options.distance_modes, "exponent": options.exponent}
    arguments |= {"starts": others, "path_limit": options.path_limit}
    return _in_place(obj, surface, options, "distance", arguments, store)

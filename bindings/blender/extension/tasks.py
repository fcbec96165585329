# SPDX-License-Identifier: GPL-3.0-or-later
"""For each computation, what it reads from the mesh and how it stores the answer. Both happen in object mode."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Object

from . import attributes, children, colors, names
from .arrays import Array, unit
from .channels import Channel
from .errors import Refusal
from .surface import Surface, active_vertex, mesh_of, selected_vertices, settings_of


@dataclass(frozen=True)
class Task:
    # A key of `worker.TASKS`, and the arguments of its function.
    name: str
    arguments: dict[str, Any]
    # Stores the answer and says what was done. It is given the object anew, since undo may have replaced it.
    store: Callable[[Object, Any], str]


def field(obj: Object, surface: Surface) -> Task:
    def store(obj: Object, answer: dict[str, Array]) -> str:
        store_field(obj, surface, answer)
        return f"The field has {len(answer['singular'])} singularities"

    return Task("field", {}, store)


def store_field(obj: Object, surface: Surface, answer: dict[str, Array]) -> None:
    mesh = mesh_of(obj)
    settings = settings_of(mesh)
    arrays = {
        names.FIELD: unit(surface.to_local(answer["axes"][:, 0])),
        names.FIELD_WEIGHT: answer["weights"].max(axis=1),
        names.SINGULARITY: np.bincount(surface.faces[answer["singular"]], answer["indices"], len(mesh.polygons)),
    }
    if settings.field_source == "ATTRIBUTE":
        arrays.pop(settings.field_attribute, None)
    attributes.store(mesh, arrays)
    children.show_crosses(obj, surface, answer["axes"], answer["weights"], answer["areas"])


def eigenfunctions(obj: Object, surface: Surface) -> Task:
    def store(obj: Object, answer: tuple[Array, Array]) -> str:
        mesh, (values, vectors) = mesh_of(obj), answer
        # Zero modes come first and show nothing.
        first = int(np.argmax(values > 0))
        arrays = {names.mode(index): vector for index, vector in enumerate(vectors.T)}
        attributes.store(mesh, {**arrays, names.MODE: vectors[:, first]}, colors.signed(vectors[:, first]))
        attributes.remove(mesh, lambda name: names.is_mode(name) and name not in arrays)
        mesh[names.EIGENVALUES] = values.tolist()
        settings_of(mesh).mode = first
        return f"Found {len(values)} eigenfunctions, with eigenvalues from {values[0]:.4g} to {values[-1]:.4g}"

    settings = settings_of(mesh_of(obj))
    count = min(settings.mode_count, int(surface.in_faces().sum()))
    return Task("eigs", {"k": count, "near": settings.near if settings.use_near else None}, store)


def diffuse(obj: Object, surface: Surface) -> Task:
    def store(obj: Object, values: Array) -> str:
        channel.replace(obj, values, surface.in_faces())
        return f"Diffused '{channel.name}'"

    settings, channel = settings_of(mesh_of(obj)), Channel.of(obj)
    return Task("diffuse", {"u0": channel.values(obj), "time": settings.radius**4, "steps": settings.steps}, store)


def fill(obj: Object, surface: Surface) -> Task:
    def store(obj: Object, answer: tuple[Array, Array]) -> str:
        values, reached = answer
        channel.replace(obj, values, reached)
        others = "; pieces with none selected are as they were" if (surface.in_faces() & ~reached).any() else ""
        return f"Filled '{channel.name}' from {len(selected)} vertices{others}"

    mesh, channel = mesh_of(obj), Channel.of(obj)
    selected = selected_vertices(mesh, surface)
    if len(selected) == 0:
        raise Refusal("No vertex of a face is selected; select those whose values should spread")
    if len(selected) == surface.in_faces().sum():
        raise Refusal("Every vertex is selected, so there is nothing to fill; select those whose values should spread")
    values = channel.values(obj, from_selection=True)[selected]
    return Task("fill", {"vertices": selected, "values": values, "bounded": settings_of(mesh).bounded}, store)


def distance(obj: Object, surface: Surface) -> Task:
    def store(obj: Object, answer: tuple[Array, list[Array]]) -> str:
        values, paths = answer
        # Infinity would turn into NaN in node trees.
        attributes.store(
            mesh_of(obj), {names.DISTANCE: np.where(np.isinf(values), -1, values)}, colors.distances(values)
        )
        children.show_paths(obj, surface, paths)
        drawn = f", with paths from {len(paths)} of {len(others)} other selected vertices" if len(others) else ""
        return f"Measured from vertex {source}{drawn}"

    mesh = mesh_of(obj)
    settings, source = settings_of(mesh), active_vertex(mesh, surface)
    others = np.setdiff1d(selected_vertices(mesh, surface), [source])
    arguments = {"source": source, "modes": settings.distance_modes, "exponent": settings.exponent}
    return Task("distance", {**arguments, "starts": others, "path_limit": settings.path_limit}, store)

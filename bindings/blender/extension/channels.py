# SPDX-License-Identifier: GPL-3.0-or-later
"""What diffusion and filling work on: colours, a vertex group or a float attribute, as values at vertices."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from bpy.types import Object, VertexGroup

from . import attributes, colors
from .arrays import Array, read, write
from .errors import Refusal
from .surface import mesh_of, settings_of


class Channel(ABC):
    """Holds a name and no Blender data, so it can be kept while the user works on."""

    def __init__(self, obj: Object, name: str) -> None:
        self.name = name
        self._before = self._stored(obj)

    @staticmethod
    def of(obj: Object) -> "Channel":
        """The one that the settings name, or without a name the active one."""
        mesh = mesh_of(obj)
        settings = settings_of(mesh)
        if settings.target == "COLOR":
            return _Colors(obj, _name(settings.color_attribute, mesh.color_attributes.active_color, "color attribute"))
        if settings.target == "VERTEX_GROUP":
            return _Weights(obj, _name(settings.vertex_group, obj.vertex_groups.active, "vertex group"))
        return _Floats(obj, _name(settings.float_attribute, mesh.attributes.active, "attribute"))

    def values(self, obj: Object, from_selection: bool = False) -> Array:
        """A row for each vertex: the mean over its corners, or over those in selected faces if asked and it has any."""
        if not self._is_on_corners(obj):
            return self._before
        mesh = mesh_of(obj)
        count, vertices = len(mesh.vertices), read(mesh.loops, "vertex_index", np.int32)
        counted = np.ones(len(vertices), bool)
        if from_selection:
            selected = read(mesh.polygons, "select", bool).repeat(read(mesh.polygons, "loop_total", np.int32))
            counted = selected | ~np.isin(vertices, vertices[selected])
        sums = np.zeros((count, *self._before.shape[1:]))
        np.add.at(sums, vertices[counted], self._before[counted])
        return np.asarray((sums.T / np.bincount(vertices[counted], minlength=count).clip(1)).T)

    def replace(self, obj: Object, values: Array, where: Array) -> None:
        """Gives the vertices of the mask `where` their rows of `values`, and shows the outcome."""
        if not np.array_equal(self._stored(obj), self._before, equal_nan=True):
            raise Refusal(f"'{self.name}' was changed during the computation, and is left as it is; run it again")
        if self._is_on_corners(obj):
            vertices = read(mesh_of(obj).loops, "vertex_index", np.int32)
            values, where = values[vertices], where[vertices]
        merged = self._before.copy()
        merged[where] = self._in_range(values[where])
        self._store(obj, merged)

    def _is_on_corners(self, obj: Object) -> bool:
        return bool(self._find(obj).domain == "CORNER")

    def _in_range(self, values: Array) -> Array:
        """Fourth-order diffusion overshoots at steps, which not every kind of data can hold."""
        return values

    @abstractmethod
    def _find(self, obj: Object) -> Any: ...

    @abstractmethod
    def _stored(self, obj: Object) -> Array: ...

    @abstractmethod
    def _store(self, obj: Object, values: Array) -> None: ...


def _name(chosen: str, active: Any, kind: str) -> str:
    if not chosen and active is None:
        raise Refusal(f"The mesh has no active {kind}; add or choose one")
    return chosen or active.name


class _Colors(Channel):
    """Linear red, green, blue and alpha, also where the attribute stores sRGB bytes."""

    def _find(self, obj: Object) -> Any:
        if (attribute := mesh_of(obj).color_attributes.get(self.name)) is None:
            raise Refusal(f"The mesh has no color attribute '{self.name}'")
        return attribute

    def _stored(self, obj: Object) -> Array:
        return read(self._find(obj).data, "color", np.float32, 4)

    def _in_range(self, values: Array) -> Array:
        return np.clip(values, 0, [np.inf, np.inf, np.inf, 1])

    def _store(self, obj: Object, values: Array) -> None:
        write(self._find(obj).data, "color", values)
        attributes.show(mesh_of(obj), self.name)


class _Weights(Channel):
    """Vertices outside the group have weight zero, and join it only if they get more."""

    def _find(self, obj: Object) -> VertexGroup:
        if (group := obj.vertex_groups.get(self.name)) is None:
            raise Refusal(f"The mesh has no vertex group '{self.name}'")
        if group.lock_weight:
            raise Refusal(f"The vertex group '{self.name}' is locked; unlock it first")
        return group

    def _is_on_corners(self, obj: Object) -> bool:
        return False

    def _stored(self, obj: Object) -> Array:
        index, vertices = self._find(obj).index, mesh_of(obj).vertices
        weights = (next((item.weight for item in vertex.groups if item.group == index), 0) for vertex in vertices)
        return np.fromiter(weights, np.float32, len(vertices))

    def _in_range(self, values: Array) -> Array:
        return np.clip(values, 0, 1)

    def _store(self, obj: Object, values: Array) -> None:
        attributes.store(mesh_of(obj), {}, colors.ramp(values))
        group = self._find(obj)
        for vertex in np.flatnonzero(values != self._before).tolist():
            group.add([vertex], values[vertex], "REPLACE")


class _Floats(Channel):
    def _find(self, obj: Object) -> Any:
        if (attribute := mesh_of(obj).attributes.get(self.name)) is None:
            raise Refusal(f"The mesh has no attribute '{self.name}'")
        if (attribute.domain, attribute.data_type) != ("POINT", "FLOAT"):
            raise Refusal(f"The attribute '{self.name}' must be a float on vertices; convert it, or choose another")
        return attribute

    def _stored(self, obj: Object) -> Array:
        return read(self._find(obj).data, "value")

    def _store(self, obj: Object, values: Array) -> None:
        attributes.store(mesh_of(obj), {self.name: values}, colors.signed(values))

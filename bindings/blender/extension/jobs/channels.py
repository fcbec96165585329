# SPDX-License-Identifier: GPL-3.0-or-later
"""What smoothing and filling work on: values at vertices. Here are colours and floats, and weights are in `weights`."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from bpy.types import Object

from .. import names
from ..errors import Refusal
from ..results import attributes, colors, edits
from ..scene import layers
from ..scene.arrays import Array, read
from ..scene.masks import Freedom, on_corners
from ..scene.surface import mesh_of
from ..settings import Options

# What each mode paints.
PAINTED = {"WEIGHT_PAINT": "VERTEX_GROUP", "VERTEX_PAINT": "COLOR"}
# A change of less than this share of the values' size cannot be seen.
_UNSEEN = 1e-3


class Channel(ABC):
    """Holds a name and no Blender data, so it can be kept while the user works on."""

    def __init__(self, obj: Object, name: str) -> None:
        self.name = name
        self._before = self._stored(obj)

    def values(self, obj: Object, from_selection: bool = False) -> Array:
        """A row for each vertex: the mean over its corners, or over those in selected faces if asked and it has any."""
        if not self._is_on_corners(obj):
            return self._before
        count, vertices = len(mesh_of(obj).vertices), _owners(obj)
        counted = _speaking_corners(obj) if from_selection else np.ones(len(vertices), bool)
        sums = np.zeros((count, *self._before.shape[1:]))
        np.add.at(sums, vertices[counted], self._before[counted])
        return np.asarray((sums.T / np.bincount(vertices[counted], minlength=count).clip(1)).T)

    def anchors(self, obj: Object, selected: Array) -> tuple[Array, Array]:
        """The vertices to fill from, and their values."""
        return selected, self.values(obj, from_selection=True)[selected]

    def smoothed(self, obj: Object, values: Array, contrast: float) -> Array:
        """The vertices' `values` as they are stored, with that share of the differences between a vertex's corners."""
        if not self._is_on_corners(obj):
            return values
        return np.asarray(values[_owners(obj)] + contrast * (self._before - self.values(obj)[_owners(obj)]))

    def filled(self, obj: Object, values: Array, selected: Array, reached: Array) -> Array:
        """The vertices' `values` as they are stored, but for what is selected or was not reached."""
        kept = ~reached
        kept[selected] = True
        if self._is_on_corners(obj):
            values, kept = values[_owners(obj)], ~reached[_owners(obj)] | kept[_owners(obj)] & _speaking_corners(obj)
        return np.where(kept, self._before.T, values.T).T

    def check_unchanged(self, obj: Object) -> None:
        if not np.array_equal(self._stored(obj), self._before, equal_nan=True):
            raise Refusal(f"'{self.name}' was changed during the computation, and is left as it is; run it again")

    def replace(self, obj: Object, values: Array, freedom: Freedom) -> bool:
        """Stores the values as far as the masks allow. Returns whether that changed anything that can be seen."""
        shares = freedom.corners if self._is_on_corners(obj) else freedom.vertices
        return self._changes_to(obj, self._blended(values, shares))

    def notes(self) -> list[str]:
        """What the user should be told."""
        return []

    def preview(self, obj: Object) -> Array | None:
        """Colours for data that solid views do not show."""
        return None

    def _blended(self, values: Array, shares: Array) -> Array:
        shares = shares.reshape(-1, *[1] * (values.ndim - 1))
        blended = self._in_range(self._before + shares * (values - self._before))
        return np.where((shares > 0) & (values != self._before), blended, self._before)

    def _changes_to(self, obj: Object, values: Array) -> bool:
        self._store(obj, values.astype(np.float32))
        change = np.abs(self._stored(obj) - self._before)
        return bool((change > _UNSEEN * np.abs(np.nan_to_num(self._before)).max()).any())

    def _in_range(self, values: Array) -> Array:
        """Fourth-order diffusion overshoots at steps, which not every kind of data can hold."""
        return values

    @abstractmethod
    def _is_on_corners(self, obj: Object) -> bool: ...

    @abstractmethod
    def _stored(self, obj: Object) -> Array: ...

    @abstractmethod
    def _store(self, obj: Object, values: Array) -> None: ...


class _Attribute(Channel):
    def _is_on_corners(self, obj: Object) -> bool:
        return bool(self._find(obj).domain == "CORNER")

    def _stored(self, obj: Object) -> Array:
        return layers.get(mesh_of(obj), self._find(obj).name)

    def _store(self, obj: Object, values: Array) -> None:
        layers.put(mesh_of(obj), self.name, values)
        mesh_of(obj).update()

    @abstractmethod
    def _find(self, obj: Object) -> Any: ...


def active_name(active: Any, kind: str) -> str:
    if active is None:
        raise Refusal(f"The mesh has no active {kind}; add or choose one")
    return str(active.name)


def _painted_color(obj: Object) -> str:
    """The active colour, unless that is only a preview and the user has colours of their own."""
    mesh = mesh_of(obj)
    if mesh.color_attributes.active_color_name == names.COLOR in mesh.attributes and edits.is_edited(mesh, names.COLOR):
        return names.COLOR
    return attributes.own_color(mesh) or active_name(mesh.color_attributes.get(names.COLOR), "color attribute")


def _owners(obj: Object) -> Array:
    return read(mesh_of(obj).loops, "vertex_index", np.int32)


def _speaking_corners(obj: Object) -> Array:
    """The corners that give a vertex its value: those in selected faces if it has any, and otherwise all."""
    selected, vertices = on_corners(mesh_of(obj), read(mesh_of(obj).polygons, "select", bool)), _owners(obj)
    return np.asarray(selected | ~np.isin(vertices, vertices[selected]))


class Colors(_Attribute):
    """Linear red, green, blue and alpha, also where the attribute stores sRGB bytes."""

    def __init__(self, obj: Object, options: Options) -> None:
        super().__init__(obj, options.color_attribute or _painted_color(obj))

    def _find(self, obj: Object) -> Any:
        if (attribute := mesh_of(obj).color_attributes.get(self.name)) is None:
            raise Refusal(f"The mesh has no color attribute '{self.name}'")
        return attribute

    def _in_range(self, values: Array) -> Array:
        return np.clip(values, 0, [np.inf, np.inf, np.inf, 1])


class Floats(_Attribute):
    def __init__(self, obj: Object, options: Options) -> None:
        super().__init__(obj, options.float_attribute or active_name(mesh_of(obj).attributes.active, "attribute"))

    def preview(self, obj: Object) -> Array:
        return colors.signed(self._stored(obj))

    def _find(self, obj: Object) -> Any:
        if (attribute := mesh_of(obj).attributes.get(self.name)) is None:
            raise Refusal(f"The mesh has no attribute '{self.name}'")
        if (attribute.domain, attribute.data_type) != ("POINT", "FLOAT"):
            raise Refusal(f"The attribute '{self.name}' must be a float on vertices; convert it, or choose another")
        return attribute

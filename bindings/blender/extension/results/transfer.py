# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries a mesh's UVs, attributes, weights and shading over to a refined mesh of the same shape.

Refining flips edges, so a new triangle can lie over several old ones. Flips are kept inside regions in which no data
jumps, and each new corner takes its data from the old triangle that it lies in.
"""

from typing import Any

import numpy as np
from bpy.types import Mesh, Object

from .. import names
from ..scene import graphs, layers, seen
from ..scene.arrays import Array, read, unit
from ..scene.surface import Surface, mesh_of

# How far outside a triangle, in barycentric coordinates, a point on its edge may come out.
_ON_EDGE = 1e-6
# Corner values that differ by less than this are the same.
_SAME = 1e-5
_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


class Transfer:
    """Holds a copy of the data, and no Blender data. Side k of a triangle is the one opposite its corner k."""

    def __init__(self, obj: Object, mesh: Mesh, surface: Surface, wanted: str) -> None:
        """Results of the add-on are left behind, but for the attribute `wanted`."""
        self._surface = surface
        self._corners = read(mesh.loop_triangles, "loops", np.int32, 3)
        self._layers = {
            item.name: (item.domain, item.data_type, layers.get(mesh, item.name))
            for item in mesh.attributes
            if item.data_type in layers.LAYOUTS and (item.name == wanted or _is_users(item.name))
        }
        self._normals = seen.corner_normals(mesh) if read(mesh.polygons, "use_smooth", bool).any() else None
        groups = [group for group in obj.vertex_groups if group.name != names.PATTERN_WEIGHTS]
        self._groups = [group.name for group in groups]
        self._weights = layers.weights(mesh, [group.index for group in groups])
        paints, maps = mesh.color_attributes, mesh.uv_layers
        self._colors = paints.active_color_name, paints.default_color_name
        self._maps = getattr(maps.active, "name", ""), next((each.name for each in maps if each.active_render), "")
        self._edges = _edges_of_sides(surface.triangles, read(mesh.edges, "vertices", np.int32, 2))
        self._neighbours = self._smooth_neighbours()

    def regions(self) -> Array:
        """A number for each triangle, which it shares only with those that it may be merged with."""
        count = len(self._neighbours)
        joined = np.argwhere(self._neighbours >= 0)
        labels = graphs.components(count, np.column_stack([joined[:, 0], self._neighbours[self._neighbours >= 0]]))
        # A seam can end inside a region, or have it on both sides. The faces along it then stand alone.
        sides, twins = _twins(self._surface.triangles)
        slit = (self._neighbours.ravel()[sides] < 0) & (labels[sides // 3] == labels[twins // 3])
        faces = self._surface.faces
        return np.where(np.isin(faces, faces[sides[slit] // 3]), count + faces, labels)

    def onto(self, obj: Object, vertices: Array, triangles: Array, parents: Array) -> None:
        """`obj` has the refined mesh, whose vertices are given in the coordinates of the surface."""
        mesh = mesh_of(obj)
        homes, shares = self._locate(vertices[triangles.ravel()], parents.repeat(3))
        corner_of = np.zeros(len(vertices), int)
        corner_of[triangles.ravel()] = np.arange(triangles.size)
        at_vertices = self._surface.triangles[homes[corner_of]], shares[corner_of]
        sources = {"POINT": at_vertices, "CORNER": (self._corners[homes], shares)}
        old_edges = self._old_edges(mesh, vertices, parents)
        for name, (domain, data_type, values) in self._layers.items():
            if domain == "FACE":
                carried = values[self._surface.faces[parents]]
            elif domain == "EDGE":
                carried = np.concatenate([values, np.zeros_like(values[:1])])[old_edges]
            else:
                carried = _mixed(values, *sources[domain])
            if name not in mesh.attributes:
                mesh.attributes.new(name, data_type, domain)
            layers.put(mesh, name, carried)
        for name, weights in zip(self._groups, self._weights.T, strict=True):
            carried = _mixed(weights, *at_vertices)
            layers.put_weights(obj.vertex_groups.new(name=name), carried, carried >= layers.LEAST_WEIGHT)
        if self._normals is not None:
            mesh.normals_split_custom_set(unit(_mixed(self._normals, *sources["CORNER"])).tolist())
        self._choose_active(mesh)

    def _choose_active(self, mesh: Mesh) -> None:
        paints: Any = mesh.color_attributes
        paints.active_color_name, paints.default_color_name = (name if name in paints else "" for name in self._colors)
        for layer in mesh.uv_layers:
            if layer.name == self._maps[0]:
                mesh.uv_layers.active = layer
            if layer.name == self._maps[1]:
                layer.active_render = True

    def _smooth_neighbours(self) -> Array:
        """The triangle across each side, or -1 if there is none or any data jumps or is marked there."""
        sides, twins = _twins(self._surface.triangles)
        faces, edges = self._surface.faces, self._edges.ravel()[sides]
        starts, ends = self._corners[:, _NEXT].ravel(), self._corners[:, _LAST].ravel()
        pairs = {
            "FACE": [(faces[sides // 3], faces[twins // 3])],
            "CORNER": [(starts[sides], ends[twins]), (ends[sides], starts[twins])],
        }
        is_smooth = np.ones(len(sides), bool)
        for domain, _, values in self._layers.values():
            rows = values.reshape(len(values), -1).astype(np.float32)
            for mine, theirs in pairs.get(domain, ()):
                is_smooth &= (np.abs(rows[mine] - rows[theirs]) <= _SAME).all(axis=1)
            if domain == "EDGE":
                is_smooth &= (edges < 0) | ~rows[edges].any(axis=1)
        neighbours = np.full(self._corners.size, -1)
        neighbours[sides[is_smooth]] = twins[is_smooth] // 3
        return neighbours.reshape(-1, 3)

    def _shares(self, points: Array, homes: Array) -> Array:
        """Barycentric coordinates. A triangle without area gives each corner a third."""
        arms = self._surface.vertices[self._surface.triangles[homes]] - points[:, np.newaxis]
        parts = np.cross(arms[:, _NEXT], arms[:, _LAST])
        shares = np.einsum("pkc,pc->pk", parts, parts.sum(axis=1))
        totals = shares.sum(axis=1, keepdims=True)
        return np.asarray(np.divide(shares, totals, out=np.full_like(shares, 1 / 3), where=totals > 0))

    def _locate(self, points: Array, starts: Array) -> tuple[Array, Array]:
        """Walks from the triangles `starts` to those that hold the points, and returns them with the points' shares."""
        homes, shares, walking = starts.copy(), np.empty((len(points), 3)), np.arange(len(points))
        previous = np.full(len(points), -1)
        # A walk that circles, as one can on slivers, ends near its point.
        for _ in range(min(len(self._neighbours), 1000)):
            shares[walking] = self._shares(points[walking], homes[walking])
            across = self._neighbours[homes[walking]]
            beyond = np.where((across >= 0) & (across != previous[walking, np.newaxis]), shares[walking], 0)
            is_outside = beyond.min(axis=1) < -_ON_EDGE
            steps = across[np.arange(len(walking)), beyond.argmin(axis=1)]
            walking = walking[is_outside]
            previous[walking], homes[walking] = homes[walking], steps[is_outside]
            if not len(walking):
                break
        shares[walking] = self._shares(points[walking], homes[walking])
        return homes, shares

    def _old_edges(self, mesh: Mesh, vertices: Array, parents: Array) -> Array:
        """For each new edge, the old one that it is part of, or -1."""
        if not any(domain == "EDGE" and values.any() for domain, _, values in self._layers.values()):
            return np.full(len(mesh.edges), -1)
        starts = np.zeros(len(mesh.edges), int)
        starts[read(mesh.loops, "edge_index", np.int32)] = parents.repeat(3)
        ends = vertices[read(mesh.edges, "vertices", np.int32, 2)]
        homes, _ = self._locate(ends.mean(axis=1), starts)
        off_side = np.maximum(*(np.abs(self._shares(ends[:, end], homes)) for end in (0, 1)))
        return np.where(off_side.min(axis=1) < _ON_EDGE, self._edges[homes, off_side.argmin(axis=1)], -1)


def _is_users(name: str) -> bool:
    return not (
        name.startswith(".") or names.is_result(name) or name in ("position", "custom_normal", names.PATTERN_COLOR)
    )


def _mixed(values: Array, rows: Array, shares: Array) -> Array:
    """Whole numbers and flags cannot be blended, and come from the nearest corner."""
    if values.dtype.kind != "f":
        return np.asarray(values[rows[np.arange(len(rows)), shares.argmax(axis=1)]])
    return np.asarray(np.einsum("pk,pk...->p...", shares, values[rows]))


def _keys(starts: Array, ends: Array) -> Array:
    return np.ravel(starts.astype(np.int64) << 32 | ends)


def _places(keys: Array, wanted: Array) -> Array:
    """Where each of `wanted` is among the keys, or -1."""
    order = keys.argsort()
    places = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
    return np.where(keys[places] == wanted, places, -1)


def _twins(triangles: Array) -> tuple[Array, Array]:
    """The sides, numbered in a row, that another runs against, and those others."""
    starts, ends = triangles[:, _NEXT], triangles[:, _LAST]
    twins = _places(_keys(starts, ends), _keys(ends, starts))
    sides = np.flatnonzero((twins >= 0) & (twins[twins] == np.arange(len(twins))))
    return sides, twins[sides]


def _edges_of_sides(triangles: Array, edges: Array) -> Array:
    """The mesh's edge along each side, or -1 inside a face."""
    sides = np.sort([triangles[:, _NEXT], triangles[:, _LAST]], axis=0)
    return _places(_keys(*np.sort(edges).T), _keys(*sides)).reshape(-1, 3)

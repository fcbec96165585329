# SPDX-License-Identifier: GPL-3.0-or-later
"""Traces the crests of stripes: the lines on which the slope across the stripes is zero, and the value is high."""

import numpy as np

from ..scene import graphs
from ..scene.arrays import Array, arc_lengths, points_at, unit
from ..scene.sides import LAST, NEXT
from ..scene.surface import Surface

# Stripes of unit variance peak at 1.4. Where one forks or fades, its crest ends at this height.
_LOWEST = 0.5
# A shorter line than this many wavelengths is a bump, and no stripe.
_SHORTEST = 0.75
# A line gets this many points to a wavelength, each the mean of so many samples.
_POINTS, _SAMPLES = 6, 5


def trace(surface: Surface, values: Array, wavelength: float) -> list[Array]:
    """Polylines on the surface. A closed one ends with its first point."""
    sides = np.stack([surface.triangles[:, NEXT], surface.triangles[:, LAST]], axis=2).reshape(-1, 2)
    _, firsts, edge_of = np.unique(graphs.keys(sides), return_index=True, return_inverse=True)
    edges = sides[firsts]
    slopes, across = _slopes_across(surface, values)
    # The direction across has no sign, so each edge takes that of its first end.
    rises = slopes[edges]
    rises[:, 1] *= np.where((across[edges[:, 0]] * across[edges[:, 1]]).sum(axis=1) < 0, -1, 1)
    shares = np.abs(rises[:, ::-1]) / np.abs(rises).sum(axis=1, keepdims=True).clip(np.finfo(float).tiny)
    is_crossed = ((rises[:, 0] < 0) != (rises[:, 1] < 0)) & ((shares * values[edges]).sum(axis=1) > _LOWEST)
    of_triangles = edge_of.reshape(-1, 3)
    of_triangles = of_triangles[is_crossed[of_triangles].sum(axis=1) == 2]
    chains = graphs.chains(of_triangles[is_crossed[of_triangles]].reshape(-1, 2))
    lines = [np.einsum("pk,pkc->pc", shares[chain], surface.vertices[edges[chain]]) for chain in chains]
    return [_even(line, wavelength) for line in lines if arc_lengths(line)[-1] > _SHORTEST * wavelength]


def _even(line: Array, wavelength: float) -> Array:
    """Evenly spaced points. Crossings of the mesh's edges bunch up and zigzag, which a bevel shows as kinks."""
    length = arc_lengths(line)[-1]
    places, step = np.linspace(0, length, int(_POINTS * length / wavelength) + 2, retstep=True)
    around = places[1:-1, np.newaxis] + step * np.linspace(-0.5, 0.5, _SAMPLES)
    inner = points_at(line, around.ravel()).reshape(-1, _SAMPLES, 3).mean(axis=1)
    return np.concatenate([line[:1], inner, line[-1:]])


def _slopes_across(surface: Surface, values: Array) -> tuple[Array, Array]:
    """At each vertex, the slope along the direction in which the values bend most, and that direction."""
    gradients = _at_vertices(surface, _gradients(surface, values[:, np.newaxis]))[:, 0]
    hessians = _gradients(surface, gradients)
    across = np.linalg.eigh(_at_vertices(surface, np.einsum("tia,tib->tab", hessians, hessians)))[1][..., -1]
    slopes = (gradients * across).sum(axis=1)
    # A crest that runs exactly through a vertex must pass it on the same side for all of its edges.
    return np.where(slopes == 0, np.finfo(float).eps, slopes), across


def _gradients(surface: Surface, columns: Array) -> Array:
    """For each triangle, a row for each column of values."""
    corners = surface.vertices[surface.triangles]
    opposite = corners[:, LAST] - corners[:, NEXT]
    normals, areas = unit(np.cross(opposite[:, 0], opposite[:, 1])), surface.areas()
    hats = np.cross(normals[:, np.newaxis], opposite) / np.where(areas > 0, 2 * areas, 1)[:, np.newaxis, np.newaxis]
    return np.asarray(np.einsum("tki,tkc->tic", columns[surface.triangles], hats))


def _at_vertices(surface: Surface, rows: Array) -> Array:
    """The mean of the triangles' rows around each vertex, by area."""
    owners, areas, count = surface.triangles.ravel(), surface.areas().repeat(3), len(surface.vertices)
    totals = np.bincount(owners, areas, count)
    sums = [np.bincount(owners, areas * column.repeat(3), count) for column in rows.reshape(len(rows), -1).T]
    return np.reshape((sums / np.where(totals > 0, totals, 1)).T, (count, *rows.shape[1:]))

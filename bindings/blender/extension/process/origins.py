# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where each corner of a new face lies on the old triangles, on the face's own side of any seam.

The nearest point alone would not do: a vertex on a seam is as near to one side as to the other. Nor would regions,
since a seam can have the same UV island on both sides. So each face looks only in its patch: the triangles around it
that can be reached from its centre without crossing a seam.
"""

import numpy as np

import frameop

from .common import Array

# Shares of a length up to this size count as zero. Blender's positions have about seven digits.
ROUNDING = 1e-5
# A patch reaches this many times as far from a face's centre as its furthest corner.
_REACH = 1.2
# A patch that goes round the end of a seam has both sides. A step of this share toward the centre tells them apart.
_INSET = 1e-3


def of_faces(mesh: tuple[Array, Array], neighbours: Array | None, corners: Array, starts: Array) -> dict[str, Array]:
    """A triangle for each face, and for each of the (faces, 4, 3) `corners` a triangle, its shares and its distance.

    `neighbours` has the triangle opposite each corner of a triangle, or -1 at a seam; it is None if there are no seams.
    `starts` has the triangle that is nearest to each face's centre.
    """
    vertices, triangles = mesh
    if neighbours is None:
        near = frameop.Transfer(vertices, triangles, corners.reshape(-1, 3))
        return {"parents": starts, "homes": near.elements, "shares": near.weights, "gaps": near.distances}
    found = _in_patches(mesh, neighbours, corners, starts)
    # Where sheets are close, the centre can be nearer to another than to the one that the corners lie on.
    is_astray = found["gaps"].reshape(len(corners), -1).min(axis=1) > _INSET * _radii(corners)
    if is_astray.any():
        starts = starts.copy()
        starts[is_astray] = frameop.Transfer(vertices, triangles, _inset(corners[is_astray])[:, 0]).elements
        for name, values in _in_patches(mesh, neighbours, corners[is_astray], starts[is_astray]).items():
            found[name][is_astray.repeat(corners.shape[1])] = values
    return {"parents": starts, **found}


def _radii(corners: Array) -> Array:
    return np.asarray(np.linalg.norm(corners - corners.mean(axis=1, keepdims=True), axis=2).max(axis=1))


def _inset(corners: Array) -> Array:
    return np.asarray(corners + _INSET * (corners.mean(axis=1, keepdims=True) - corners))


def _in_patches(mesh: tuple[Array, Array], neighbours: Array, corners: Array, starts: Array) -> dict[str, Array]:
    (vertices, triangles), points = mesh, corners.reshape(-1, 3)
    radii = _REACH * _radii(corners)
    owners, members = _patches(mesh, neighbours, starts, corners.mean(axis=1, keepdims=True), radii)
    both = np.concatenate([points, _inset(corners).reshape(-1, 3)])
    faces = np.tile(np.arange(len(corners)).repeat(corners.shape[1]), 2)
    found = frameop.Transfer(vertices, triangles[members], both, regions=owners, point_regions=faces)
    (nearest, inner), count = members[found.elements].reshape(2, -1), len(points)
    own = np.arange(count)
    there = frameop.Transfer(vertices, triangles[inner], points, regions=own, point_regions=own)
    is_inside = there.distances <= found.distances[:count] + ROUNDING * radii[faces[:count]]
    return {
        "homes": np.where(is_inside, inner, nearest),
        "shares": np.where(is_inside[:, np.newaxis], there.weights, found.weights[:count]),
        "gaps": found.distances[:count].copy(),
    }


def _patches(
    mesh: tuple[Array, Array], neighbours: Array, starts: Array, centres: Array, radii: Array
) -> tuple[Array, Array]:
    """Pairs of a face and a triangle of its patch, by a breadth-first search from all faces at once."""
    vertices, triangles = mesh
    count = len(triangles)
    fronts = [np.empty(0, np.int64), np.arange(len(starts), dtype=np.int64) * count + starts]
    while len(fronts[-1]):
        owners, members = np.divmod(fronts[-1], count)
        arms = vertices[triangles[members]] - centres[owners]
        is_near = _distances(np.roll(arms, -1, axis=1), np.roll(arms, 1, axis=1)) <= radii[owners, np.newaxis]
        reached = (owners[:, np.newaxis] * count + neighbours[members])[is_near & (neighbours[members] >= 0)]
        fronts.append(np.setdiff1d(reached, np.concatenate(fronts[-2:])))
    return np.divmod(np.concatenate(fronts), count)


def _distances(starts: Array, ends: Array) -> Array:
    """From the origin to segments."""
    along = ends - starts
    shares = -(starts * along).sum(axis=-1) / (along**2).sum(axis=-1).clip(np.finfo(float).tiny)
    return np.asarray(np.linalg.norm(starts + shares.clip(0, 1)[..., np.newaxis] * along, axis=-1))

"""The benchmark's meshes, by Triangle and TetGen, with their vertices in random order."""

from __future__ import annotations

from collections.abc import Callable
from itertools import permutations
from typing import Any

import numpy as np
import tetgen
import triangle
from numpy.typing import NDArray
from scipy.spatial import ConvexHull

Mesh = tuple[NDArray[np.float64], NDArray[Any]]
RECTANGLE = (1.0, 0.9)


def rectangle(vertices: int, size: tuple[float, float] = RECTANGLE) -> Mesh:
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * size
    mesh = triangle.triangulate({"vertices": corners}, f"q28a{0.77 * size[0] * size[1] / vertices:.15f}")
    return mesh["vertices"], mesh["triangles"]


def graded(vertices: int) -> Mesh:
    """A conformal image of a rectangle: most of a ring, whose elements grow a hundredfold from the inside out."""
    points, triangles = rectangle(vertices, (np.log(100), 5.0))
    image = np.exp(points[:, 0] + 1j * points[:, 1]) / 200
    return np.column_stack([image.real, image.imag]), triangles


def sphere(vertices: int) -> Mesh:
    """A jittered Fibonacci lattice."""
    heights = 1 - (2 * np.arange(vertices) + 1) / vertices
    around = np.sqrt(1 - heights**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(vertices))
    points = np.column_stack([around.real, around.imag, heights])
    points += np.random.default_rng(0).uniform(-0.8, 0.8, points.shape) / np.sqrt(vertices)
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return points, ConvexHull(points).simplices


def bumpy(vertices: int) -> Mesh:
    points, triangles = sphere(vertices)
    return points * (0.5 + 0.1 * np.sin(5 * points).prod(axis=1, keepdims=True)), triangles


def filled(surface: Mesh, volume: float, vertices: int) -> Mesh:
    mesher = tetgen.TetGen(surface[0], surface[1].astype(np.int32))
    points, tetrahedra, *_ = mesher.tetrahedralize(switches=f"pq1.4a{0.33 * volume / vertices:.15f}Q")
    return points, tetrahedra


def ball(vertices: int) -> Mesh:
    points, triangles = sphere(round(5 * vertices ** (2 / 3)))
    return filled((points / 2, triangles), np.pi / 6, vertices)


def box(vertices: int, size: tuple[float, float, float] = (1.0, 0.9, 0.8)) -> Mesh:
    corners = np.array(list(np.ndindex(2, 2, 2))) * size
    return filled((corners, ConvexHull(corners).simplices), float(np.prod(size)), vertices)


def lattice(cells: NDArray[Any]) -> Mesh:
    """So many square or cubic cells of side 1, each cut about the same diagonal."""
    shape = tuple(cells + 1)
    numbers = np.arange(np.prod(shape)).reshape(shape)
    firsts = numbers[(slice(-1),) * len(cells)].reshape(-1, 1)
    strides = np.array(numbers.strides) // numbers.itemsize
    elements = np.vstack([firsts + np.cumsum([0, *order]) for order in permutations(strides)])
    return np.indices(shape, dtype=float).reshape(len(cells), -1).T, elements


def grid(vertices: int, sides: tuple[int, ...]) -> Mesh:
    """A lattice whose sides are in tenths."""
    steps = max(1, round((vertices / np.prod(sides)) ** (1 / len(sides))))
    points, elements = lattice(steps * np.array(sides))
    return points / (10 * steps), elements


SHAPES: dict[str, Callable[[int], Mesh]] = {
    "planar": rectangle,
    "graded": graded,
    "thin": lambda vertices: rectangle(vertices, (1.0, 0.02)),
    "curved": bumpy,
    "ball": ball,
    "box": box,
    "slab": lambda vertices: box(vertices, (1.0, 0.9, 0.08)),
    "grid": lambda vertices: grid(vertices, (10, 9)),
    "lattice": lambda vertices: grid(vertices, (10, 9, 8)),
}


def refined(mesh: Mesh, vertices: int) -> Mesh:
    """Cuts triangles into four until there are at least half of `vertices`. Tetrahedra stay as they are."""
    points, elements = mesh
    while elements.shape[1] == 3 and 2 * len(points) < vertices:
        ends = np.sort(elements[:, [[1, 2], [2, 0], [0, 1]]].reshape(-1, 2), axis=1)
        edges, middles = np.unique(ends, axis=0, return_inverse=True)
        six = np.hstack([elements, len(points) + middles.reshape(-1, 3)])
        elements = six[:, [[0, 5, 4], [1, 3, 5], [2, 4, 3], [3, 4, 5]]].reshape(-1, 3)
        points = np.vstack([points, points[edges].mean(axis=1)])
    return points, elements


def shuffled(mesh: Mesh) -> Mesh:
    random = np.random.default_rng(1)
    order = random.permutation(len(mesh[0]))
    return mesh[0][order], np.argsort(order)[random.permutation(mesh[1])].astype(np.int32)

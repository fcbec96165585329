"""Measures hex-dominant meshes beside Gmsh's own recombination, and prints the table of docs/hexes.md.

Both start from the same CAD solid and the same edge length, so our time includes Gmsh's for our tetrahedra.
Both results are measured here, by the same code. Each run is a process with one thread, and the fastest counts.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from tempfile import TemporaryDirectory
from typing import Any

import gmsh
import numpy as np
from numpy.typing import NDArray

import frameop

Array = NDArray[Any]
# In seconds. Gmsh's recombination may hang or crash.
PATIENCE = 300
HEADING = (
    "| solid | mesher | count | cells | share of hexahedra | their scaled Jacobian, mean | least "
    "| least of other cells | quads that meet triangles | s |"
)


@dataclass
class Shape:
    gmsh_type: int
    # Counter-clockwise as seen from outside.
    faces: list[list[int]]
    # What gives the regular cell a scaled Jacobian of 1.
    scale: float

    def tripods(self) -> list[list[int]]:
        """Each corner with three edges, and then their ends in right-handed order."""
        rows = []
        for corner in range(max(map(max, self.faces)) + 1):
            around = [(face, face.index(corner)) for face in self.faces if corner in face]
            turn = {face[k - 1]: face[(k + 1) % len(face)] for face, k in around}
            if len(turn) == 3:
                first = min(turn)
                rows.append([corner, first, turn[first], turn[turn[first]]])
        return rows


SHAPES = [
    Shape(5, [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]], 1),
    Shape(6, [[0, 2, 1], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]], 2 / np.sqrt(3)),
    Shape(7, [[0, 3, 2, 1], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]], np.sqrt(2)),
    Shape(4, [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]], np.sqrt(2)),
]


@dataclass
class Result:
    points: Array
    # One table for each of the shapes.
    cells: list[Array]
    seconds: float


def start(solid: str, count: int) -> float:
    """Gives Gmsh the solid, and the edge length of `count` cubes that would fill it. Returns that length."""
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("General.NumThreads", 1)
    occ = gmsh.model.occ
    if solid == "ball":
        occ.addSphere(0, 0, 0, 1)
    else:
        occ.cut([(3, occ.addBox(0, 0, 0, 1, 1, 1))], [(3, occ.addCylinder(0.5, 0.5, -1, 0, 0, 3, 0.25))])
    occ.synchronize()
    length = float(np.cbrt(occ.getMass(*gmsh.model.getEntities(3)[0]) / count))
    gmsh.option.setNumber("Mesh.MeshSizeMin", length)
    gmsh.option.setNumber("Mesh.MeshSizeMax", length)
    return length


def generate() -> Result:
    began = time.perf_counter()
    gmsh.model.mesh.generate(3)
    seconds = time.perf_counter() - began
    numbers, coordinates, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(numbers)
    cells = []
    for shape in SHAPES:
        corners = gmsh.model.mesh.getElementsByType(shape.gmsh_type)[1]
        cells.append(np.searchsorted(numbers[order], corners).reshape(-1, max(map(max, shape.faces)) + 1))
    return Result(coordinates.reshape(-1, 3)[order], cells, seconds)


def ours(solid: str, count: int) -> Result:
    length = start(solid, count)
    given = generate()
    began = time.perf_counter()
    mesh = frameop.hex_mesh(given.points, given.cells[-1], edge_length=length, threads=1)
    seconds = given.seconds + time.perf_counter() - began
    return Result(mesh.vertices, [mesh.hexahedra, mesh.prisms, mesh.pyramids, mesh.tetrahedra], seconds)


def recombined(solid: str, count: int) -> Result:
    start(solid, count)
    # Points are packed along a cross field on the faces and a frame field inside, and the tetrahedra are then joined.
    for option, value in {"Algorithm": 9, "Algorithm3D": 9, "Recombine3DAll": 1}.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    return generate()


def scaled_jacobians(corners: Array, shape: Shape) -> Array:
    tripods = corners[:, shape.tripods()]
    edges = tripods[:, :, 1:] - tripods[:, :, :1]
    return np.asarray(shape.scale * np.linalg.det(edges / np.linalg.norm(edges, axis=3, keepdims=True)).min(axis=1))


def volume(corners: Array, shape: Shape) -> float:
    """That of all these cells, with each face as a fan about its middle."""
    total = 0.0
    for face in shape.faces:
        rim = corners[:, face]
        total += (np.cross(rim, np.roll(rim, -1, axis=1)) * rim.mean(axis=1, keepdims=True)).sum() / 6
    return total


def quads_on_triangles(cells: list[Array]) -> int:
    """The number of quads of which some triangle covers a half. A conforming mesh has none."""
    faces: set[tuple[int, ...]] = set()
    for table, shape in zip(cells, SHAPES, strict=True):
        faces.update(tuple(row) for face in shape.faces for row in np.sort(table[:, face]).tolist())
    return sum(any(half in faces for half in combinations(face, 3)) for face in faces if len(face) == 4)


def measures(result: Result) -> list[str]:
    parts = [(result.points[table], shape) for table, shape in zip(result.cells, SHAPES, strict=True)]
    volumes = [volume(*part) for part in parts]
    hexahedra, *rest = (scaled_jacobians(*part) for part in parts)
    others = np.concatenate(rest)
    return [
        f"{len(hexahedra) + len(others):,}",
        f"{volumes[0] / sum(volumes):.0%}",
        *([f"{hexahedra.mean():.2f}", f"{hexahedra.min():.2f}"] if len(hexahedra) else ["none"] * 2),
        f"{others.min():.2f}" if len(others) else "none",
        f"{quads_on_triangles(result.cells):,}",
        f"{result.seconds:.2f}",
    ]


def alone(mesher: Callable[[str, int], Result], solid: str, count: int) -> Result:
    # Gmsh leaves a file of its points in the current folder.
    with TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1, os.chdir, [folder]) as pool:
        return pool.apply_async(mesher, (solid, count)).get(PATIENCE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=2000, help="ours also runs at ten times this")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    print(f"Gmsh {gmsh.__version__}, with one thread for each mesher\n\n{HEADING}\n" + "| --- " * 10 + "|")
    for solid in ["ball", "drilled cube"]:
        for name, mesher, factor in [("Gmsh", recombined, 1), ("frameop", ours, 1), ("frameop", ours, 10)]:
            count = factor * arguments.count
            try:
                runs = [alone(mesher, solid, count) for _ in range(arguments.repeats)]
                cells = measures(min(runs, key=lambda result: result.seconds))
            except multiprocessing.TimeoutError:
                cells = [f"no result in {PATIENCE} s", *[""] * 6]
            except Exception as error:
                # Gmsh raises no narrower kind.
                cells = [f"failed: {error}", *[""] * 6]
            print("|", " | ".join([solid, name, f"{count:,}", *cells]), "|", flush=True)


if __name__ == "__main__":
    main()

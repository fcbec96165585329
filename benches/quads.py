"""Measures quad meshes: beside QuadriFlow and Instant Meshes on smooth closed models, or alone over several counts.

benches/run quads compare [MESH...]    # generated models, and any closed ones that are named
benches/run quads table MESH...        # 500, 3,000 and 20,000 quads
"""

from __future__ import annotations

import argparse
import os
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull, KDTree

import frameop

Points = NDArray[np.float64]
Mesh = tuple[Points, NDArray[Any]]


@dataclass
class Result:
    quads: int
    irregular: int
    angle_error: float
    folded: int
    mean_distance: float
    largest_distance: float
    seconds: float
    cpu_seconds: float


def lumpy_ball(seed: int, count: int = 6000) -> Mesh:
    random = np.random.default_rng(seed)
    heights = 1 - (2 * np.arange(count) + 1) / count
    around = np.sqrt(1 - heights**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(count))
    points = np.column_stack([around.real, around.imag, heights])
    triangles = ConvexHull(points).simplices
    inward = np.linalg.det(points[triangles]) < 0
    triangles[inward] = triangles[inward, ::-1]
    waves = np.sin(points @ random.uniform(-4, 4, (3, 6)) + random.uniform(0, 6, 6))
    return points * (1 + 0.08 * waves.sum(axis=1, keepdims=True)), triangles


def knot(along: int = 300, around: int = 24) -> Mesh:
    """A tube of varying thickness around a trefoil."""
    t = 2 * np.pi * np.arange(along) / along
    centre = np.column_stack([np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t), -np.sin(3 * t)])
    tangent = np.roll(centre, -1, axis=0) - np.roll(centre, 1, axis=0)
    first = unit(np.cross(tangent, [0, 0, 1]))
    second = unit(np.cross(tangent, first))
    angles = 2 * np.pi * np.arange(around)[:, None, None] / around
    points = centre + (0.4 + 0.12 * np.sin(5 * t))[:, None] * (np.cos(angles) * first + np.sin(angles) * second)
    a = np.arange(around * along).reshape(around, along)
    b, c, d = np.roll(a, -1, axis=0), np.roll(a, (-1, -1), axis=(0, 1)), np.roll(a, -1, axis=1)
    return points.reshape(-1, 3), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def unit(vectors: Points) -> Points:
    result: Points = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)
    return result


def distances(points: Points, corners: Points) -> Points:
    """From each point to the triangles (m x 3 x 3), of which the 16 with the nearest centres are tried."""
    tails = corners[KDTree(corners.mean(axis=1)).query(points, 16)[1]] - points[:, None, None]
    sides = np.roll(tails, -1, axis=2) - tails
    shares = np.clip(-np.sum(tails * sides, axis=-1) / np.maximum(np.sum(sides**2, axis=-1), 1e-300), 0, 1)
    to_sides = np.linalg.norm(tails + shares[..., None] * sides, axis=-1).min(axis=2)
    normals = unit(np.cross(sides[:, :, 0], sides[:, :, 1]))
    is_over = np.all(np.sum(np.cross(tails, sides) * normals[:, :, None], axis=-1) > 0, axis=2)
    result: Points = np.where(is_over, np.abs(np.sum(tails[:, :, 0] * normals, axis=-1)), to_sides).min(axis=1)
    return result


def in_space(points: Points) -> Points:
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def measure(mesh: Mesh, remesh: Callable[[], Mesh]) -> Result:
    start, cpu_start = time.perf_counter(), time.process_time()
    points, quads = remesh()
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start

    corners = in_space(points)[quads]
    ahead, behind = np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners
    angles = np.degrees(np.arccos(np.clip(np.sum(unit(ahead) * unit(behind), axis=-1), -1, 1)))
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    is_folded = np.any(np.sum(np.cross(ahead, behind) * normals[:, None], axis=-1) <= 0, axis=1)
    sides = np.sort(np.stack([quads, np.roll(quads, -1, axis=1)], axis=-1).reshape(-1, 2), axis=1)
    edges, uses = np.unique(sides, axis=0, return_counts=True)
    inner = np.setdiff1d(quads, edges[uses == 1])
    away = distances(in_space(mesh[0])[np.unique(mesh[1])], corners[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3))
    away /= np.linalg.norm(ahead, axis=-1).mean()
    return Result(
        quads=len(quads),
        irregular=int(np.sum(np.bincount(quads.ravel())[inner] != 4)),
        angle_error=float(np.sqrt(np.mean((angles - 90) ** 2))),
        folded=int(is_folded.sum()),
        mean_distance=float(away.mean()),
        largest_distance=float(away.max()),
        seconds=seconds,
        cpu_seconds=cpu_seconds,
    )


def ours(mesh: Mesh, count: int, degrees: float | None = None) -> Result:
    angle = None if degrees is None else np.radians(degrees)
    return measure(mesh, lambda: frameop.quad_mesh(*mesh, count=count, crease_angle=angle))


def quadriflow(mesh: Mesh, count: int) -> Result:
    from pyQuadriFlow.pyQuadriFlow import pyquadriflow

    def remesh() -> Mesh:
        # Its five flags are off, as they are in its own command by default.
        result = pyquadriflow(count, 0, mesh[0].tolist(), mesh[1].tolist(), False, False, False, False, False)
        return np.array(result["vertices"]), np.array(result["faces"])

    return measure(mesh, remesh)


@contextmanager
def silence() -> Iterator[None]:
    """Hides what compiled code prints."""
    kept = os.dup(1)
    with open(os.devnull, "w") as nothing:
        os.dup2(nothing.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(kept, 1)
            os.close(kept)


def instant_meshes(mesh: Mesh, count: int) -> Result:
    from pynanoinstantmeshes import remesh

    def run() -> Mesh:
        # It subdivides its result once, so that all faces are quads, and so is asked for a quarter of the vertices.
        # Creases are off and it smooths twice, as its own command does by default.
        arrays = mesh[0].astype(np.float32), mesh[1].astype(np.uint32)
        with silence():
            points, quads = remesh(*arrays, count // 4, creaseAngle=-1, smooth_iter=2, deterministic=True)
        return points.astype(np.float64), quads.astype(np.int64)

    return measure(mesh, run)


def print_row(name: str, *results: Result) -> None:
    formats = ["{:,}", "{}", "{:.1f}", "{}", "{:.3f}", "{:.2f}", "{:.2f}", "{:.2f}"]
    columns = zip(formats, *(vars(result).values() for result in results), strict=True)
    cells = [" / ".join(form.format(value) for value in values) for form, *values in columns]
    print("|", " | ".join([name, *cells]), "|", flush=True)


def read(paths: list[Path]) -> Iterator[tuple[str, Mesh]]:
    for path in paths:
        vertices, elements = frameop.read_mesh(path)
        if elements.shape[1] == 3:
            yield path.name, (vertices, elements)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["compare", "table"])
    parser.add_argument("meshes", nargs="*", type=Path)
    parser.add_argument("--counts", nargs="+", type=int)
    parser.add_argument("--crease-angle", type=float, help="in degrees, for the table")
    arguments = parser.parse_args()
    warnings.simplefilter("always")

    print("| mesh | quads | irregular vertices | rms angle error | folded | mean distance | largest | s | CPU s |")
    print("| --- " * 9 + "|")
    if arguments.what == "compare":
        generated = [("lumpy ball 1", lumpy_ball(1)), ("lumpy ball 2", lumpy_ball(2)), ("knot", knot())]
        for name, mesh in [*generated, *read(arguments.meshes)]:
            for count in arguments.counts or [3000]:
                print_row(name, ours(mesh, count), quadriflow(mesh, count), instant_meshes(mesh, count))
    else:
        for name, mesh in read(arguments.meshes):
            for count in arguments.counts or [500, 3000, 20000]:
                print_row(name, ours(mesh, count, arguments.crease_angle))


if __name__ == "__main__":
    main()

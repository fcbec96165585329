"""One timed run in a process of its own, so that its peak memory is its own: contestants.py FOLDER TASK [JSON].

Prints the seconds of each phase, and values by which the runs are compared, as JSON.
"""

from __future__ import annotations

import json
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from timeit import timeit
from typing import Any

import numpy as np
from numpy.typing import NDArray

import frameop

Report = dict[str, Any]


class Stopwatch:
    """A progress callback that adds up the time in each phase."""

    def __init__(self) -> None:
        self.phases: dict[str, float] = defaultdict(float)
        self.phase, self.since = "checking the mesh", perf_counter()

    def __call__(self, phase: str, _: float = 0.0) -> None:
        now = perf_counter()
        self.phases[self.phase] += now - self.since
        self.phase, self.since = phase, now

    def stop(self) -> dict[str, float]:
        self(self.phase)
        return {phase: seconds for phase, seconds in self.phases.items() if seconds > 1e-4}


def load(folder: Path, *names: str) -> list[NDArray[Any]]:
    return [np.load(folder / f"{name}.npy") for name in names]


def operator(folder: Path, **options: Any) -> tuple[frameop.Operator, Stopwatch]:
    vertices, elements, axes = load(folder, "vertices", "elements", "axes")
    watch = Stopwatch()
    return frameop.Operator(vertices, elements, frameop.Field.from_axes(axes), progress=watch, **options), watch


def eigs(folder: Path, count: int, **options: Any) -> Report:
    op, watch = operator(folder, **options)
    values, _ = op.eigs(count)
    return {"phases": watch.stop(), "values": values.tolist()}


def diffuse(folder: Path, time: float, **options: Any) -> Report:
    signal = np.fromfile(folder / "signal")
    op, watch = operator(folder, **options)
    result = op.diffuse(signal, time)
    report: Report = {"phases": watch.stop(), "values": result[:: len(result) // 16][:16].tolist()}
    op.progress = None
    report["ten more"] = timeit(lambda: op.diffuse(signal, time), number=10)
    op.progress = watch = Stopwatch()
    op.epsilon = 0.02
    op.diffuse(signal, time)
    return report | {"new epsilon": watch.stop()}


def design(folder: Path) -> Report:
    vertices, elements = load(folder, "vertices", "elements")
    start = perf_counter()
    frameop.design_field(vertices, elements)
    return {"phases": {"designing": perf_counter() - start}, "values": []}


def colour(folder: Path) -> Report:
    """Three channels from eight flat colours along the boundary."""
    op, _ = operator(folder)
    boundary = op.boundary_vertices()
    rim = load(folder, "vertices")[0][boundary]
    rim -= rim.mean(axis=0)
    sectors = (4 + 4 * np.arctan2(rim[:, 1], rim[:, 0]) / np.pi).astype(int) % 8
    op.progress = watch = Stopwatch()
    op.interpolate(boundary, (3 * sectors[:, None] >> np.arange(3)) & 1, bounded=True)
    return {"phases": watch.stop(), "values": []}


def scipy_eigs(folder: Path, count: int, shift: float) -> Report:
    from scipy.sparse import csc_matrix, diags
    from scipy.sparse.linalg import eigsh

    starts, indices = (np.fromfile(folder / name, np.int32) for name in ("starts", "indices"))
    a, mass = csc_matrix((np.fromfile(folder / "values"), indices, starts)), np.fromfile(folder / "mass")
    start = perf_counter()
    values, _ = eigsh(a, count, diags(mass, format="csc"), sigma=-shift, tol=1e-8)
    return {"phases": {"eigsh": perf_counter() - start}, "values": sorted(values)}


TASKS: list[Callable[..., Report]] = [eigs, diffuse, design, colour, scipy_eigs]

if __name__ == "__main__":
    task = next(task for task in TASKS if task.__name__ == sys.argv[2])
    print(json.dumps(task(Path(sys.argv[1]), **json.loads(sys.argv[3]))))

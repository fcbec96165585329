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
from timeit import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

import frameop

Report = dict[str, Any]
Reals = NDArray[np.float64]


class Stopwatch:
    """A progress callback that adds up the time in each phase."""

    def __init__(self, phase: str = "checking the mesh") -> None:
        self.phases: dict[str, float] = defaultdict(float)
        self.phase, self.since = phase, perf_counter()

    def __call__(self, phase: str, _: float = 0.0) -> None:
        now = perf_counter()
        self.phases[self.phase] += now - self.since
        self.phase, self.since = phase, now

    def stop(self) -> dict[str, float]:
        self(self.phase)
        return {phase: seconds for phase, seconds in self.phases.items() if seconds > 1e-4}


def load(folder: Path, *names: str) -> list[NDArray[Any]]:
    return [np.load(folder / f"{name}.npy") for name in names]


def operator(folder: Path, scheme: Any = "mixed", **options: Any) -> tuple[frameop.Operator, Stopwatch]:
    vertices, elements, axes = load(folder, "vertices", "elements", "axes")
    watch, field = Stopwatch(), frameop.Field.from_axes(axes)
    return frameop.Operator(vertices, elements, field, scheme=scheme, progress=watch, **options), watch


def sample(result: Reals) -> list[float]:
    return [float(value) for value in result[:: len(result) // 16][:16]]


def typical_seconds(solve: Callable[[], object]) -> float:
    return float(np.median(repeat(solve, number=1, repeat=21)))


def eigs(folder: Path, count: int, tolerance: float | None = None, **options: Any) -> Report:
    op, watch = operator(folder, **options)
    values, vectors = op.eigs(count, tolerance=tolerance)
    report: Report = {"phases": watch.stop(), "values": values.tolist()}
    # Random signs show any entry of `V' M V - I` at its full size, with no second copy of the vectors.
    signs = np.random.default_rng(0).choice([-1.0, 1.0], count)
    return report | {"overlap": np.abs(vectors.T @ (op.mass() * (vectors @ signs)) - signs).max()}


def diffuse(folder: Path, time: float, **options: Any) -> Report:
    signal = np.fromfile(folder / "signal")
    op, watch = operator(folder, **options)
    result = op.diffuse(signal, time)
    report: Report = {"phases": watch.stop(), "values": sample(result)}
    op.progress = None
    return report | {"again": typical_seconds(lambda: op.diffuse(signal, time))}


def design(folder: Path) -> Report:
    vertices, elements = load(folder, "vertices", "elements")
    watch = Stopwatch("designing")
    frameop.design_field(vertices, elements)
    return {"phases": watch.stop(), "values": []}


def pattern(folder: Path, edges: float) -> Report:
    """A grid whose wavelength is so many mean edges."""
    vertices, elements, axes = load(folder, "vertices", "elements", "axes")
    edge = np.linalg.norm(vertices[elements[:, 0]] - vertices[elements[:, 1]], axis=1).mean()
    watch = Stopwatch()
    frameop.pattern(vertices, elements, edges * edge, frameop.Field.from_axes(axes), progress=watch)
    return {"phases": watch.stop(), "values": []}


def colours(vertices: Reals, boundary: NDArray[Any], handles: str) -> tuple[NDArray[Any], Reals]:
    """Vertices and their three channels: eight flat colours along the rim, or a number of scattered pure colours."""
    if handles == "rim":
        rim = vertices[boundary] - vertices[boundary].mean(axis=0)
        sectors = (4 + 4 * np.arctan2(rim[:, 1], rim[:, 0]) / np.pi).astype(int) % 8
        return boundary, ((3 * sectors[:, None] >> np.arange(3)) & 1).astype(float)
    random = np.random.default_rng(0)
    return random.choice(len(vertices), int(handles), replace=False), random.random((int(handles), 3)).round()


def fill(folder: Path, handles: str, bounded: bool) -> Report:
    op, watch = operator(folder, scheme="hermite")
    fixed, values = colours(load(folder, "vertices")[0], op.boundary_vertices(), handles)
    result = op.interpolate(fixed, values, bounded=bounded)
    report: Report = {"phases": watch.stop(), "values": [result.min(), result.max()]}
    # At the minimiser no free value is pushed in a direction in which it could move.
    forces = op.apply(result)
    pushes = np.maximum(forces * (result > 1e-12), -forces * (result < 1 - 1e-12))
    return report | {"imbalance": np.delete(pushes, fixed, axis=0).max() / np.abs(forces).max()}


def matrices(folder: Path) -> tuple[Any, Reals]:
    from scipy.sparse import csr_matrix

    starts, indices = (np.fromfile(folder / name, np.int32) for name in ("starts", "indices"))
    return csr_matrix((np.fromfile(folder / "values"), indices, starts)), np.fromfile(folder / "mass")


def pardiso_solver(folder: Path, stiffness: float, inertia: float) -> tuple[Callable[[Reals], Reals], Reals, Stopwatch]:
    """The solve with `stiffness A + inertia M`, the mass, and a watch that began with the ordering."""
    from scipy.sparse import diags

    from pardiso import ANALYSE, FACTOR, SOLVE, Pardiso

    a, mass = matrices(folder)
    # Slopes come after the values, and have no mass.
    slopes = (0, a.shape[0] - len(mass))
    solver, watch = Pardiso(stiffness * a + diags(inertia * np.pad(mass, slopes))), Stopwatch("ordering")
    del a
    solver.run(ANALYSE)
    watch("factoring")
    solver.run(FACTOR)
    watch("solving")
    return lambda load: solver.run(SOLVE, np.pad(load, slopes) if slopes[1] else load)[: len(mass)], mass, watch


def pardiso_eigs(folder: Path, count: int, shift: float) -> Report:
    from scipy.sparse.linalg import LinearOperator, eigsh

    solve, mass, watch = pardiso_solver(folder, 1.0, shift)
    roots = np.sqrt(mass)
    inverse = LinearOperator((len(mass), len(mass)), lambda x: roots * solve(roots * x), dtype=float)
    values, vectors = eigsh(inverse, count, tol=1e-8)
    vectors /= roots[:, None]
    return {"phases": watch.stop(), "values": sorted(1 / values - shift)}


def pardiso_diffuse(folder: Path, time: float) -> Report:
    signal = np.fromfile(folder / "signal")
    solve, mass, watch = pardiso_solver(folder, time, 1.0)
    result = solve(mass * signal)
    return {"phases": watch.stop(), "values": sample(result), "again": typical_seconds(lambda: solve(mass * signal))}


def scipy_eigs(folder: Path, count: int, shift: float) -> Report:
    from scipy.sparse import diags
    from scipy.sparse.linalg import eigsh

    a, mass = matrices(folder)
    watch = Stopwatch("eigsh")
    values, _ = eigsh(a.T, count, diags(mass, format="csc"), sigma=-shift, tol=1e-8)
    return {"phases": watch.stop(), "values": sorted(values)}


TASKS: list[Callable[..., Report]] = [eigs, diffuse, design, pattern, fill, pardiso_eigs, pardiso_diffuse, scipy_eigs]

if __name__ == "__main__":
    task = next(task for task in TASKS if task.__name__ == sys.argv[2])
    print(json.dumps(task(Path(sys.argv[1]), **json.loads(sys.argv[3]))))

"""A benchmark problem on disk, and runs of the contestants on it."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import frameop
import meshes

HERE = Path(__file__).parent
WORK = HERE.parent / "target" / "benches"
Command = list[object]


@dataclass
class Run:
    report: dict[str, Any]
    gigabytes: float

    @property
    def seconds(self) -> float:
        return float(sum(self.report["phases"].values()))

    @property
    def values(self) -> NDArray[np.float64]:
        return np.array(self.report["values"])

    def __str__(self) -> str:
        return f"{self.seconds:.{1 if self.seconds >= 10 else 2}f} s, {self.gigabytes:.2f} GB"


def best_kernels() -> dict[str, str]:
    """The environment in which OpenBLAS uses the widest vectors, also on processors that it does not know."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    flags = Path("/proc/cpuinfo").read_text().split()
    for flag, kernels in [("avx2", "Haswell"), ("avx512vl", "SkylakeX")]:
        if flag in flags:
            environment["OPENBLAS_CORETYPE"] = kernels
    return environment


def measure(command: Command) -> Run:
    # A child's peak counts its parent's size at the fork, so a small process stands between them.
    timed = ["/usr/bin/time", "--format=%M", *map(str, command)]
    done = subprocess.run(timed, env=best_kernels(), capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    run = Run(json.loads(done.stdout), int(done.stderr.split()[-1]) * 1024 / 1e9)
    words = " ".join(word.name if isinstance(word, Path) else str(word) for word in command if word != sys.executable)
    phases = ", ".join(f"{phase} {seconds:.2f}" for phase, seconds in run.report["phases"].items() if seconds >= 0.005)
    print(f"{words}: {run} ({phases})", file=sys.stderr)
    return run


class Problem:
    """A mesh of about `vertices` vertices under the axis-aligned field. `shape` is a generator's name or a file."""

    def __init__(self, shape: str, vertices: int, repeats: int) -> None:
        self.folder, self.repeats = WORK / f"{Path(shape).stem}-{vertices}", repeats
        if not (self.folder / "signal").exists():
            self.save(meshes.shuffled(self.generate(shape, vertices)))
        self.vertices, self.elements = (np.load(self.folder / f"{name}.npy") for name in ("vertices", "elements"))
        size = (
            f"{len(self.vertices):,} vertices" if self.elements.shape[1] == 3 else f"{len(self.elements):,} tetrahedra"
        )
        self.name = f"{Path(shape).name}, {size}"
        self.scheme: Any = "mixed"
        self.exported = False

    def with_scheme(self, scheme: Any) -> Problem:
        """The peers get this scheme's matrices."""
        self.scheme, self.exported = scheme, False
        return self

    @staticmethod
    def generate(shape: str, vertices: int) -> meshes.Mesh:
        if shape in meshes.SHAPES:
            return meshes.SHAPES[shape](vertices)
        points, elements = meshes.refined(frameop.read_mesh(shape), vertices)
        return points / np.ptp(points, axis=0).max(), elements

    def save(self, mesh: meshes.Mesh) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        for name, array in [("vertices", mesh[0]), ("elements", mesh[1]), ("axes", np.eye(mesh[0].shape[1])[None])]:
            np.save(self.folder / f"{name}.npy", array)
        np.sin(20 * mesh[0]).sum(axis=1).tofile(self.folder / "signal")

    def export(self) -> None:
        """Writes our matrices for the peers."""
        if not self.exported:
            field = frameop.Field.from_axes(np.load(self.folder / "axes.npy"))
            op = frameop.Operator(self.vertices, self.elements, field, scheme=self.scheme)
            a = op.matrix()
            arrays = {"starts": a.indptr.astype(np.int32), "indices": a.indices.astype(np.int32)}
            for name, array in (arrays | {"values": a.data, "mass": op.mass()}).items():
                array.tofile(self.folder / name)
            self.exported = True

    def python(self, task: str, **options: Any) -> Command:
        if task.startswith(("pardiso", "scipy")):
            self.export()
        return [sys.executable, HERE / "contestants.py", self.folder, task, json.dumps(options)]

    def cholmod(self, *arguments: object) -> Command:
        self.export()
        return [WORK / "cholmod_peer", self.folder, *arguments]

    def race(self, *commands: Command) -> list[Run]:
        """The fastest run of each. They take turns, so that a slow spell of the machine falls on all alike."""
        rounds = [[measure(command) for command in commands] for _ in range(self.repeats)]
        return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds)]

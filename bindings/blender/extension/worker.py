# SPDX-License-Identifier: GPL-3.0-or-later
"""The solver process, and the only code that calls `frameop`. It is run as a script, with a folder as its argument.

Each line on standard input announces the file `request` in that folder. The worker prints a line `fraction phase` as
it advances, writes the file `reply`, and prints `done`. It ends with its standard input, so it cannot outlive Blender.
Only built-in types and NumPy arrays cross.
"""

import os
import pickle
import queue
import shutil
import sys
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import frameop

Array = NDArray[Any]

# After this long without a request, the memory of the factors is given back.
IDLE_SECONDS = 600


def report(phase: str, fraction: float) -> None:
    print(f"{fraction:.3f} {phase}", flush=True)


def field_of_uv_map(vertices: Array, triangles: Array, corners: Array) -> frameop.Field:
    """UV maps have seams, so each triangle is mapped on its own, and warnings of loose pieces say nothing."""
    apart = np.arange(triangles.size).reshape(-1, 3)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", frameop.Warning)
        try:
            return frameop.coframe_field(vertices[triangles.ravel()], apart, corners, progress=report)
        except frameop.Error as error:
            if error.status == frameop.Status.OUT_OF_MEMORY:
                raise
            raise frameop.Error(f"the UV map must give every face an area, so unwrap it again ({error})") from error


def field(operator: frameop.Operator) -> dict[str, Any]:
    frames, (singular, indices) = operator.frames(), operator.singularities()
    areas = operator.mass()
    return {"axes": frames.axes, "weights": frames.weights, "areas": areas, "singular": singular, "indices": indices}


def fill(operator: frameop.Operator, vertices: Array, values: Array, bounded: bool) -> tuple[Array, Array]:
    """The filled values, and whether each vertex is on a piece that was given any."""
    pieces = operator.pieces()
    reached = np.isin(pieces, pieces[vertices]) & (pieces >= 0)
    # The library needs values on every piece. The others get one that does not widen the bounds.
    others = np.flatnonzero(~reached & (pieces >= 0))
    padded = np.concatenate([values, values[:1].repeat(len(others), axis=0)])
    return operator.interpolate(np.append(vertices, others), padded, bounded), reached


def distance(operator: frameop.Operator, starts: Array, path_limit: int, **arguments: Any) -> tuple[Array, list[Array]]:
    values = operator.distance(**arguments)
    starts = starts[np.isfinite(values[starts])]
    starts = starts[np.linspace(0, len(starts) - 1, min(len(starts), path_limit), dtype=int)]
    return values, operator.descent_paths(values, starts) if len(starts) else []


FIELDS: dict[str, Callable[..., frameop.Field]] = {
    "DESIGN": lambda *mesh, **options: frameop.design_field(*mesh, **options, progress=report),
    "ATTRIBUTE": lambda *mesh, **arguments: frameop.Field.from_directions(**arguments),
    "UV": field_of_uv_map,
}
TASKS: dict[str, Callable[..., object]] = {
    "field": field,
    "eigs": frameop.Operator.eigs,
    "diffuse": frameop.Operator.diffuse,
    "fill": fill,
    "distance": distance,
}


class Cache:
    """The last request's operator, with its factors and spectra. Only what a request changes is redone."""

    def __init__(self) -> None:
        self._operator: frameop.Operator | None = None
        self._mesh = self._field = b""

    def operator_for(self, request: dict[str, Any]) -> frameop.Operator:
        mesh, field = pickle.dumps(request["mesh"]), pickle.dumps(request["field"])
        if self._operator is None or mesh != self._mesh:
            # The old operator's memory is freed before the new one needs its own.
            self._operator = None
            vertices, triangles = request["mesh"]
            self._operator = frameop.Operator(vertices, triangles, progress=report)
            self._mesh, self._field = mesh, b""
        if field != self._field:
            source, arguments = request["field"]
            self._operator.field = FIELDS[source](*request["mesh"], **arguments)
            self._field = field
        for name, value in request["settings"].items():
            if getattr(self._operator, name) != value:
                setattr(self._operator, name, value)
        return self._operator


def reply_to(request: dict[str, Any], cache: Cache) -> dict[str, Any]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", frameop.Warning)
        try:
            operator = cache.operator_for(request)
            answers = {name: TASKS[name](operator, **arguments) for name, arguments in request["tasks"].items()}
        except frameop.Error as error:
            return {"error": str(error)}
    return {"answers": answers, "warnings": list(dict.fromkeys(str(warning.message) for warning in caught))}


def listen(folder: Path, requests: "queue.Queue[str]") -> None:
    for line in sys.stdin:
        requests.put(line)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def serve(folder: Path) -> None:
    requests: queue.Queue[str] = queue.Queue()
    threading.Thread(target=listen, args=(folder, requests), daemon=True).start()
    cache = Cache()
    while True:
        try:
            requests.get(timeout=IDLE_SECONDS)
        except queue.Empty:
            cache = Cache()
            continue
        (folder / "reply").write_bytes(pickle.dumps(reply_to(pickle.loads((folder / "request").read_bytes()), cache)))
        print("done", flush=True)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))

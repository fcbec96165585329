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
# How many points of a stroke are matched to vertices at a time.
RUN = 32


def report(phase: str, fraction: float) -> None:
    print(f"{fraction:.3f} {phase}", flush=True)


def designed_field(
    vertices: Array,
    triangles: Array,
    strokes: tuple[Array, Array],
    edges: tuple[Array, Array] | None = None,
    **options: Any,
) -> frameop.Field:
    """`strokes` has points of the surface with a direction for each, and `edges` has vertices with one."""
    held = [*([edges] if edges else []), (nearest_vertices(vertices, triangles, strokes[0]), strokes[1])]
    places, along = map(np.concatenate, zip(*held, strict=True))
    has_length = along.any(axis=1)
    constraints = one_for_each(places[has_length], along[has_length]) if has_length.any() else None
    return frameop.design_field(vertices, triangles, **options, constraints=constraints, progress=report)


def nearest_vertices(vertices: Array, triangles: Array, points: Array) -> Array:
    """Successive points are close to each other, so each run of them is compared only with the vertices around it."""
    nearest = np.empty(len(points), int)
    if len(points):
        used, corners = np.unique(triangles), vertices[triangles]
        places, reach = vertices[used], 1.01 * np.abs(corners - np.roll(corners, 1, axis=1)).max()
        for start in range(0, len(points), RUN):
            run = points[start : start + RUN]
            around = used[((places >= run.min(axis=0) - reach) & (places <= run.max(axis=0) + reach)).all(axis=1)]
            # A point that was mirrored onto a half that differs can be far from every vertex.
            around = around if len(around) else used
            offsets = vertices[around] - run[0]
            nearest[start : start + RUN] = around[
                ((offsets**2).sum(axis=1) - 2 * (run - run[0]) @ offsets.T).argmin(axis=1)
            ]
    return nearest


def one_for_each(places: Array, along: Array) -> tuple[Array, Array]:
    """One direction for each vertex: the mean of its first and those within 45 degrees of that line."""
    vertices, first, rows = np.unique(places, return_index=True, return_inverse=True)
    cosines = (along * along[first][rows]).sum(axis=1, keepdims=True)
    directions = np.zeros((len(vertices), 3))
    np.add.at(directions, rows, along * np.sign(cosines) * (cosines**2 > 0.5))
    return vertices, directions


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


def diffuse(operator: frameop.Operator, u0: Array, time: float, steps: int, contrast: float) -> Array:
    """That share of the differences between the two sides of a seam is kept."""
    values = operator.diffuse(u0, time, steps)
    if contrast:
        values += contrast * (u0 - operator.diffuse(u0, 0))
    return np.where((operator.pieces() >= 0) & (time > 0), values.T, u0.T).T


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
    "DESIGN": designed_field,
    "ATTRIBUTE": lambda *mesh, **arguments: frameop.Field.from_directions(**arguments),
    "UV": field_of_uv_map,
}
TASKS: dict[str, Callable[..., object]] = {
    "field": field,
    "eigs": frameop.Operator.eigs,
    "diffuse": diffuse,
    "fill": fill,
    "distance": distance,
}


class Cache:
    """The last request's operator, with its factors and spectra. Only what a request changes is redone."""

    def __init__(self) -> None:
        self._operator: frameop.Operator | None = None
        self._mesh = self._field = b""

    def operator_for(self, request: dict[str, Any]) -> frameop.Operator:
        mesh, field = pickle.dumps((request["mesh"], request["weld"])), pickle.dumps(request["field"])
        if self._operator is None or mesh != self._mesh:
            # The old operator's memory is freed before the new one needs its own.
            self._operator = None
            vertices, triangles = request["mesh"]
            self._operator = frameop.Operator(
                vertices, triangles, **request["settings"], weld=request["weld"], progress=report
            )
            self._mesh, self._field = mesh, b""
        if field != self._field:
            source, arguments = request["field"]
            self._operator.field = FIELDS[source](*request["mesh"], **arguments)
            self._field = field
        for name, value in request["settings"].items():
            if getattr(self._operator, name) != value:
                setattr(self._operator, name, value)
        return self._operator


def refined(request: dict[str, Any]) -> tuple[dict[str, Array], frameop.Field | None]:
    """The request's mesh, made finer if it asks for that, and the field on it."""
    vertices, triangles = request["mesh"]
    mesh, finer = {"vertices": vertices, "triangles": triangles}, None
    if "refine" in request:
        finer = frameop.Refinement(vertices, triangles, **request["refine"], progress=report)
        mesh = {"vertices": finer.vertices, "triangles": finer.triangles, "parents": finer.parents}
    if "field" not in request:
        return mesh, None
    source, arguments = request["field"]
    field = FIELDS[source](mesh["vertices"], mesh["triangles"], **arguments)
    return mesh, field if source == "DESIGN" or finer is None else finer.carry_field(field)


def answer_to(request: dict[str, Any], cache: Cache) -> object:
    if request["job"] == "operator":
        operator = cache.operator_for(request)
        return {name: TASKS[name](operator, **arguments) for name, arguments in request["tasks"].items()}
    mesh, field = refined(request)
    options = {**request["options"], "field": field, "weld": request["weld"], "progress": report}
    if request["job"] == "quads":
        return tuple(frameop.quad_mesh(mesh["vertices"], mesh["triangles"], **options))
    return {**mesh, "values": frameop.pattern(mesh["vertices"], mesh["triangles"], **options)}


def with_own_remedy(message: str, request: dict[str, Any]) -> str:
    """The library's remedy for inaccurate eigenvalues is a call that Blender does not have."""
    finding, has_remedy, _ = message.partition("; `adapt`")
    if not has_remedy:
        return message
    quality = "" if request["settings"]["scheme"] == "cubic" else "set Quality to Best, or "
    return f"{finding}; if you need exact values, {quality}subdivide the mesh smoothly"


def reply_to(request: dict[str, Any], cache: Cache) -> dict[str, Any]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", frameop.Warning)
        try:
            answer = answer_to(request, cache)
        except frameop.Error as error:
            return {"error": str(error)}
    # Models are often made of pieces, which only someone who looks at the spectrum needs to know.
    hidden = () if "eigs" in request.get("tasks", ()) else (frameop.WarningKind.DISCONNECTED,)
    shown = [str(each.message) for each in caught if getattr(each.message, "kind", None) not in hidden]
    return {"answer": answer, "warnings": [with_own_remedy(message, request) for message in dict.fromkeys(shown)]}


def listen(folder: Path, requests: "queue.Queue[str]") -> None:
    for line in sys.stdin:
        requests.put(line)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def serve(folder: Path) -> None:
    requests: queue.Queue[str] = queue.Queue()
    threading.Thread(target=listen, args=(folder, requests), daemon=True).start()
    # A site's Python may have left a line unfinished as it started, which would swallow the first of ours.
    print(flush=True)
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

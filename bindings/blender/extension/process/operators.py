# SPDX-License-Identifier: GPL-3.0-or-later
"""The solver's tasks on the operator of a mesh's own vertices."""

import pickle
from collections.abc import Callable
from typing import Any

import numpy as np

import frameop

from .common import Array, Request, make_field, report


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

    def operator_for(self, request: Request) -> frameop.Operator:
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
            self._operator.field = make_field(request["field"], *request["mesh"])
            self._field = field
        for name, value in request["settings"].items():
            if getattr(self._operator, name) != value:
                setattr(self._operator, name, value)
        return self._operator

    def answer_to(self, request: Request) -> dict[str, object]:
        operator = self.operator_for(request)
        return {name: TASKS[name](operator, **arguments) for name, arguments in request["tasks"].items()}

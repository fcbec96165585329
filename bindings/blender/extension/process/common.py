# SPDX-License-Identifier: GPL-3.0-or-later
"""What the solver's jobs share: their progress, their fields and their finer meshes."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import frameop

Array = NDArray[Any]
Request = dict[str, Any]


def report(phase: str, fraction: float) -> None:
    print(f"{fraction:.3f} {phase}", flush=True)


def _field_of_uv_map(vertices: Array, triangles: Array, corners: Array) -> frameop.Field:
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


_FIELDS: dict[str, Callable[..., frameop.Field]] = {
    "DESIGN": lambda *mesh, **arguments: frameop.design_field(*mesh, **arguments, progress=report),
    "ATTRIBUTE": lambda *mesh, **arguments: frameop.Field.from_directions(**arguments),
    "UV": _field_of_uv_map,
}


def make_field(recipe: tuple[str, dict[str, Any]], vertices: Array, triangles: Array) -> frameop.Field:
    source, arguments = recipe
    return _FIELDS[source](vertices, triangles, **arguments)


def field_for(request: Request, finer: frameop.Refinement | None) -> frameop.Field | None:
    """The field that the request names, if any, on its mesh or on the finer one."""
    if "field" not in request:
        return None
    if finer is not None and request["field"][0] == "DESIGN":
        return make_field(request["field"], finer.vertices, finer.triangles)
    field = make_field(request["field"], *request["mesh"])
    return field if finer is None else finer.carry_field(field)


def refinement_for(request: Request) -> frameop.Refinement | None:
    return frameop.Refinement(*request["mesh"], **request["refine"], progress=report) if "refine" in request else None

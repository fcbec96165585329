# SPDX-License-Identifier: GPL-3.0-or-later
"""The solver's patterns, and their images in a UV map."""

from typing import Any

import numpy as np

import frameop

from .common import Array, Request, field_for, refinement_for, report

# So many pixels are looked up at a time, which bounds the memory.
_BAND = 1 << 20
# Triangles are stacked up to this high over the UV map, so that where they overlap the first one always counts.
_STACK = 1e-6


def pattern(request: Request) -> dict[str, Any]:
    finer = refinement_for(request)
    vertices, triangles = request["mesh"] if finer is None else (finer.vertices, finer.triangles)
    lengths, mask = (each if finer is None else finer.carry(each) for each in (request["lengths"], request["mask"]))
    options = {**request["options"], "field": field_for(request, finer), "weld": request["weld"]}
    values = frameop.pattern(vertices, triangles, lengths, **options, progress=report)
    values = mask * values + (1 - mask) * request["masked_value"]
    answer: dict[str, Any] = {"values": values}
    if "canvas" in request:
        answer |= image({"mesh": (vertices, triangles), "values": values, "canvas": request["canvas"]})
    elif finer is not None:
        answer |= {"vertices": vertices, "triangles": triangles, "parents": finer.parents}
    return answer


def image(request: Request) -> dict[str, Any]:
    """The mesh's values at each pixel of the canvas, which is a mesh of the same shape with a UV map.

    A pixel outside the map gets the value at the nearest point of it, so that no seam shows at any distance.
    """
    (vertices, triangles), (points, corners, side) = request["mesh"], request["canvas"]
    heights = np.linspace(0, _STACK, len(corners) // 3).repeat(3)
    flat = np.column_stack([corners, heights]), np.arange(len(corners)).reshape(-1, 3)
    pixels, covered, gap = np.empty(side**2, np.float32), 0, 0.0
    for start in range(0, side**2, _BAND):
        report("baking", start / side**2)
        band = np.arange(start, min(start + _BAND, side**2))
        in_map = frameop.Transfer(*flat, _centres(band, side))
        on_mesh = frameop.Transfer(vertices, triangles, in_map.carry(points))
        pixels[band] = on_mesh.carry(request["values"])
        covered += int((in_map.distances <= 2 * _STACK).sum())
        gap = max(gap, float(on_mesh.distances.max()))
    return {"pixels": pixels.reshape(side, side), "covered": covered / side**2, "gap": gap}


def _centres(pixels: Array, side: int) -> Array:
    return np.column_stack([(pixels % side + 0.5) / side, (pixels // side + 0.5) / side, np.zeros(len(pixels))])

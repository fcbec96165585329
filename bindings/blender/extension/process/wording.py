# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts the library's messages in Blender's terms.

Patterns and quads are made from a mesh that the user cannot see, with its modifiers applied and cut into triangles. So
their messages name none of its vertices.
"""

import re

import frameop

from .common import Request

Kind = frameop.WarningKind

# A kind, a word that tells its causes apart, and what is said instead. The first row that fits counts.
_SENTENCES = (
    (
        Kind.FEATURE_LOST,
        "loops leave",
        "some loops leave the surface or cross a gap, and are edges only where they lie on it",
    ),
    (
        Kind.FEATURE_LOST,
        "loops are not",
        "some loops are not symmetric, so those of the positive half were used for both",
    ),
    (Kind.FEATURE_LOST, "loops", "some loops are too small for the quads, and were left out; ask for more quads"),
    (Kind.FEATURE_LOST, "symmetric", "the mesh is not symmetric, so its positive half was used for both"),
    (Kind.FEATURE_LOST, "thin", "some parts are too thin for the quads; ask for more quads, or raise Adaptivity"),
    (Kind.FEATURE_LOST, "", "some details are too small for the quads, and were smoothed over; ask for more quads"),
    (Kind.BAD_ELEMENTS, "", ""),
    (
        Kind.TARGET_MISSED,
        "waves",
        "the painted wavelength changes too fast, so some waves are shorter; blur the vertex group",
    ),
    (Kind.INACCURATE, "", "some faces are too large for the waves, so the pattern is rough there"),
    (Kind.OPEN_SEAM, "T-junction", "the mesh has slits, where a vertex lies on an edge without being part of it"),
    (
        Kind.OPEN_SEAM,
        "",
        "the mesh is split along seams, which count as open edges; turn on Join Seams, or merge by distance",
    ),
    (Kind.PINHOLE, "", "the mesh has a tiny hole; find it with Select Non Manifold, and fill it"),
    (
        Kind.NON_MANIFOLD,
        "",
        "the mesh is not manifold, and nor is the result; find the places with Select Non Manifold",
    ),
    (Kind.MESH_REPAIRED, "one half", ""),
    (Kind.MESH_REPAIRED, "wound", "some faces point the other way than their neighbors, and were taken as flipped"),
    (Kind.MESH_REPAIRED, "unreferenced", "loose vertices were left out"),
    (Kind.MESH_REPAIRED, "elements", "faces that have no area or lie on others were left out"),
    (Kind.DEGENERATE_FIELD, "", "the flow has no direction in some places, and was filled in there"),
)
_STRAYING = "some guides leave the surface, and steer only where they are near it"
# The ways in which the library names places, and what is left of each.
_PLACES = (
    (r"the piece with element \d+", "a piece"),
    (r", for instance between elements \d+ and \d+", ""),
    (r"move its middle to the origin", "move the origin to its middle"),
    (r"do not weld it", "turn off Join Seams"),
    (r"\b(vertex|element) \d+", "one place"),
    (r"\b(vertices|elements) \d+(, \d+)*(,? and \d+( more)?)?", "some places"),
    (r": \d+(, \d+)*(,? and \d+( more)?)?$", ""),
)


def of_warning(warning: Warning | str, request: Request) -> str:
    """Empty if the user need not be told, or is told by the job itself."""
    kind, text = getattr(warning, "kind", None), str(warning)
    # Models are often made of pieces, which only someone who looks at the spectrum needs to know.
    if kind == Kind.DISCONNECTED:
        return text if "eigs" in request.get("tasks", ()) else ""
    if kind == Kind.DATA_SKIPPED and "guides" in text:
        return _STRAYING
    if request["job"] == "operator":
        return _with_own_remedy(text, request) if kind == Kind.INACCURATE else text
    return next((said for each, word, said in _SENTENCES if each == kind and word in text), _without_places(text))


def of_error(error: frameop.Error, request: Request) -> str:
    return str(error) if request["job"] == "operator" else _without_places(str(error))


def _with_own_remedy(text: str, request: Request) -> str:
    """The library's remedy, which is a message's last clause, is a call that Blender does not have."""
    quality = "" if request["settings"]["scheme"] == "cubic" else "set Quality to Best, or "
    return f"{text.rsplit('; ', 1)[0]}; if you need exact values, {quality}subdivide the mesh smoothly"


def _without_places(text: str) -> str:
    for place, rest in _PLACES:
        text = re.sub(place, rest, text)
    return text

# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a mesh, `mesh.frameop`.

A file stores each setting by name, each choice by number, and nothing for a setting that was never touched. So names,
numbers and defaults are all kept for good.
"""

# Blender declares properties by calls in annotations.
# mypy: disable-error-code="valid-type"

import math
from contextlib import suppress
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, PropertyGroup

from . import attributes
from .errors import Refusal
from .surface import object_mode


def _setting(kind: Any, name: str, description: str, **details: Any) -> Any:
    """A property that cannot be animated, since a new frame computes nothing."""
    return kind(name=name, description=description, options=set(), **details)


def _show_mode(settings: Any, _: Context) -> None:
    mesh = settings.id_data
    last = attributes.stored_modes(mesh) - 1
    if settings.mode > last >= 0:
        settings.mode = last
    elif last >= 0:
        # A property has nowhere to report to. Computing again meets the same obstacle, and names it.
        with suppress(Refusal), object_mode(mesh):
            attributes.show_mode(mesh, settings.mode)


def _last_mode(settings: Any) -> int:
    return max(attributes.stored_modes(settings.id_data) - 1, 1)


def _get_position(settings: Any) -> float:
    return float(min(settings.mode / _last_mode(settings), 1))


def _set_position(settings: Any, position: float) -> None:
    if (mode := round(position * _last_mode(settings))) != settings.mode:
        settings.mode = mode


_BOUNDARIES = (
    ("NEUMANN", "Neumann", "Results meet open edges with no slope across them", 0),
    ("NATURAL", "Natural", "Results run straight on to open edges", 1),
)
_SCHEMES = (
    ("MIXED", "Mixed", "The paper's scheme. It is faster, but accurate only on regular meshes", 0),
    ("HERMITE", "Hermite", "Accurate on irregular meshes too", 1),
)
_SOURCES = (
    ("DESIGN", "Design", "The smoothest crosses that follow the chosen features", 0),
    ("ATTRIBUTE", "Attribute", "The crosses through the vectors of an attribute", 1),
    ("UV", "UV Map", "The directions of U and V. Lengths are then measured in the UV map", 2),
)
_TARGETS = (
    ("COLOR", "Color", "A color attribute", 0),
    ("VERTEX_GROUP", "Weights", "A vertex group", 1),
    ("FLOAT", "Float", "A float attribute on vertices", 2),
)


class Settings(PropertyGroup):
    anisotropy: _setting(
        FloatProperty,
        "Anisotropy",
        "How strongly results follow the field: 0 ignores it. The operator's epsilon is 10 to the minus this",
        default=2,
        min=0,
        soft_max=4,
        max=6,
    )
    boundary: _setting(EnumProperty, "Boundary", "What happens at open edges", items=_BOUNDARIES, default="NEUMANN")
    scheme: _setting(EnumProperty, "Scheme", "How the operator is discretized", items=_SCHEMES, default="HERMITE")

    field_source: _setting(EnumProperty, "Source", "Where the field comes from", items=_SOURCES, default="DESIGN")
    field_attribute: _setting(StringProperty, "Attribute", "Vectors on vertices or faces, in local space")
    uv_map: _setting(StringProperty, "UV Map", "The map to follow, or the active one if empty")
    align_boundary: _setting(BoolProperty, "Boundary", "Follow open edges", default=True)
    align_sharp: _setting(BoolProperty, "Sharp Edges", "Follow edges that are marked sharp or bend by over the angle")
    sharp_angle: _setting(
        FloatProperty,
        "Angle",
        "Edges that bend by more count as sharp",
        subtype="ANGLE",
        default=math.radians(45),
        min=math.radians(1),
        max=math.pi,
    )
    curvature: _setting(
        FloatProperty, "Curvature", "Follow the surface's bends: 0 is off, 1 gentle and 100 firm", min=0, soft_max=100
    )
    conformal: _setting(BoolProperty, "Conformal", "Let the field's weight fall to zero at singularities")

    mode_count: _setting(IntProperty, "Count", "How many eigenfunctions to compute", default=32, min=1, soft_max=256)
    use_near: _setting(BoolProperty, "Near", "Find the eigenvalues nearest to a value, and not the smallest")
    near: _setting(FloatProperty, "Eigenvalue", "Sixteen times the value gives waves half as long", default=1000, min=0)
    mode: _setting(IntProperty, "Mode", "The eigenfunction that is shown", min=0, update=_show_mode)
    # A slider's range is fixed, so this one runs from 0 to 1 over however many modes there are. It is not stored.
    mode_position: _setting(
        FloatProperty,
        "Browse",
        "Slide from the first eigenfunction to the last",
        subtype="FACTOR",
        min=0,
        max=1,
        get=_get_position,
        set=_set_position,
    )

    target: _setting(EnumProperty, "Data", "What to diffuse or fill", items=_TARGETS, default="COLOR")
    color_attribute: _setting(StringProperty, "Color", "The color attribute to change, or the active one if empty")
    vertex_group: _setting(StringProperty, "Group", "The vertex group to change, or the active one if empty")
    float_attribute: _setting(StringProperty, "Attribute", "The float attribute to change, or the active one if empty")
    radius: _setting(FloatProperty, "Radius", "How far values spread", subtype="DISTANCE", default=0.1, min=0, step=1)
    steps: _setting(IntProperty, "Steps", "More steps cut off detail more sharply", default=1, min=1, soft_max=32)
    bounded: _setting(BoolProperty, "Bounded", "Stay within the range of the selected values", default=True)

    distance_modes: _setting(IntProperty, "Modes", "More modes resolve more detail", default=200, min=1, soft_max=500)
    exponent: _setting(
        FloatProperty, "Exponent", "Higher values give a smoother distance", default=2, min=0, soft_max=4
    )
    path_limit: _setting(IntProperty, "Paths", "The most selected vertices to trace a path from", default=100, min=0)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a mesh, `mesh.frameop`. Texts and curves have them too.

A file stores each setting by name, each choice by number, and nothing for a setting that was never touched. So names,
numbers and defaults are all kept for good. Operators declare their own properties from the same table.
"""

# Blender declares properties by calls in annotations.
# mypy: disable-error-code="valid-type"

import math
from collections.abc import Iterable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, Mesh, Object, PropertyGroup

from .errors import Refusal
from .results import attributes
from .scene.surface import SHAPES, mesh_of, settings_of


def _setting(kind: Any, name: str, description: str, **details: Any) -> Any:
    """A property that cannot be animated, since a new frame computes nothing."""
    return kind(name=name, description=description, options=set(), **details)


def _length(name: str, description: str, **details: Any) -> Any:
    return _setting(FloatProperty, name, description, subtype="DISTANCE", min=0, step=1, precision=3, **details)


def _angle(description: str, degrees: float) -> Any:
    limits = {"default": math.radians(degrees), "min": math.radians(1), "max": math.pi}
    return _setting(FloatProperty, "Angle", description, subtype="ANGLE", **limits)


def _choice(name: str, description: str, default: str, *items: tuple[str, str, str]) -> Any:
    """Items are stored by their place in the list, so new ones go at its end."""
    numbered = [(*item, number) for number, item in enumerate(items)]
    return _setting(EnumProperty, name, description, items=numbered, default=default)


def _factor(description: str) -> Any:
    return _setting(FloatProperty, "Factor", description, default=2, min=1 / 16, max=16, soft_min=1, soft_max=8)


def _source(description: str) -> Any:
    return _setting(PointerProperty, "Source", description, type=Object, poll=lambda _, obj: obj.type in SHAPES)


def _show_mode(settings: Any, _: Context) -> None:
    """Only writes attributes: a property's callback must not call operators, or add or remove data-blocks."""
    stored = attributes.stored_modes(settings.id_data)
    if settings.mode in stored:
        # A property has nowhere to report to. Computing again meets the same obstacle, and names it.
        with suppress(Refusal):
            attributes.show_mode(settings.id_data, settings.mode)
    elif stored:
        settings.mode = next((index for index in stored if index > settings.mode), stored[-1])


def _last_mode(settings: Any) -> int:
    return max([1, *attributes.stored_modes(settings.id_data)])


def _get_position(settings: Any) -> float:
    return float(min(settings.mode / _last_mode(settings), 1))


def _set_position(settings: Any, position: float) -> None:
    if (mode := round(position * _last_mode(settings))) != settings.mode:
        settings.mode = mode


def _has_radius(settings: Any) -> bool:
    return bool(settings.is_property_set("radius"))


def _set_has_radius(settings: Any, has_radius: bool) -> None:
    if has_radius:
        settings.radius = settings.radius
    else:
        settings.property_unset("radius")


class Guide(PropertyGroup):
    curve: PointerProperty(type=Object, name="Curve", poll=lambda _, obj: obj.type == "CURVE")
    is_loop: _setting(BoolProperty, "Edge Loop", "Quad Remesh puts edges on this guide. Otherwise it only steers them")


class Settings(PropertyGroup):
    pattern_kind: _choice(
        "Kind",
        "What to cover the surface with",
        "GRID",
        ("GRID", "Grid", "A checkerboard of bumps and dents"),
        ("STRIPES", "Stripes", "Stripes that run with the flow"),
    )
    across: _setting(BoolProperty, "Across", "Run the stripes across the flow and the guides, and not along them")
    waves: _setting(
        FloatProperty,
        "Waves",
        "About how many waves fit across the object. Twice as many take four times the vertices",
        default=36,
        min=1,
        soft_max=100,
        step=100,
        precision=0,
    )
    wavelength: _length("Wavelength", "The distance from one crest to the next. At zero it follows the object's size")
    seed: _setting(IntProperty, "Seed", "Another number gives another result of the same kind", min=0)
    wavelength_group: _setting(
        StringProperty, "Shorter Waves", "A vertex group that paints where the waves are shorter"
    )
    wavelength_factor: _factor("Waves are this many times shorter where the group's weight is 1")
    mask_group: _setting(StringProperty, "Mask", "A vertex group that paints where the pattern is. The rest stays flat")
    invert_mask: _setting(BoolProperty, "Invert", "The group paints where the pattern is not")
    image_size: _setting(
        IntProperty,
        "Image Size",
        "The side of a baked image. At zero it follows the waves",
        subtype="PIXEL",
        min=0,
        max=8192,
    )
    pattern_source: _source("The object that this finer copy was made from, which Use As Image bakes for")

    quad_count: _setting(IntProperty, "Quads", "About how many quads to make", default=3000, min=6, soft_max=50000)
    edge_length: _length("Edge Length", "The size of a quad. At zero it follows from the number of quads")
    keep_sharp: _setting(
        BoolProperty,
        "Keep Sharp",
        "Keep all edges that bend by more than the angle. Closed outlines, like those of a box, are kept anyway",
    )
    crease_angle: _angle("Edges that bend by more are kept", 45)
    symmetry: _choice(
        "Symmetry",
        "Remesh one half, and mirror it through the object's origin",
        "NONE",
        ("NONE", "Off", "Remesh the whole object"),
        *((axis, axis, f"Mirror along the object's {axis} axis") for axis in "XYZ"),
    )
    adaptivity: _setting(
        FloatProperty,
        "Adaptivity",
        "How much smaller the quads get where the surface bends",
        subtype="FACTOR",
        default=0.5,
        min=0,
        max=1,
    )
    density_group: _setting(StringProperty, "Density", "A vertex group that paints where the quads are smaller")
    density_factor: _factor("Edges are this many times shorter where the group's weight is 1")
    keep_borders: _setting(
        BoolProperty, "Materials and UVs", "Put edges on the borders of materials and UV islands", default=True
    )
    keep_marked: _setting(BoolProperty, "Marked Sharp", "Keep the edges that are marked sharp")
    keep_face_sets: _setting(BoolProperty, "Face Sets", "Put edges on the borders of face sets")
    quad_source: _source("The object that Quad Remesh works from. Clear it to remesh these quads themselves")
    hide_original: _setting(
        BoolProperty, "Hide Original", "Hide the object in views and renders once a new one covers it", default=True
    )

    follow_shape: _setting(
        BoolProperty, "Follow Shape", "Patterns and quads follow the way the surface bends", default=True
    )
    guides: CollectionProperty(type=Guide, name="Guides", description="The curves that the flow follows")
    marks_are_loops: _setting(
        BoolProperty, "Edge Loops", "Quad Remesh puts edges on the marked guides. Otherwise they only steer them"
    )
    show_guides: _setting(BoolProperty, "Show Guides", "Draw the active object's guides in the view", default=True)
    preview: _choice(
        "Preview",
        "What solid views draw over the object. It changes none of your colors, and is not rendered",
        "NONE",
        ("NONE", "Off", "Show the object as it is"),
        ("PATTERN", "Pattern", "Show the pattern"),
        ("RESULT", "Result", "Show the latest distance, eigenfunction, weights or values"),
    )
    weld: _setting(
        BoolProperty,
        "Join Seams",
        "Treat open edges that lie on each other as joined, as in imported models",
        default=True,
    )

    anisotropy: _setting(
        FloatProperty,
        "Follow Flow",
        "How strongly results keep to the flow. At zero they spread evenly in all directions",
        default=2,
        min=0,
        soft_max=4,
        max=6,
    )
    boundary: _choice(
        "Open Edges",
        "How results meet the rim of an open mesh",
        "NEUMANN",
        ("NEUMANN", "Level Off", "Results flatten toward open edges (the Neumann condition)"),
        ("NATURAL", "Run On", "Results keep their slope up to open edges (the natural condition)"),
    )
    scheme: _choice(
        "Quality",
        "Trades speed for accuracy",
        "HERMITE",
        ("MIXED", "Fast", "Accurate only on regular meshes (the paper's mixed scheme)"),
        ("HERMITE", "Good", "Accurate on irregular meshes too (the Hermite scheme)"),
        ("CUBIC", "Best", "The most accurate, and the slowest (the cubic scheme)"),
    )

    field_source: _choice(
        "Flow From",
        "What sets the directions that results follow",
        "DESIGN",
        ("DESIGN", "Shape and Guides", "The smoothest flow that follows the chosen features"),
        ("ATTRIBUTE", "Attribute", "The vectors of an attribute"),
        ("UV", "UV Map", "The directions of U and V. Smooth then measures its radius in the UV map"),
    )
    field_attribute: _setting(StringProperty, "Attribute", "Vectors on vertices or faces, in local space")
    uv_map: _setting(StringProperty, "UV Map", "The map to follow, or the active one if empty")
    align_boundary: _setting(BoolProperty, "Open Edges", "Follow the rim of an open mesh", default=True)
    align_sharp: _setting(BoolProperty, "Sharp Edges", "Follow edges that are marked sharp or bend by over the angle")
    sharp_angle: _angle("Edges that bend by more count as sharp", 45)
    curvature: _setting(
        FloatProperty,
        "Extra Pull",
        "Pulls the flow toward the surface's bends, for every tool: 1 is gentle, and 100 follows small bumps too",
        min=0,
        soft_max=100,
    )
    conformal: _setting(BoolProperty, "Fade at Poles", "Let the flow's pull fade where three or five of its lines meet")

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

    target: _choice(
        "Data",
        "What to smooth or fill",
        "COLOR",
        ("COLOR", "Color", "A color attribute"),
        ("VERTEX_GROUP", "Weights", "A vertex group"),
        ("FLOAT", "Float", "A float attribute on vertices"),
    )
    color_attribute: _setting(StringProperty, "Color", "The color attribute to change, or the active one if empty")
    vertex_group: _setting(StringProperty, "Group", "The vertex group to change, or the active one if empty")
    all_bones: _setting(
        BoolProperty, "All Bones", "Change the groups of all deforming bones at once, and keep their sum at one"
    )
    max_influences: _setting(
        IntProperty, "Limit", "With All Bones, the most bones that a vertex may follow", default=4, min=1, soft_max=8
    )
    float_attribute: _setting(StringProperty, "Attribute", "The float attribute to change, or the active one if empty")
    reach: _setting(
        FloatProperty,
        "Reach",
        "How far values spread, as a share of the object's size",
        subtype="PERCENTAGE",
        default=5,
        min=0,
        soft_max=25,
    )
    radius: _length("Radius", "How far values spread", default=0.1)
    # This is not stored either.
    use_radius: _setting(
        BoolProperty,
        "Radius",
        "Spread by a fixed length, whatever the object's size",
        get=_has_radius,
        set=_set_has_radius,
    )
    steps: _setting(IntProperty, "Steps", "More steps cut off detail more sharply", default=1, min=1, soft_max=32)
    bounded: _setting(BoolProperty, "No Overshoot", "Stay within the range of the selected values", default=True)

    distance_modes: _setting(
        IntProperty, "Detail", "More resolves finer shapes, and takes longer", default=200, min=1, soft_max=500
    )
    exponent: _setting(
        FloatProperty, "Smoothness", "Higher values give a smoother distance", default=2, min=0, soft_max=4
    )
    path_limit: _setting(IntProperty, "Paths", "The most selected vertices to trace a path from", default=100, min=0)


# The settings that say how to compute, and not what is shown.
_INPUTS = [
    name
    for name in Settings.__annotations__
    if name not in ("guides", "mode", "mode_position", "pattern_source", "preview", "quad_source", "use_radius")
]


PATTERN_SETTINGS = (
    *("pattern_kind", "across", "waves", "wavelength", "seed", "follow_shape"),
    *("wavelength_group", "wavelength_factor", "mask_group", "invert_mask", "image_size"),
)


def operator_properties(*wanted: str) -> dict[str, Any]:
    """Annotations for an operator. Blender must not remember their values, since unset ones come from the mesh."""
    declared = {name: Settings.__annotations__[name] for name in wanted}
    return {name: item.function(**{**item.keywords, "options": {"SKIP_SAVE"}}) for name, item in declared.items()}


class Options(SimpleNamespace):
    """The settings for one computation: the mesh's, and over them those that the operator was given."""

    def __init__(self, obj: Object, given: dict[str, Any] | None = None) -> None:
        settings, given = settings_of(mesh_of(obj)), given or {}
        super().__init__(**{name: getattr(settings, name) for name in _INPUTS} | given)
        # Those that the user has touched. The others may follow the object.
        self.chosen = {*filter(settings.is_property_set, _INPUTS), *given}
        self.object_mode = obj.mode
        # Whether other objects are done with this one.
        self.is_one_of_several = False

    def hand_to(self, mesh: Mesh, wanted: Iterable[str] = _INPUTS) -> None:
        for name in wanted:
            if name in self.chosen:
                setattr(settings_of(mesh), name, getattr(self, name))

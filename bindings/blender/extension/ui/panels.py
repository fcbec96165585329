# SPDX-License-Identifier: GPL-3.0-or-later
"""The Frame Field tab in the 3D view's sidebar. The jobs come first, each with its button above its settings."""

from typing import Any

from bpy.types import Context, Object, Panel

from .. import names
from ..errors import Refusal
from ..jobs import fields, guides
from ..jobs.channels import PAINTED
from ..jobs.lifecycle import Run
from ..results import attributes, children
from ..scene.surface import SHAPES, check_editable, custom, mesh_of, settings_of
from . import forms, overlay

_CLOSED: Any = {"DEFAULT_CLOSED"}
_USES = {"COLOR": "Color", "MATERIAL": "Material", "IMAGE": "Image"}
_USES |= {"VERTEX_GROUP": "Weights", "DISPLACEMENT": "Displace", "CURVES": "Curves"}
_NAMES = {"COLOR": "color_attribute", "VERTEX_GROUP": "vertex_group", "FLOAT": "float_attribute"}


class _Settings(Panel):
    bl_space_type = "VIEW_3D"
    # The types of objects that it is for.
    types: tuple[str, ...] = ("MESH",)

    @classmethod
    def poll(cls, context: Context) -> bool:
        return _obstacle(context, cls.types) is None

    def draw(self, context: Context) -> None:
        layout = forms.split(self)
        if (obstacle := _obstacle(context, self.types)) is None:
            obj = check_editable(context.object, self.types)
            self.draw_settings(layout, obj, settings_of(mesh_of(obj)))
        else:
            for part in obstacle.split("; "):
                layout.label(text=part)
            if Run.current is not None:
                _progress(layout.row(align=True), Run.current)

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        raise NotImplementedError


class _Sidebar(_Settings):
    bl_region_type, bl_category = "UI", "Frame Field"


def _obstacle(context: Context, types: tuple[str, ...]) -> str | None:
    try:
        check_editable(context.object, types)
    except Refusal as refusal:
        return str(refusal)
    return None


def _progress(row: Any, run: Run) -> None:
    row.progress(text=run.solver.phase.capitalize(), factor=run.solver.fraction)
    row.operator("frameop.stop", text="", icon="X")


def _job(layout: Any, name: str, icon: str, **given: Any) -> Any:
    """A job's button. Its progress takes the button's place, so that nothing moves under the pointer."""
    row = layout.row(align=True)
    row.scale_y = 1.3
    if Run.current is not None and Run.current.operator == name:
        _progress(row, Run.current)
    else:
        row.enabled = Run.current is None
        button = row.operator(f"frameop.{name}", icon=icon)
        for key, value in given.items():
            setattr(button, key, value)
    return row


class FRAMEOP_PT_pattern(_Sidebar):
    bl_label, types = "Pattern", SHAPES

    @classmethod
    def poll(cls, context: Context) -> bool:
        return True

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        _job(layout, "pattern", "TEXTURE").popover("FRAMEOP_PT_pattern_details", text="", icon="PREFERENCES")
        forms.pattern(layout, settings)
        if Run.current is not None and Run.current.operator == "use_pattern":
            _progress(layout.row(align=True), Run.current)
        elif obj.type == "MESH" and names.PATTERN in mesh_of(obj).attributes:
            layout.label(text="Use As")
            grid = layout.grid_flow(columns=3, row_major=True, even_columns=True, align=True)
            for use, text in _USES.items():
                grid.operator("frameop.use_pattern", text=text).use = use


class _Details(_Settings):
    """A job's rarer settings, which open from beside its button and so take no room."""

    bl_region_type, bl_ui_units_x, types = "HEADER", 14, SHAPES


class FRAMEOP_PT_pattern_details(_Details):
    bl_label = "More Pattern Settings"

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        forms.painted(layout, settings, obj, "wavelength_group", "wavelength_factor")
        forms.painted(layout, settings, obj, "mask_group", "invert_mask")
        forms.column(layout, settings, "image_size")
        if settings.pattern_source:
            layout.prop(settings, "pattern_source")


class FRAMEOP_PT_quad_details(_Details):
    bl_label = "More Quad Settings"

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        forms.painted(layout, settings, obj, "density_group", "density_factor")
        forms.quad_details(layout, settings)
        if settings.quad_source:
            layout.prop(settings, "quad_source")


class FRAMEOP_PT_quads(_Sidebar):
    bl_label, types = "Quad Remesh", SHAPES

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        _job(layout, "quad_mesh", "MOD_REMESH").popover("FRAMEOP_PT_quad_details", text="", icon="PREFERENCES")
        forms.quads(layout, settings)


def _loop_switch(row: Any, source: Any, key: str) -> None:
    narrow = row.row(align=True)
    narrow.ui_units_x = 2
    narrow.prop(source, key, text="Loop", toggle=True)


class FRAMEOP_PT_steer(_Sidebar):
    bl_label = "Steer"

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        mesh, steer = mesh_of(obj), layout.column()
        if settings.field_source != "DESIGN":
            steer.active = False
            layout.prop(settings, "field_source")
        row = steer.row(align=True)
        row.scale_y = 1.3
        row.operator("frameop.draw_guide", icon="GREASEPENCIL")
        row.prop(settings, "show_guides", icon="HIDE_OFF" if settings.show_guides else "HIDE_ON", icon_only=True)
        row = steer.row(align=True)
        if obj.mode == "EDIT":
            row.operator("frameop.mark_guides", text="Mark Edges")
            row.operator("frameop.unmark_guides", text="Unmark")
        else:
            row.operator("frameop.add_annotations", text="Annotations", icon="ADD")
            row.operator("frameop.add_curves", text="Curves", icon="ADD")
        curves, listed = guides.curves(mesh), steer.column(align=True)
        listed.use_property_split = False
        for index, curve in curves.items():
            row = listed.row(align=True)
            row.label(text=curve.name, icon="CURVE_DATA")
            _loop_switch(row, settings.guides[index], "is_loop")
            row.operator("frameop.remove_guide", text="", icon="X", emboss=False).index = index
        if names.GUIDE in mesh.attributes:
            row = listed.row(align=True)
            row.label(text="Marked Edges", icon="EDGESEL")
            _loop_switch(row, settings, "marks_are_loops")
        if curves or names.GUIDE in mesh.attributes:
            steer.operator("frameop.clear_guides")
        steer.prop(settings, "follow_shape")
        row = _job(layout, "show_field", "FORCE_WIND", curvature=fields.shape_pull(settings))
        row.scale_y = 1
        if children.find(obj, names.CROSSES) is not None:
            row.operator("frameop.hide_field", text="", icon="X")


class FRAMEOP_PT_paint(_Sidebar):
    bl_label = "Smooth and Fill"

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        # A paint mode's buttons work on what its brush does, whatever the settings name.
        painted = PAINTED.get(obj.mode)
        given = {"target": painted, _NAMES[painted]: ""} if painted else {}
        _job(layout, "smooth", "MOD_SMOOTH", **given)
        forms.column(layout, settings, "reach", is_active=not settings.use_radius)
        forms.optional(layout, settings, "use_radius", "radius", "Radius")
        _job(layout, "fill", "GP_SELECT_POINTS", **given)
        if not painted:
            layout.prop(settings, "target")
            owner, collection = {
                "COLOR": (obj.data, "color_attributes"),
                "VERTEX_GROUP": (obj, "vertex_groups"),
                "FLOAT": (obj.data, "attributes"),
            }[settings.target]
            if not (settings.target == "VERTEX_GROUP" and settings.all_bones):
                layout.prop_search(settings, _NAMES[settings.target], owner, collection)
        if (painted or settings.target) == "VERTEX_GROUP":
            forms.optional(layout, settings, "all_bones", "max_influences", "All Bones")


class FRAMEOP_PT_distance(_Sidebar):
    bl_label = "Distance"

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        _job(layout, "distance", "DRIVER_DISTANCE")


class FRAMEOP_PT_results(_Sidebar):
    bl_label = "Results"

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        layout.prop(settings, "preview")
        if settings.preview != "NONE" and obj.mode not in overlay.PREVIEW_MODES:
            layout.label(text="Shown in Object and Edit Mode", icon="INFO")
        layout.operator("frameop.clear_results", icon="TRASH")


class FRAMEOP_PT_eigenfunctions(_Sidebar):
    bl_label, bl_options = "Eigenfunctions", _CLOSED

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        _job(layout, "eigenfunctions", "FORCE_HARMONIC")
        layout.prop(settings, "mode_count")
        forms.optional(layout, settings, "use_near", "near", "Near")
        stored, values = attributes.stored_modes(mesh_of(obj)), custom(mesh_of(obj)).get(names.EIGENVALUES, ())
        if stored:
            forms.column(layout, settings, "mode_position", "mode")
            if settings.mode < len(values):
                layout.label(text=f"Eigenvalue {values[settings.mode]:.6g}")
        if len(stored) < len(values):
            layout.label(text=f"{len(values) - len(stored)} of {len(values)} were deleted", icon="ERROR")


class FRAMEOP_PT_field(_Sidebar):
    bl_label, bl_options = "Flow", _CLOSED

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        layout.prop(settings, "field_source")
        if settings.field_source == "ATTRIBUTE":
            layout.prop_search(settings, "field_attribute", obj.data, "attributes")
        elif settings.field_source == "UV":
            layout.prop_search(settings, "uv_map", obj.data, "uv_layers")
        else:
            layout.prop(settings, "align_boundary")
            forms.optional(layout, settings, "align_sharp", "sharp_angle", "Sharp Edges")
            forms.column(layout, settings, "curvature", "conformal")


class FRAMEOP_PT_advanced(_Sidebar):
    bl_label, bl_options = "Advanced", _CLOSED

    def draw_settings(self, layout: Any, obj: Object, settings: Any) -> None:
        forms.column(layout, settings, "weld", "hide_original")
        layout.label(text="Smooth, Fill and Distance")
        layout.prop(settings, "anisotropy", slider=True)
        for keys in (("boundary",), ("scheme",), ("steps", "bounded"), ("distance_modes", "exponent", "path_limit")):
            forms.column(layout, settings, *keys)


CLASSES = (
    FRAMEOP_PT_pattern,
    FRAMEOP_PT_quads,
    FRAMEOP_PT_steer,
    FRAMEOP_PT_paint,
    FRAMEOP_PT_distance,
    FRAMEOP_PT_results,
    FRAMEOP_PT_eigenfunctions,
    FRAMEOP_PT_field,
    FRAMEOP_PT_advanced,
    FRAMEOP_PT_pattern_details,
    FRAMEOP_PT_quad_details,
)

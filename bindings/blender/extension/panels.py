# SPDX-License-Identifier: GPL-3.0-or-later
"""The Frame Field tab in the 3D view's sidebar."""

from typing import Any, cast

from bpy.types import Context, Object, Panel, UILayout

from . import attributes, children, names
from .errors import Refusal
from .run import Run
from .surface import check_editable, mesh_of, settings_of


class _Sidebar(Panel):
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Frame Field"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return _obstacle(context) is None

    def draw(self, context: Context) -> None:
        layout = cast(UILayout, self.layout)
        layout.use_property_split, layout.use_property_decorate = True, False
        if (obstacle := _obstacle(context)) is None:
            obj = check_editable(context.object)
            self.draw_settings(layout, obj, settings_of(mesh_of(obj)))
        else:
            for part in obstacle.split("; "):
                layout.label(text=part)

    def draw_settings(self, layout: UILayout, obj: Object, settings: Any) -> None:
        raise NotImplementedError


def _obstacle(context: Context) -> str | None:
    try:
        check_editable(context.object)
    except Refusal as refusal:
        return str(refusal)
    return None


class FRAMEOP_PT_operator(_Sidebar):
    bl_label = "Operator"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return True

    def draw(self, context: Context) -> None:
        _Sidebar.draw(self, context)
        row = cast(UILayout, self.layout).row(align=True)
        # Progress takes the place of a button, so that nothing moves under the pointer.
        if Run.current is not None:
            solver = Run.current.solver
            row.progress(text=solver.phase.capitalize(), factor=solver.fraction)
            row.operator("frameop.stop", text="", icon="X")
        elif _obstacle(context) is None:
            row.operator("frameop.clear_results", icon="TRASH")
            # A click that comes just too late for Stop must hit nothing.
            row.label(text="", icon="BLANK1")

    def draw_settings(self, layout: UILayout, obj: Object, settings: Any) -> None:
        layout.prop(settings, "anisotropy", slider=True)
        layout.prop(settings, "boundary")
        layout.prop(settings, "scheme")


class FRAMEOP_PT_field(_Sidebar):
    bl_label = "Field"

    def draw_settings(self, layout: UILayout, obj: Object, settings: Any) -> None:
        mesh = mesh_of(obj)
        layout.prop(settings, "field_source")
        if settings.field_source == "ATTRIBUTE":
            layout.prop_search(settings, "field_attribute", mesh, "attributes")
        elif settings.field_source == "UV":
            layout.prop_search(settings, "uv_map", mesh, "uv_layers")
        else:
            layout.prop(settings, "align_boundary")
            _optional(layout, settings, "align_sharp", "sharp_angle", "Sharp")
            layout.prop(settings, "curvature")
            layout.prop(settings, "conformal")
            _with_removal(layout, "frameop.mark_guides", "frameop.clear_guides", names.GUIDE in mesh.attributes)
        _with_removal(layout, "frameop.show_field", "frameop.hide_field", children.find(obj, names.CROSSES) is not None)


class FRAMEOP_PT_eigenfunctions(_Sidebar):
    bl_label = "Eigenfunctions"

    def draw_settings(self, layout: UILayout, obj: Object, settings: Any) -> None:
        layout.prop(settings, "mode_count")
        _optional(layout, settings, "use_near", "near", "Near")
        layout.operator("frameop.eigenfunctions")
        if attributes.stored_modes(mesh_of(obj)):
            column = layout.column(align=True)
            column.prop(settings, "mode_position", slider=True)
            column.prop(settings, "mode")
            _eigenvalue(column, mesh_of(obj), settings.mode)


class FRAMEOP_PT_paint(_Sidebar):
    bl_label = "Diffuse and Fill"

    def draw_settings(self, layout: UILayout, obj: Object, settings: Any) -> None:
        layout.prop(settings, "target")
        name, owner, collection = {
            "COLOR": ("color_attribute", obj.data, "color_attributes"),
            "VERTEX_GROUP": ("vertex_group", obj, "vertex_groups"),
            "FLOAT": ("float_attribute", obj.data, "attributes"),
        }[settings.target]
        layout.prop_search(settings, name, owner, collection)
        column = layout.column(align=True)
        column.prop(settings, "radius")
        column.prop(settings, "steps")
        layout.operator("frameop.diffuse")
        layout.prop(settings, "bounded")
        layout.operator("frameop.fill")


class FRAMEOP_PT_distance(_Sidebar):
    bl_label = "Distance"

    def draw_settings(self, layout: UILayout, obj: Object, settings: Any) -> None:
        column = layout.column(align=True)
        for name in ("distance_modes", "exponent", "path_limit"):
            column.prop(settings, name)
        layout.operator("frameop.distance")


def _optional(layout: UILayout, settings: Any, switch: str, value: str, heading: str) -> None:
    row = layout.row(align=True, heading=heading)
    row.prop(settings, switch, text="")
    dimmed = row.row(align=True)
    dimmed.active = getattr(settings, switch)
    dimmed.prop(settings, value, text="")


def _with_removal(layout: UILayout, add: str, remove: str, is_present: bool) -> None:
    row = layout.row(align=True)
    row.operator(add)
    if is_present:
        row.operator(remove, text="", icon="X")


def _eigenvalue(layout: UILayout, mesh: Any, mode: int) -> None:
    values = mesh.get(names.EIGENVALUES, ())
    if mode < len(values) == attributes.stored_modes(mesh):
        layout.label(text=f"Eigenvalue {values[mode]:.6g}")


CLASSES = (FRAMEOP_PT_operator, FRAMEOP_PT_field, FRAMEOP_PT_eigenfunctions, FRAMEOP_PT_paint, FRAMEOP_PT_distance)

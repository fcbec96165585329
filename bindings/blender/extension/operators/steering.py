# SPDX-License-Identifier: GPL-3.0-or-later
"""The operators that add and remove guides."""

# Blender declares properties by calls in annotations.
# mypy: disable-error-code="valid-type"

from contextlib import ExitStack
from typing import Any

import bpy
import numpy as np
from bpy.props import IntProperty
from bpy.types import Context, Event, Object
from bpy_extras import view3d_utils
from mathutils import Matrix, Vector

from .. import names
from ..errors import Refusal
from ..jobs import guides
from ..jobs.lifecycle import can_follow, manager
from ..results import attributes
from ..scene import seen
from ..scene.arrays import Array, read
from ..scene.modes import object_mode
from ..scene.surface import Surface, check_editable, mesh_of, settings_of
from ..ui import overlay
from .base import MeshOperator

# The distance between the points of a drawn guide in pixels, and how often each is averaged with its neighbours.
_SPACING, _STEADYING = 6, 6


def _mark(obj: Object, is_marked: bool) -> int:
    """Changes the selected edges of all meshes that are being edited, and returns how many guides those have."""
    together = bpy.context.objects_in_mode_unique_data if obj.mode == "EDIT" else [obj]
    meshes = [mesh_of(check_editable(each)) for each in together or [obj]]
    with ExitStack() as stack:
        for mesh in meshes:
            stack.enter_context(object_mode(mesh))
        states = [(mesh, guides.marked_edges(mesh), read(mesh.edges, "select", bool)) for mesh in meshes]
        if not any(selected.any() for _, _, selected in states):
            raise Refusal("No edge is selected; in Edit Mode, select those that the flow should follow")
        for mesh, marked, selected in states:
            marked[selected] = is_marked
            if not marked.any():
                attributes.remove(mesh, lambda name: name == names.GUIDE)
            elif selected.any():
                attributes.store(mesh, {names.GUIDE: marked})
    return sum(int(marked.sum()) for _, marked, _ in states)


class MarkGuides(MeshOperator):
    """Make the flow follow the selected edges"""

    bl_idname, bl_label = "frameop.mark_guides", "Mark Edges"

    def act(self, obj: Object) -> None:
        self.report({"INFO"}, f"{_mark(obj, True)} edges are guides")


class UnmarkGuides(MeshOperator):
    """Stop the flow from following the selected edges"""

    bl_idname, bl_label = "frameop.unmark_guides", "Unmark Edges"

    def act(self, obj: Object) -> None:
        self.report({"INFO"}, f"{_mark(obj, False)} edges are guides")


class AddCurves(MeshOperator):
    """Make the flow follow the selected curve objects. Select them first, and the mesh last"""

    bl_idname, bl_label = "frameop.add_curves", "Guides from Curves"

    def act(self, obj: Object) -> None:
        known = guides.curves(mesh_of(obj)).values()
        curves = [each for each in bpy.context.selected_objects if each.type == "CURVE" and each not in known]
        if not curves:
            raise Refusal("No new curve is selected; select the curves, and then Shift-click the mesh")
        with object_mode(mesh_of(obj)):
            for curve in curves:
                settings_of(mesh_of(obj)).guides.add().curve = curve
        self.report({"INFO"}, f"Added {len(curves)} guides")


class AddAnnotations(MeshOperator):
    """Make a guide of each annotation stroke that was drawn on the object, with the placement Surface"""

    bl_idname, bl_label = "frameop.add_annotations", "Guides from Annotations"

    def act(self, obj: Object) -> None:
        is_sculpted = obj.mode == "SCULPT"
        with object_mode(mesh_of(obj)):
            with seen.shown(obj, is_sculpted), seen.mesh_as_seen(obj) as mesh:
                surface = Surface.of(obj, mesh)
            tree, added = surface.tree(), 0
            known = [line for curve in guides.curves(mesh_of(obj)).values() for line in guides.polylines(curve)]
            for points in map(_steadied, guides.annotations(bpy.context.scene)):
                line = surface.from_local(guides.transformed(obj.matrix_world.inverted_safe(), points))
                is_new = len(points) > 1 and not any(_is_same(points, other, surface.size()) for other in known)
                if is_new and guides.is_near(line, surface, tree):
                    guides.add_stroke(obj, points)
                    added += 1
        if not added:
            raise Refusal(
                "No new annotation lies on the object; draw one with the Annotate tool's placement at Surface"
            )
        self.report({"INFO"}, f"Added {added} guides")


def _steadied(points: Array) -> Array:
    """The stroke without the tremor of the hand and the steps of the pixels, which the flow would follow."""
    points = points.astype(np.float64)
    for _ in range(_STEADYING):
        points[1:-1] = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
    return points


def _is_same(first: Array, second: Array, size: float) -> bool:
    """Whether two polylines have the same points, in either order."""
    return first.shape == second.shape and any(
        np.allclose(first, each, atol=1e-4 * size) for each in (second, second[::-1])
    )


class DrawGuide(MeshOperator):
    """Drag over the object to draw a line for the flow to follow"""

    bl_idname, bl_label = "frameop.draw_guide", "Draw Guide"
    bl_options = {"UNDO"}  # noqa: RUF012

    def act(self, obj: Object) -> None:
        raise Refusal("A guide is drawn by hand, in a 3D view; a script can add curves")

    def invoke(self, context: Context, event: Event) -> set[Any]:
        def start() -> str:
            obj = check_editable(context.object)
            is_sculpted = obj.mode == "SCULPT"
            with object_mode(mesh_of(obj), writes=False), seen.shown(obj, is_sculpted), seen.mesh_as_seen(obj) as mesh:
                surface = Surface.of(obj, mesh)
            self._tree, self._name = surface.tree(), obj.name
            self._to_world = obj.matrix_world @ Matrix(np.linalg.inv(surface.stretch).tolist()).to_4x4()
            self._last: Any = None
            self._is_pressed = False
            manager(context).modal_handler_add(self)
            _prompt(context, "Drag over the object to draw a guide (Esc to cancel)")
            return "RUNNING_MODAL"

        is_in_view = context.area is not None and context.area.type == "VIEW_3D" and not bpy.app.background
        return self.reporting(start) if is_in_view and can_follow(context) else self.execute(context)

    def modal(self, context: Context, event: Event) -> set[Any]:
        if event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        if event.type == "LEFTMOUSE" and event.value == "RELEASE" and self._is_pressed:
            points = np.array(overlay.sketch)
            self.cancel(context)
            return self.reporting(lambda: self._finish(points))
        self._is_pressed |= event.type == "LEFTMOUSE" and event.value == "PRESS"
        if self._is_pressed:
            self._extend(context.area, event)
        is_navigation = event.type.startswith(("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NDOF", "NUMPAD"))
        return {"PASS_THROUGH" if is_navigation and not self._is_pressed else "RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        overlay.sketch.clear()
        _prompt(context, None)

    def _extend(self, area: Any, event: Event) -> None:
        for region in area.regions:
            place = Vector((event.mouse_x - region.x, event.mouse_y - region.y))
            if region.type != "WINDOW" or not (0 <= place.x < region.width and 0 <= place.y < region.height):
                continue
            # A quick hand skips many pixels, and a straight line between them would leave the surface.
            start = place if self._last is None else self._last
            count = 1 if self._last is None else int((place - start).length / _SPACING)
            inverse = self._to_world.inverted_safe()
            for step in range(1, count + 1):
                self._last = start.lerp(place, step / count)
                origin = inverse @ view3d_utils.region_2d_to_origin_3d(region, region.data, self._last)
                ray = inverse.to_3x3() @ view3d_utils.region_2d_to_vector_3d(region, region.data, self._last)
                if (hit := self._tree.ray_cast(origin, ray)[0]) is not None:
                    overlay.sketch.append(self._to_world @ hit)
                    region.tag_redraw()

    def _finish(self, points: Array) -> None:
        obj = check_editable(bpy.data.objects.get(self._name))
        if len(points) < 2:
            raise Refusal(f"The stroke missed '{obj.name}'; drag over its surface")
        with object_mode(mesh_of(obj)):
            guides.add_stroke(obj, _steadied(points))


def _prompt(context: Any, text: str | None) -> None:
    if context.window is not None and text:
        context.window.cursor_modal_set("PAINT_BRUSH")
    elif context.window is not None:
        context.window.cursor_modal_restore()
    if context.area is not None:
        context.area.header_text_set(text)
        context.area.tag_redraw()


class RemoveGuide(MeshOperator):
    """Stop following this guide. A drawn stroke is deleted, and a curve of your own stays in the scene"""

    bl_idname, bl_label = "frameop.remove_guide", "Remove Guide"
    index: IntProperty(name="Guide", description="Its place in the list", min=0, options={"HIDDEN"})

    def act(self, obj: Object) -> None:
        if self.index >= (count := len(settings_of(mesh_of(obj)).guides)):
            raise Refusal(f"There is no guide {self.index}; the mesh has {count}, counted from 0")
        with object_mode(mesh_of(obj)):
            guides.remove(mesh_of(obj), self.index)


class ClearGuides(MeshOperator):
    """Unmark all edges and remove all strokes. Curves of your own stay in the scene"""

    bl_idname, bl_label = "frameop.clear_guides", "Clear Guides"

    def act(self, obj: Object) -> None:
        mesh = mesh_of(obj)
        with object_mode(mesh):
            attributes.remove(mesh, lambda name: name == names.GUIDE)
            while settings_of(mesh).guides:
                guides.remove(mesh, 0)


CLASSES = (DrawGuide, AddAnnotations, AddCurves, MarkGuides, UnmarkGuides, RemoveGuide, ClearGuides)

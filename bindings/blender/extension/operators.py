# SPDX-License-Identifier: GPL-3.0-or-later
"""The operators, `bpy.ops.frameop.*`. They work on the active object, with the settings of its mesh."""

# `bpy` as a Python module hangs or crashes at exit if Blender's types are then still in the caches of `typing`. So none
# goes unquoted into its generics here, and it is imported whole: Python empties a module that is still referred to.
import typing
from collections.abc import Callable
from typing import Any

import bpy
from bpy.types import Context, Event, Object, Operator

from . import attributes, children, names, tasks
from .arrays import read
from .errors import Refusal
from .fields import guide_edges
from .run import Prepare, Run, can_follow, manager
from .surface import check_editable, mesh_of, object_mode


class _MeshOperator(Operator):
    bl_options = {"REGISTER", "UNDO"}  # noqa: RUF012

    @classmethod
    def poll(cls, context: Context) -> bool:
        try:
            check_editable(context.object)
        except Refusal as refusal:
            cls.poll_message_set(str(refusal))
            return False
        return True

    def execute(self, context: Context) -> set[Any]:
        return self.reporting(lambda: self.act(check_editable(context.object)))

    def act(self, obj: Object) -> None:
        raise NotImplementedError

    def reporting(self, step: Callable[[], str | None]) -> set[Any]:
        """The state that `step` returns, by default FINISHED, or CANCELLED with a report of why."""
        try:
            return {step() or "FINISHED"}
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
        except MemoryError:
            self.report({"ERROR"}, "There is not enough memory; use a coarser mesh")
        return {"CANCELLED"}


class _Computation(_MeshOperator):
    """From a button it runs beside the interface. From a script it has finished when it returns."""

    prepare: typing.ClassVar["Prepare"]

    def act(self, obj: Object) -> None:
        Run(obj, type(self).prepare, self.report).wait()

    def invoke(self, context: Context, event: Event) -> set[Any]:
        def start() -> str:
            self._run = Run(check_editable(context.object), type(self).prepare, self.report)
            manager(context).modal_handler_add(self)
            self._run.follow(context)
            return "RUNNING_MODAL"

        return self.execute(context) if bpy.app.background or not can_follow(context) else self.reporting(start)

    def modal(self, context: Context, event: Event) -> set[Any]:
        return self.reporting(lambda: self._run.handle(context, event))

    def cancel(self, context: Context) -> None:
        self._run.close()


class ShowField(_Computation):
    """Make the field, store it as attributes and draw its crosses"""

    bl_idname, bl_label = "frameop.show_field", "Show Field"
    prepare = tasks.field


class Eigenfunctions(_Computation):
    """Compute the patterns in which the mesh vibrates along its field"""

    bl_idname, bl_label = "frameop.eigenfunctions", "Compute Eigenfunctions"
    prepare = tasks.eigenfunctions


class Diffuse(_Computation):
    """Smooth colors or weights, spreading them along the field"""

    bl_idname, bl_label = "frameop.diffuse", "Diffuse"
    prepare = tasks.diffuse


class Fill(_Computation):
    """Keep the colors or weights of the selected vertices, and blend the others between them"""

    bl_idname, bl_label = "frameop.fill", "Fill from Selected"
    prepare = tasks.fill


class Distance(_Computation):
    """Measure the distance from the active vertex, and trace paths to it from the other selected ones"""

    bl_idname, bl_label = "frameop.distance", "Distance from Active Vertex"
    prepare = tasks.distance


class HideField(_MeshOperator):
    """Remove the crosses"""

    bl_idname, bl_label = "frameop.hide_field", "Hide Field"

    def act(self, obj: Object) -> None:
        children.remove(obj, names.CROSSES)


class MarkGuides(_MeshOperator):
    """Add the selected edges to those that a designed field follows"""

    bl_idname, bl_label = "frameop.mark_guides", "Mark Guides"

    def act(self, obj: Object) -> None:
        mesh = mesh_of(obj)
        with object_mode(mesh):
            selected = read(mesh.edges, "select", bool)
            if not selected.any():
                raise Refusal("No edge is selected; in Edit Mode, select those that the field should follow")
            guides = guide_edges(mesh) | selected
            attributes.store(mesh, {names.GUIDE: guides})
        self.report({"INFO"}, f"{guides.sum()} edges are guides")


class ClearGuides(_MeshOperator):
    """Unmark all guide edges"""

    bl_idname, bl_label = "frameop.clear_guides", "Clear Guides"

    def act(self, obj: Object) -> None:
        with object_mode(mesh_of(obj)):
            attributes.remove(mesh_of(obj), lambda name: name == names.GUIDE)


class ClearResults(_MeshOperator):
    """Remove the attributes, crosses and paths that were computed. Settings, guides and your own data stay"""

    bl_idname, bl_label = "frameop.clear_results", "Clear Results"

    def act(self, obj: Object) -> None:
        mesh = mesh_of(obj)
        with object_mode(mesh):
            attributes.remove(mesh, names.is_result)
            mesh.pop(names.EIGENVALUES, None)
            children.remove(obj, names.CROSSES)
            children.remove(obj, names.PATHS)


class Stop(Operator):
    """Stop the computation, and leave the mesh as it is"""

    bl_idname, bl_label = "frameop.stop", "Stop"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return Run.current is not None

    def execute(self, context: Context) -> set[Any]:
        if Run.current is not None:
            Run.current.is_stopped = True
        return {"FINISHED"}


CLASSES = (ShowField, Eigenfunctions, Diffuse, Fill, Distance, HideField, MarkGuides, ClearGuides, ClearResults, Stop)

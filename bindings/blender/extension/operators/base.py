# SPDX-License-Identifier: GPL-3.0-or-later
"""What the operators have in common: reports for what cannot be done, and computing beside the interface."""

# `bpy` as a Python module hangs or crashes at exit if Blender's types are then still in the caches of `typing`. So none
# goes unquoted into its generics here, and it is imported whole: Python empties a module that is still referred to.
import typing
from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty
from bpy.types import Context, Event, Object, Operator

from .. import names
from ..errors import Refusal
from ..jobs.lifecycle import Prepare, Run, can_follow, manager
from ..scene.surface import SHAPES, check_editable, custom, mesh_of, settings_of
from ..settings import Options, Settings


class MeshOperator(Operator):
    bl_options = {"REGISTER", "UNDO"}  # noqa: RUF012
    # The types of objects that it works on.
    types: typing.ClassVar[tuple[str, ...]] = ("MESH",)

    @classmethod
    def poll(cls, context: Context) -> bool:
        try:
            check_editable(context.object, cls.types)
        except Refusal as refusal:
            cls.poll_message_set(str(refusal))
            return False
        return True

    def execute(self, context: Context) -> set[Any]:
        return self.reporting(lambda: self.act(check_editable(context.object, self.types)))

    def act(self, obj: Object) -> None:
        raise NotImplementedError

    def warn(self, notes: list[str]) -> None:
        for note in notes:
            self.report({"WARNING"}, note)

    def reporting(self, step: Callable[[], str | None]) -> set[Any]:
        """The state that `step` returns, by default FINISHED, or CANCELLED with a report of why."""
        try:
            return {step() or "FINISHED"}
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
        except MemoryError:
            self.report({"ERROR"}, "There is not enough memory; use a coarser mesh")
        return {"CANCELLED"}


class Computation(MeshOperator):
    """From a button it runs beside the interface. From a script it has finished when it returns.

    Its properties are settings. Those that it is not given come from the mesh.
    """

    prepare: typing.ClassVar["Prepare"]

    def act(self, obj: Object) -> None:
        self._start(obj).wait()

    def others(self, obj: Object, options: Options) -> list[tuple[Object, Options]]:
        """The objects that are done with the active one."""
        if others := [each for each in _also_selected(obj) if each.type == "MESH"]:
            self.warn([f"Only the active object, '{obj.name}', is done, and not the {len(others)} selected with it"])
        return []

    def settings(self) -> list[str]:
        own: Any = self.properties
        return [key for key in own.bl_rna.properties.keys() if key in Settings.__annotations__]  # noqa: SIM118

    def _start(self, obj: Object) -> Run:
        own: Any = self.properties
        keys = self.settings()
        options = Options(obj, {key: getattr(own, key) for key in keys if own.is_property_set(key, ghost=False)})
        run = Run(obj, type(self).prepare, self.report, options, self.others(obj, options))
        run.operator = type(self).bl_idname.partition(".")[2]
        # Adjust Last Operation starts from the values that were used.
        for key in keys:
            setattr(own, key, getattr(options, key))
        return run

    def invoke(self, context: Context, event: Event) -> set[Any]:
        def start() -> str:
            self._run = self._start(check_editable(context.object, self.types))
            manager(context).modal_handler_add(self)
            self._run.follow(context)
            return "RUNNING_MODAL"

        return self.execute(context) if bpy.app.background or not can_follow(context) else self.reporting(start)

    def modal(self, context: Context, event: Event) -> set[Any]:
        return self.reporting(lambda: self._run.handle(context, event))

    def cancel(self, context: Context) -> None:
        self._run.close()


class ShapeComputation(Computation):
    """Patterns and quads, which texts and curves can have too. A button does all selected objects."""

    types = SHAPES
    selected: BoolProperty(  # type: ignore[valid-type]
        name="All Selected",
        description="Do every selected object, with the active one's settings",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> set[Any]:
        own: Any = self.properties
        own.selected = own.selected or not own.is_property_set("selected")
        return super().invoke(context, event)

    def others(self, obj: Object, options: Options) -> list[tuple[Object, Options]]:
        """Each keeps its own guides, and its own settings that name vertex groups."""
        if not self.selected:
            return super().others(obj, options)
        shared = {key: getattr(options, key) for key in self.settings() if not key.endswith("_group")}
        others = [(each, Options(each, shared)) for each in _also_selected(obj)]
        for each in (options, *(its_options for _, its_options in others)):
            each.is_one_of_several = bool(others)
        return others


def _also_selected(obj: Object) -> list[Object]:
    """The other selected objects that have a shape of their own: no guides, crosses or sources of what is selected."""
    selected = [each for each in bpy.context.selected_objects if each.type in SHAPES and names.ROLE not in custom(each)]
    stored = [settings_of(mesh_of(each)) for each in (obj, *selected)]
    serving = [guide.curve for each in stored for guide in each.guides]
    serving += [source for each in stored for source in (each.quad_source, each.pattern_source)]
    return [each for each in selected if each != obj and each not in serving]

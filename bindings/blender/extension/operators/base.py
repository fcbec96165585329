# SPDX-License-Identifier: GPL-3.0-or-later
"""What the operators have in common: reports for what cannot be done, and computing beside the interface."""

# `bpy` as a Python module hangs or crashes at exit if Blender's types are then still in the caches of `typing`. So none
# goes unquoted into its generics here, and it is imported whole: Python empties a module that is still referred to.
import typing
from collections.abc import Callable
from typing import Any

import bpy
from bpy.types import Context, Event, Object, Operator

from ..errors import Refusal
from ..jobs.lifecycle import Prepare, Run, can_follow, manager
from ..scene.surface import check_editable
from ..settings import Options


class MeshOperator(Operator):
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

    def _start(self, obj: Object) -> Run:
        own: Any = self.properties
        keys = [key for key in own.bl_rna.properties.keys() if key != "rna_type"]  # noqa: SIM118
        options = Options(obj, {key: getattr(own, key) for key in keys if own.is_property_set(key, ghost=False)})
        run = Run(obj, type(self).prepare, self.report, options)
        run.operator = type(self).bl_idname.partition(".")[2]
        # Adjust Last Operation starts from the values that were used.
        for key in keys:
            setattr(own, key, getattr(options, key))
        return run

    def invoke(self, context: Context, event: Event) -> set[Any]:
        def start() -> str:
            self._run = self._start(check_editable(context.object))
            manager(context).modal_handler_add(self)
            self._run.follow(context)
            return "RUNNING_MODAL"

        return self.execute(context) if bpy.app.background or not can_follow(context) else self.reporting(start)

    def modal(self, context: Context, event: Event) -> set[Any]:
        return self.reporting(lambda: self._run.handle(context, event))

    def cancel(self, context: Context) -> None:
        self._run.close()

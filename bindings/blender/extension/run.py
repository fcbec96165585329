# SPDX-License-Identifier: GPL-3.0-or-later
"""One computation from start to end: waited for in a script, or followed by a timer while the user works on."""

import time
from collections.abc import Callable
from typing import Any, ClassVar, cast

import bpy
from bpy.types import Context, Event, Object, Operator, Timer, WindowManager

from . import children, names, solver, tasks
from .errors import Refusal
from .fields import describe_field
from .surface import Surface, check_editable, mesh_of, object_mode, settings_of

Prepare = Callable[[Object, Surface], tasks.Task]
Report = Callable[[Any, str], object]

_TIMER_SECONDS, _WAIT_SECONDS = 0.05, 0.002
# Disabling an add-on leaves its modal operators in their window as null entries, until the window's next event.
_REMOVED = 0


class Run:
    """Reads the mesh and hands it to the solver. The mesh is not changed until the whole answer is there."""

    current: ClassVar["Run | None"] = None

    def __init__(self, obj: Object, prepare: Prepare, report: Report) -> None:
        if Run.current is not None:
            raise Refusal("A computation is running; wait for it, or press Esc")
        mesh = mesh_of(obj)
        with object_mode(mesh):
            self._surface = Surface.of(obj)
            self._task = prepare(obj, self._surface)
            field = describe_field(mesh, self._surface)
        # Crosses that are shown are kept those of the latest result.
        shown: dict[str, Any] = {"field": {}} if children.find(obj, names.CROSSES) else {}
        settings = settings_of(mesh)
        self.solver = solver.submit(
            {
                "mesh": (self._surface.vertices, self._surface.triangles),
                "field": field,
                "settings": {
                    "epsilon": 10.0**-settings.anisotropy,
                    "boundary": settings.boundary.lower(),
                    "scheme": settings.scheme.lower(),
                },
                "tasks": {**shown, self._task.name: self._task.arguments},
            }
        )
        self._object, self._report = obj.session_uid, report
        self._reply: dict[str, Any] | None = None
        self._timer: Timer | None = None
        self._earlier_tools: set[int] = set()
        self._status = ""
        self.is_stopped = False
        Run.current = self

    def wait(self) -> None:
        try:
            while (reply := self.solver.poll()) is None:
                time.sleep(_WAIT_SECONDS)
            self._reply = reply
            self._store(reply)
        finally:
            self.close()

    def follow(self, context: Context) -> None:
        """Starts the timer for `handle`. Call it once the operator is among the window's modal ones."""
        self._timer = manager(context).event_timer_add(_TIMER_SECONDS, window=context.window)
        self._earlier_tools = _running_tools(context)

    def handle(self, context: Context, event: Event) -> str:
        """Takes an event as a modal operator does, and returns its state."""
        state = "CANCELLED"
        try:
            state = self._advance(context, event)
        finally:
            if state != "PASS_THROUGH":
                self.close()
        return state

    def close(self) -> None:
        """Ends the run, and the solver too if that is still at work."""
        if Run.current is not self:
            return
        Run.current = None
        if self._reply is None:
            solver.stop()
        if self._timer is not None:
            manager(bpy.context).event_timer_remove(self._timer)
            _show_status(None)

    def _advance(self, context: Context, event: Event) -> str:
        if self.is_stopped or (event.type == "ESC" and event.value == "PRESS"):
            self._report({"INFO"}, "Stopped; nothing was changed")
            return "CANCELLED"
        if event.type != "TIMER":
            return "PASS_THROUGH"
        self._reply = self._reply or self.solver.poll()
        # Timers arrive during a transform or a brush stroke too, and those hold pointers into the mesh.
        is_held = manager(context).is_interface_locked or _running_tools(context) - self._earlier_tools
        if self._reply is None or is_held:
            status = f"Frame Field: {self.solver.phase}, {self.solver.fraction:.0%} (Esc to stop)"
            if status != self._status:
                self._status = status
                _show_status(status)
            return "PASS_THROUGH"
        self._store(self._reply)
        return "FINISHED"

    def _store(self, reply: dict[str, Any]) -> None:
        if "error" in reply:
            raise Refusal(_sentence(reply["error"]))
        obj = next((obj for obj in bpy.data.objects if obj.session_uid == self._object), None)
        if obj is None or obj.type != "MESH":
            raise Refusal("The object was removed or converted during the computation")
        answers = reply["answers"]
        with object_mode(mesh_of(check_editable(obj))):
            if not Surface.of(obj).is_same(self._surface):
                raise Refusal(f"'{obj.name}' was edited or scaled during the computation; run it again")
            self._report({"INFO"}, self._task.store(obj, answers.pop(self._task.name)))
            messages = reply["warnings"]
            if "field" in answers and children.find(obj, names.CROSSES):
                try:
                    tasks.store_field(obj, self._surface, answers["field"])
                except Refusal as refusal:
                    # The result is stored, so the operator must finish and get its undo step.
                    messages.append(str(refusal))
        for message in messages:
            self._report({"WARNING"}, _sentence(message))


def manager(context: Context) -> WindowManager:
    return cast(WindowManager, context.window_manager)


def can_follow(context: Context) -> bool:
    """Whether a modal operator may start. Blender 4.3 crashes if one is added beside one that was removed."""
    return context.window is not None and _REMOVED not in map(_address, context.window.modal_operators)


def _sentence(message: str) -> str:
    return message[:1].upper() + message[1:]


def _running_tools(context: Context) -> set[int]:
    return {_address(tool) for window in manager(context).windows for tool in window.modal_operators} - {_REMOVED}


def _address(tool: Operator | None) -> int:
    try:
        return _REMOVED if tool is None else tool.as_pointer()
    except ValueError:
        return _REMOVED


def _show_status(text: str | None) -> None:
    if bpy.context.workspace is not None:
        bpy.context.workspace.status_text_set(text)
    for window in manager(bpy.context).windows:
        for area in window.screen.areas:
            for region in area.regions:
                if area.type == "VIEW_3D" and region.type == "UI":
                    region.tag_redraw()

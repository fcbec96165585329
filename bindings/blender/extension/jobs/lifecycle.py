# SPDX-License-Identifier: GPL-3.0-or-later
"""One computation from start to end: waited for in a script, or followed by a timer while the user works on."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, ClassVar, cast

import bpy
from bpy.types import Context, Event, Object, Operator, Timer, WindowManager

from ..errors import Refusal
from ..process import client
from ..scene.modes import object_mode, without_dyntopo
from ..scene.surface import check_editable, mesh_of
from ..settings import Options
from . import on_vertices

Prepare = Callable[[Object, Options], on_vertices.Task]
Report = Callable[[Any, str], object]

_TIMER_SECONDS, _FIRST_WAIT_SECONDS = 0.05, 0.001
# Disabling an add-on leaves its modal operators in their window as null entries, until the window's next event.
_REMOVED = 0


class Run:
    """Reads the mesh and hands it to the solver. The mesh is not changed until the whole answer is there."""

    current: ClassVar["Run | None"] = None

    def __init__(self, obj: Object, prepare: Prepare, report: Report, options: Options | None = None) -> None:
        if Run.current is not None:
            raise Refusal("A computation is running; wait for it, or press Esc")
        options = options or Options(obj)
        with ExitStack() as paused:
            paused.enter_context(without_dyntopo())
            with object_mode(mesh_of(obj), writes=False):
                self._task = prepare(obj, options)
            self.solver = client.submit(self._task.request)
            self._paused = paused.pop_all()
        self._object, self._report = obj.session_uid, report
        self._reply: dict[str, Any] | None = None
        self._timer: Timer | None = None
        self._earlier_tools: set[int] = set()
        self._status = ""
        # The name of the operator whose button shows the progress.
        self.operator = ""
        self.is_stopped = False
        Run.current = self

    def wait(self) -> None:
        try:
            pause = _FIRST_WAIT_SECONDS
            while (reply := self.solver.poll()) is None:
                time.sleep(pause)
                pause = min(1.2 * pause, _TIMER_SECONDS)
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
            client.stop()
        if self._timer is not None:
            manager(bpy.context).event_timer_remove(self._timer)
            _show_status(None)
        self._paused.close()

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
        done, *notes = self._task.store(check_editable(obj), reply["answer"])
        self._report({"INFO"}, done)
        for message in reply["warnings"] + notes:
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""One computation from start to end: waited for in a script, or followed by a timer while the user works on."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, ClassVar, cast

import bpy
from bpy.types import Context, Event, Object, Operator, Timer, WindowManager

from ..errors import Refusal
from ..process import client
from ..scene.modes import object_mode, without_dyntopo
from ..scene.surface import SHAPES, check_editable, mesh_of
from ..settings import Options
from .tasks import Task

Prepare = Callable[[Object, Options], Task]
Report = Callable[[Any, str], object]

_TIMER_SECONDS, _FIRST_WAIT_SECONDS = 0.05, 0.001
# Disabling an add-on leaves its modal operators in their window as null entries, until the window's next event.
_REMOVED = 0


@dataclass(frozen=True)
class _Part:
    """One object's task. Undo may replace the object, so it is found again by its number."""

    name: str
    number: int
    type: str
    task: Task


class Run:
    """Reads the mesh and hands it to the solver. The mesh is not changed until the whole answer is there."""

    current: ClassVar["Run | None"] = None

    def __init__(
        self,
        obj: Object,
        prepare: Prepare,
        report: Report,
        options: Options | None = None,
        others: Sequence[tuple[Object, Options]] = (),
    ) -> None:
        """The `others` are done too, as far as they can be."""
        if Run.current is not None:
            raise Refusal("A computation is running; wait for it, or press Esc")
        self._report, self._is_one = report, not others
        self._parts: list[_Part] = []
        with ExitStack() as paused:
            paused.enter_context(without_dyntopo())
            # The active object comes last, so that its result is left active.
            for each, its_options in (*others, (obj, options or Options(obj))):
                try:
                    with object_mode(mesh_of(check_editable(each, SHAPES)), writes=False):
                        self._parts.append(_Part(each.name, each.session_uid, each.type, prepare(each, its_options)))
                except Refusal as refusal:
                    if each == obj:
                        raise
                    self._warn(each.name, str(refusal))
            self.solver = client.submit(self._parts[0].task.request)
            self._paused = paused.pop_all()
        self._replies: list[dict[str, Any]] = []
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
            while not self._poll():
                time.sleep(pause)
                pause = min(1.2 * pause, _TIMER_SECONDS)
            self._store_all()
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
        if not self.is_answered():
            client.stop()
        if self._timer is not None:
            manager(bpy.context).event_timer_remove(self._timer)
            _show_status(None)
        self._paused.close()

    def is_answered(self) -> bool:
        return len(self._replies) == len(self._parts)

    def _poll(self) -> bool:
        """Takes a reply if there is one, and hands the solver the next request. Returns whether all are answered."""
        if not self.is_answered() and (reply := self.solver.poll()) is not None:
            self._replies.append(reply)
            if not self.is_answered():
                self.solver = client.submit(self._parts[len(self._replies)].task.request)
        return self.is_answered()

    def _advance(self, context: Context, event: Event) -> str:
        if self.is_stopped or (event.type == "ESC" and event.value == "PRESS"):
            self._report({"INFO"}, "Stopped; nothing was changed")
            return "CANCELLED"
        if event.type != "TIMER":
            return "PASS_THROUGH"
        is_answered = self._poll()
        # Timers arrive during a transform or a brush stroke too, and those hold pointers into the mesh.
        is_held = manager(context).is_interface_locked or _running_tools(context) - self._earlier_tools
        if not is_answered or is_held:
            status = f"Frame Field: {self.solver.phase}, {self.solver.fraction:.0%} (Esc to stop)"
            if status != self._status:
                self._status = status
                _show_status(status)
            return "PASS_THROUGH"
        self._store_all()
        return "FINISHED"

    def _store_all(self) -> None:
        """Once anything is stored, the operator must finish and get its undo step."""
        is_changed = False
        for part, reply in zip(self._parts, self._replies, strict=True):
            try:
                self._store(part, reply)
                is_changed = True
            except Refusal as refusal:
                if part is self._parts[-1] and not is_changed:
                    raise
                self._warn(part.name, str(refusal))

    def _store(self, part: _Part, reply: dict[str, Any]) -> None:
        if "error" in reply:
            raise Refusal(_sentence(reply["error"]))
        obj = next((obj for obj in bpy.data.objects if obj.session_uid == part.number), None)
        if obj is None or obj.type != part.type:
            raise Refusal("The object was removed or converted during the computation")
        layer: Any = bpy.context.view_layer
        if not self._is_one and obj.name in layer.objects and bpy.context.mode == "OBJECT":
            layer.objects.active = obj
        done, *notes = part.task.store(check_editable(obj, SHAPES), reply["answer"])
        self._report({"INFO"}, done)
        for message in reply["warnings"] + notes:
            self._warn(part.name, message)

    def _warn(self, name: str, message: str) -> None:
        self._report({"WARNING"}, _sentence(message) if self._is_one else f"{name}: {_sentence(message)}")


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

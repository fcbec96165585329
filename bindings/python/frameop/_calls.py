"""Makes calls into the library: owns handles, relays progress and Ctrl-C, and passes on warnings."""

from __future__ import annotations

import atexit
import ctypes
import os
import sys
import threading
import weakref
from collections.abc import Generator, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Callable, get_args

from numpy.typing import ArrayLike

from ._convert import defaults, flag, mesh_arrays, whole
from ._declarations import CCallback, CField, COptions, Weld
from ._errors import Error, Status, Warning, WarningKind, warn
from ._library import library

Progress = Callable[[str, float], object]


@dataclass(frozen=True)
class Resources:
    """What a call may use, who hears of its progress, and whether it welds the mesh that it is given."""

    threads: int | None = None
    memory_limit: int | None = None
    progress: Progress | None = None
    weld: bool = False

    def __post_init__(self) -> None:
        if self.progress is not None and not callable(self.progress):
            raise Error(f"progress must be a function of (phase, fraction), but is {self.progress!r}")
        self.options()

    def options(self) -> COptions:
        options = defaults(COptions, library.frameop_options_init)
        if self.threads is not None:
            options.threads = whole(self.threads, "threads", most=2**31 - 1)
        if self.memory_limit is not None:
            options.memory_limit = whole(self.memory_limit, "memory_limit")
        options.weld = get_args(Weld).index("on" if flag(self.weld, "weld") else "off")
        return options


class Relay:
    """The progress callback of one call. It turns an exception into cancellation, and raises it once C has returned.

    Python runs signal handlers when it next runs Python code, so Ctrl-C is raised as the callback is entered. In a
    function that is before any `try`, where ctypes would print the exception and drop it. A generator is entered at
    its `yield`, which can be inside one.
    """

    def __init__(self, resources: Resources) -> None:
        self._raised: list[BaseException] = []
        self._returned = threading.Event()
        listener = self._listen(resources.progress, self._raised)
        next(listener)
        self.options = resources.options()
        if not _exiting:
            self.options.progress = CCallback(listener.send)
        if self._raised:
            raise self._raised.pop()

    @staticmethod
    def _listen(progress: Progress | None, raised: list[BaseException]) -> Generator[int, Any, None]:
        try:
            while not raised:
                report = (yield 0).contents
                if progress is not None:
                    progress(report.phase.decode(), report.fraction)
        except GeneratorExit:
            raise
        except BaseException as error:
            raised.append(error)
        while True:
            yield 1

    def call(self, function: Callable[..., object], *arguments: object) -> None:
        try:
            _running.add(self)
            if _exiting and self.options.progress:
                raise SystemExit
            function(*arguments)
        except Error:
            if not self._raised:
                raise
        finally:
            _running.discard(self)
            self._returned.set()
        if self._raised:
            raise self._raised.pop()

    def end_thread(self) -> None:
        """From another thread, cancels the call with the one exception that ends a thread silently."""
        self._raised.append(SystemExit())
        # The caller's own progress function may never return.
        self._returned.wait(timeout=10)


_running: set[Relay] = set()
_exiting = False


@atexit.register
def _stop_calling_back() -> None:
    """Python kills a daemon thread that enters it during shutdown. Inside a callback that would abort the process."""
    global _exiting
    _exiting = True
    for relay in _running.copy():
        relay.end_thread()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_running.clear)


def unread_warnings(pointer: ctypes.c_void_p | None) -> list[Warning]:
    unread: list[Warning] = []
    text, kind = ctypes.c_char_p(), ctypes.c_int32()
    while True:
        library.frameop_next_warning_with_kind(pointer, text, kind)
        if text.value is None:
            return unread
        unread.append(Warning(text.value.decode(), kind=WarningKind(kind.value)))


def call_alone(
    resources: Resources, function: Callable[..., object], inputs: Iterable[object], *outputs: object
) -> None:
    """Calls a function that has no operator, but takes options between its inputs and its outputs, and may warn."""
    relay = Relay(resources)
    relay.call(function, *inputs, relay.options, *outputs)
    warn(unread_warnings(None))


def destroy(function: Callable[..., object], pointer: ctypes.c_void_p) -> None:
    # At exit a daemon thread may still be computing, and then the object is left to it.
    with suppress(Error):
        function(pointer)


class Owner:
    """Owns an object of the library whose calls never call back, such as a `frameop_refinement`."""

    def __init__(self, free: Callable[..., object]) -> None:
        """Makes room for the object, which the library then writes to `pointer`."""
        self.pointer = ctypes.c_void_p()
        # The library would refuse a second thread. As nothing calls back, that thread can wait instead.
        self._lock = threading.RLock()
        weakref.finalize(self, destroy, free, self.pointer)

    def call(self, function: Callable[..., object], *arguments: object) -> None:
        with self._lock:
            function(self.pointer, *arguments)


class Handle:
    """Owns a `frameop_operator`."""

    def __init__(self, resources: Resources) -> None:
        """Makes room for an operator, which the library then writes to `pointer`."""
        self.resources = resources
        self.pointer = ctypes.c_void_p()
        # The library refuses a second caller too, but setting the callback and using it must be one step.
        self._lock = threading.RLock()
        self._finalizer = weakref.finalize(self, destroy, library.frameop_destroy, self.pointer)

    @classmethod
    def create(cls, vertices: ArrayLike, elements: ArrayLike, field: CField | None, resources: Resources) -> Handle:
        handle, relay = cls(resources), Relay(resources)
        relay.call(library.frameop_create, *mesh_arrays(vertices, elements), field, relay.options, handle.pointer)
        warn(unread_warnings(handle.pointer))
        return handle

    def call(self, function: Callable[..., object], *arguments: object) -> None:
        """Calls a function that takes the operator first."""
        relay = Relay(self.resources)
        if not self._finalizer.alive:
            raise Error("the operator is closed", Status.INVALID_HANDLE)
        if not self._lock.acquire(blocking=False):
            raise Error("the operator is in use by another thread; give each thread its own", Status.BUSY)
        try:
            library.frameop_set_options(self.pointer, relay.options)
            relay.call(function, self.pointer, *arguments)
            unread = unread_warnings(self.pointer)
        finally:
            self._lock.release()
        warn(unread)

    def close(self) -> None:
        if self._finalizer.alive:
            library.frameop_destroy(self.pointer)
            self._finalizer.detach()

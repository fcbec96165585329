# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts `worker.py`, and talks to it without threads and without waiting.

The worker's output goes to a file, since that is the one thing that every system can read without blocking. A
process of its own can be stopped at any moment, and cannot take Blender with it when memory runs out.
"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import Refusal

# Makes this folder a package of its own, since importing it as a part of the add-on would import `bpy`.
_START = (
    "import runpy, sys, types;"
    "sys.modules['frameop_solver'] = package = types.ModuleType('frameop_solver');"
    "package.__path__ = [sys.argv.pop(1)];"
    "runpy.run_module('frameop_solver.worker', run_name='__main__')"
)


class Solver:
    def __init__(self) -> None:
        self.phase, self.fraction = "starting", 0.0
        self.folder = Path(tempfile.mkdtemp(prefix="frameop-"))
        self._position = 0
        # -P keeps files in the working folder from hiding modules.
        command = [sys.executable, "-P", "-s", "-c", _START, str(Path(__file__).parent), str(self.folder)]
        try:
            with (self.folder / "output").open("wb") as output, (self.folder / "errors").open("wb") as errors:
                self.process = subprocess.Popen(
                    command,
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=output,
                    stderr=errors,
                    env=_environment(),
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
        except OSError:
            shutil.rmtree(self.folder, ignore_errors=True)
            raise

    def submit(self, request: dict[str, Any]) -> None:
        self.phase, self.fraction = "starting", 0.0
        (self.folder / "request").write_bytes(pickle.dumps(request))
        assert self.process.stdin is not None
        # If the worker has ended, `poll` says why.
        with suppress(OSError):
            self.process.stdin.write(b"\n")

    def poll(self) -> dict[str, Any] | None:
        """The reply, once there is one. Until then it updates `phase` and `fraction`."""
        with _as_refusal():
            # Asked first, so that all that a worker wrote before it ended is read.
            has_ended = self.process.poll() is not None
            for line in self._new_lines():
                word, _, phase = line.decode(errors="replace").strip().partition(" ")
                if word == "done":
                    reply: dict[str, Any] = pickle.loads((self.folder / "reply").read_bytes())
                    return reply
                # A site's Python may print lines of its own as it starts.
                with suppress(ValueError):
                    self.fraction, self.phase = float(word), phase
            if has_ended:
                errors = (self.folder / "errors").read_text(errors="replace").strip().splitlines()
                cause = errors[-1] if errors else "the system may have run out of memory"
                raise Refusal(f"The solver process ended with code {self.process.returncode}: {cause}")
        return None

    def _new_lines(self) -> list[bytes]:
        """The lines that were finished since the last call.

        The file grows while it is read, so it is read in one piece and cut afterwards. Read by lines, the two parts of
        a half-written line would come as two lines.
        """
        with (self.folder / "output").open("rb") as output:
            output.seek(self._position)
            *lines, _unfinished = output.read().split(b"\n")
        self._position += sum(len(line) + 1 for line in lines)
        return lines

    def close(self) -> None:
        with self.process:
            self.process.kill()
        shutil.rmtree(self.folder, ignore_errors=True)


_solver: Solver | None = None


def submit(request: dict[str, Any]) -> Solver:
    """Hands the request to the session's one solver, which is started if need be."""
    global _solver
    if _solver is not None and (_solver.process.poll() is not None or not (_solver.folder / "output").exists()):
        stop()
    if not sys.executable:
        raise Refusal("This build of Blender has no Python program to run the solver with")
    with _as_refusal():
        _solver = _solver or Solver()
        _solver.submit(request)
    return _solver


def stop() -> None:
    global _solver
    if _solver is not None:
        _solver.close()
        _solver = None


@contextmanager
def _as_refusal() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Refusal(f"Cannot run the solver process: {error}") from error


def _environment() -> dict[str, str]:
    """Has the worker find the modules that Blender finds, the extension's wheel among them, and no others."""
    is_ignored = sys.flags.ignore_environment
    kept = {name: value for name, value in os.environ.items() if not (is_ignored and name.startswith("PYTHON"))}
    return {**kept, "PYTHONPATH": os.pathsep.join(map(str, sys.path))}

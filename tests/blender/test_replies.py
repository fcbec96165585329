"""What the worker writes reaches Blender whole, however it is cut up and whatever is printed beside it."""

import io
import pickle
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from scenes import addon

OUTPUT = b"0.250 assembling\n0.750 finding modes\ndone\n"
REPLY = {"answer": 1, "warnings": []}


class GrowingFile(io.RawIOBase):
    """A file whose writer adds the next piece just after a reader has met its end, which is the worst moment."""

    def __init__(self, written: bytearray, pieces: list[bytes]) -> None:
        self.written, self.pieces, self.position = written, pieces, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self.position = offset + (0, self.position, len(self.written))[whence]
        return self.position

    def readinto(self, buffer: Any) -> int:
        data = self.written[self.position : self.position + len(buffer)]
        buffer[: len(data)] = data
        self.position += len(data)
        if not data and self.pieces:
            self.written += self.pieces.pop(0)
        return len(data)


@pytest.fixture
def solver() -> Iterator[Any]:
    """Its worker gets no request, so it stays alive and silent."""
    started = addon.process.client.Solver()
    yield started
    started.close()


def test_a_reply_that_arrives_in_pieces_is_seen(solver: Any, monkeypatch: pytest.MonkeyPatch) -> None:
    (solver.folder / "reply").write_bytes(pickle.dumps(REPLY))
    written, pieces, real_open = bytearray(), [], Path.open

    def open_growing(path: Path, *arguments: Any, **options: Any) -> Any:
        if path.name == "output":
            return io.BufferedReader(GrowingFile(written, pieces))
        return real_open(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_growing)
    for size in range(len(OUTPUT), 0, -1):
        pieces += [OUTPUT[start : start + size] for start in range(0, len(OUTPUT), size)]
        solver.phase, solver.fraction = "starting", 0.0
        replies, states = [], set()
        for _ in range(len(pieces) + 2):
            replies.append(solver.poll())
            states.add((solver.phase, solver.fraction))
        assert [reply for reply in replies if reply] == [REPLY], f"in pieces of {size} bytes"
        assert states <= {("starting", 0), ("assembling", 0.25), ("finding modes", 0.75)}
        assert (solver.phase, solver.fraction) == ("finding modes", 0.75)


def test_a_reply_counts_if_the_worker_ends_just_after_it(solver: Any, monkeypatch: pytest.MonkeyPatch) -> None:
    def reply_and_end() -> int:
        (solver.folder / "reply").write_bytes(pickle.dumps(REPLY))
        (solver.folder / "output").write_bytes(OUTPUT)
        return 0

    with monkeypatch.context() as patch:
        patch.setattr(solver.process, "poll", reply_and_end)
        assert solver.poll() == REPLY


def test_an_unfinished_line_from_a_sites_python_hides_no_reply(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', end='')")
    monkeypatch.syspath_prepend(tmp_path)
    solver = addon.process.client.Solver()
    # This is refused before any progress is printed.
    mesh = np.eye(3), np.array([[0, 1, 2]])
    solver.submit({"job": "quads", "mesh": mesh, "weld": False, "options": {"count": -1}})
    try:
        deadline = time.monotonic() + 20
        while (reply := solver.poll()) is None:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        assert (solver.folder / "output").read_text().startswith("Welcome")
        assert "count" in reply["error"]
    finally:
        solver.close()

# SPDX-License-Identifier: GPL-3.0-or-later
"""The solver process, which alone calls `frameop`. Its argument is a folder.

Each line on standard input announces the file `request` in that folder. The worker prints a line `fraction phase` as
it advances, writes the file `reply`, and prints `done`. It ends with its standard input, so it cannot outlive Blender.
Only built-in types and NumPy arrays cross.
"""

import os
import pickle
import queue
import shutil
import sys
import threading
import warnings
from pathlib import Path
from typing import Any

import frameop

from . import patterns, quads, wording
from .common import Request
from .operators import Cache

# After this long without a request, the memory of the factors is given back.
IDLE_SECONDS = 600


def reply_to(request: Request, cache: Cache) -> dict[str, Any]:
    jobs: dict[str, Any] = {
        "operator": cache.answer_to,
        "pattern": patterns.pattern,
        "image": patterns.image,
        "quads": quads.quads,
    }
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", frameop.Warning)
        try:
            answer = jobs[request["job"]](request)
        except frameop.Error as error:
            return {"error": wording.of_error(error, request)}
    said = (wording.of_warning(each.message, request) for each in caught)
    return {"answer": answer, "warnings": list(dict.fromkeys(filter(None, said)))}


def listen(folder: Path, requests: "queue.Queue[str]") -> None:
    for line in sys.stdin:
        requests.put(line)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def serve(folder: Path) -> None:
    requests: queue.Queue[str] = queue.Queue()
    threading.Thread(target=listen, args=(folder, requests), daemon=True).start()
    # A site's Python may have left a line unfinished as it started, which would swallow the first of ours.
    print(flush=True)
    cache = Cache()
    while True:
        try:
            requests.get(timeout=IDLE_SECONDS)
        except queue.Empty:
            cache = Cache()
            continue
        (folder / "reply").write_bytes(pickle.dumps(reply_to(pickle.loads((folder / "request").read_bytes()), cache)))
        print("done", flush=True)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))

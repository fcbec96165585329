"""The MATLAB gateway as MinGW compiles it, which is MATLAB's usual compiler on Windows."""

from __future__ import annotations

import shutil
from pathlib import Path

import pytest

from .machines import PROGRAMS, Machine, Wine, run


@pytest.mark.only("windows")
@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_errors_leave_the_gateways_thread_cleanly(machine: Machine, sdk: Path, level: str) -> None:
    gateway = sdk / "matlab/gateway"
    # That one file needs MATLAB's header.
    sources = [source for source in gateway.glob("*.c") if source.name != "gateway.c"]
    settings = [level, f"-I{gateway}", f"-I{sdk}/include", "-o", "errors.exe"]
    run(Wine.COMPILER, *settings, PROGRAMS / "gateway_errors.c", *sources, sdk / "lib/libframeop.dll.a")
    shutil.copy(sdk / "bin/frameop.dll", ".")
    assert machine.run(Path("errors.exe").resolve()) == "all refused\n"

"""Compiles for a target and runs its programs: on the system itself, or on Linux under an emulator."""

from __future__ import annotations

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from ..targets import TARGETS, Target, rust_tool

PROGRAMS = Path(__file__).parent / "programs"


def run(*command: str | Path, **environment: str) -> str:
    """Runs a program of this system, which must succeed, and returns what it prints."""
    settings = {**os.environ, **environment}
    done = subprocess.run(command, env=settings, input=b"", capture_output=True, timeout=3600, check=False)
    output, errors = done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")
    assert done.returncode == 0, f"{command} ended with {done.returncode}:\n{output}\n{errors}"
    return output.replace("\r\n", "\n")


def installed(name: str) -> Path:
    """A folder that `release/test` keeps."""
    return Path(os.environ["FRAMEOP_RELEASE_CACHE"]) / name


def toolchain() -> Path:
    return Path(os.environ["FRAMEOP_RELEASE_RUST"])


def llvm(tool: str, *arguments: str | Path) -> str:
    return run(rust_tool(toolchain(), tool), *arguments)


def old_glibc(target: Target) -> Path:
    """The root of a system with the oldest glibc that the packages promise to run on."""
    return installed(target.name) / f"{target.processor}-conda-linux-gnu/sysroot"


def this_target() -> Target:
    system = {"linux": "linux", "darwin": "macos", "win32": "windows"}[sys.platform]
    return TARGETS[f"{system}-{'arm64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x64'}"]


class Machine:
    """This system itself."""

    def __init__(self, target: Target, folder: Path) -> None:
        self.target, self.folder = target, folder

    def cmake_settings(self) -> list[str]:
        return []

    def run(self, *command: str | Path) -> str:
        return run(*command)

    def install(self, wheel: Path) -> Path:
        """Returns a Python that has the wheel and what it depends on, and nothing else."""
        run(sys.executable, "-m", "venv", "--without-pip", self.folder / "venv")
        python = self.folder / "venv" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
        run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", wheel)
        return python

    def stop(self) -> None:
        pass


class Foreign(Machine):
    """Another system, for which Zig compiles."""

    def cmake_settings(self) -> list[str]:
        system, triple = {"linux": ("Linux", "linux-gnu.2.17"), "macos": ("Darwin", "macos.11.0")}[self.target.system]
        compiler = self.folder / "cc"
        compiler.write_text(
            f'#!/bin/sh\nexec "{sys.executable}" -m ziglang cc -target {self.target.processor}-{triple} "$@"\n'
        )
        compiler.chmod(0o755)
        # CMake sets this flag only after asking a real macOS for its version.
        (rpath := self.folder / "rpath.cmake").write_text("set(CMAKE_SHARED_LIBRARY_RUNTIME_C_FLAG -Wl,-rpath,)\n")
        return [f"-DCMAKE_SYSTEM_NAME={system}", f"-DCMAKE_C_COMPILER={compiler}", f"-DCMAKE_PROJECT_INCLUDE={rpath}"]

    def run(self, *command: str | Path) -> str:
        raise AssertionError(f"programs for {self.target.name} cannot run here")

    def unpack(self, wheel: Path) -> str:
        """Has pip install for the other system. Wine 8 lacks functions that NumPy 2 calls."""
        tags = [f"--platform={tag}" for tag in self.target.wheel_tag.split(".")]
        options = ["--python-version=3.11", "--only-binary=:all:", "--no-compile", f"--target={self.folder}/site"]
        run(sys.executable, "-m", "pip", "install", *tags, *options, wheel, "numpy==1.26.4")
        return f"{self.folder}/site"


class Qemu(Foreign):
    def run(self, *command: str | Path) -> str:
        settings = {"PYTHONPATH": f"{self.folder}/site", "OPENBLAS_NUM_THREADS": "1"}
        # A common server's processor. QEMU's default has features that are very slow to emulate.
        return run("qemu-aarch64", "-cpu", "neoverse-n1", "-L", old_glibc(self.target), *command, **settings)

    def install(self, wheel: Path) -> Path:
        self.unpack(wheel)
        return installed(self.target.name) / "bin/python3.11"


class Wine(Foreign):
    COMPILER = "x86_64-w64-mingw32-gcc"

    def __init__(self, target: Target, folder: Path) -> None:
        super().__init__(target, folder)
        prefix = installed("wine")
        # Without .NET and a browser, which Wine would offer to download.
        self.settings = {"WINEPREFIX": str(prefix), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml="}
        prefix.mkdir(exist_ok=True)
        # Wine's services would inherit the pipes of the first program, and hold them open.
        for command in (["wineserver", "--persistent"], ["wine", "wineboot"]):
            quiet, environment = subprocess.DEVNULL, {**os.environ, **self.settings}
            subprocess.run(command, env=environment, stdout=quiet, stderr=quiet, timeout=600, check=False)
        if not (missing := prefix / "drive_c/windows/system32/bcryptprimitives.dll").exists():
            run(self.COMPILER, "-shared", PROGRAMS / "bcryptprimitives.c", "-o", missing, "-ladvapi32")

    def cmake_settings(self) -> list[str]:
        return ["-DCMAKE_SYSTEM_NAME=Windows", f"-DCMAKE_C_COMPILER={shutil.which(self.COMPILER)}"]

    def run(self, *command: str | Path) -> str:
        paths = {"PYTHONPATH": f"Z:{self.folder}/site", "WINEPATH": f"Z:{installed(self.target.name)}/Library/bin"}
        return run("wine", *command, **self.settings, **paths, CONDA_DLL_SEARCH_MODIFICATION_ENABLE="1")

    def install(self, wheel: Path) -> Path:
        self.unpack(wheel)
        return installed(self.target.name) / "python.exe"

    def stop(self) -> None:
        run("wineserver", "--kill", **self.settings)


def machine_for(target: Target, folder: Path) -> Machine:
    kind = Machine if target == this_target() else {"linux": Qemu, "windows": Wine, "macos": Foreign}[target.system]
    return kind(target, folder)

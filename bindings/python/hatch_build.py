"""Builds the shared library with cargo and puts it in the wheel, and makes the package's description.

To pack a library that is built already, perhaps for another system, set FRAMEOP_WHEEL_LIBRARY to its path and
FRAMEOP_WHEEL_TAG to the wheel's platform tag. FRAMEOP_WHEEL_LICENCES may name a folder of further licences.
"""

from __future__ import annotations

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

# Rust's names for the processors at the end of Python's platform tags.
PROCESSORS = {
    "x86_64": "x86_64",
    "amd64": "x86_64",
    "aarch64": "aarch64",
    "arm64": "aarch64",
    "i686": "i686",
    "win32": "i686",
}


def rust_target(host: str, tag: str) -> str:
    """The toolchain's own target, with Python's processor: an Intel Python also runs on ARM, in macOS and Windows."""
    processor, _, system = host.partition("-")
    wanted = next((name for end, name in PROCESSORS.items() if tag.endswith(end)), processor)
    return f"{wanted}-{system}" if processor in PROCESSORS.values() else host


def build_library(root: str) -> Path:
    """Returns the file that cargo wrote, wherever its settings put it."""
    cargo = os.environ.get("CARGO") or shutil.which("cargo")
    if cargo is None:
        advice = "install a ready-built wheel, or Rust from https://rustup.rs"
        raise RuntimeError(f"building frameop from source needs cargo, which is not on PATH; {advice}")
    profile = os.environ.get("FRAMEOP_CARGO_PROFILE", "release")
    command = [cargo, "build", "--lib", "--locked", "--no-default-features", "--profile", profile]
    command.append("--message-format=json-render-diagnostics")
    about = subprocess.run([cargo, "-vV"], cwd=root, check=True, stdout=subprocess.PIPE, text=True).stdout
    host = about.partition("host: ")[2].split()[0]
    target = rust_target(host, platform_tag())
    is_foreign = target != host and "CARGO_BUILD_TARGET" not in os.environ
    if is_foreign:
        command += ["--target", target]
    done = subprocess.run(command, cwd=root, check=False, stdout=subprocess.PIPE)
    if done.returncode != 0:
        advice = f"; this Python needs another processor's library, so run `rustup target add {target}`"
        raise RuntimeError(f"cargo could not build frameop{advice if is_foreign else ''}")
    messages = [json.loads(line) for line in done.stdout.splitlines() if line.startswith(b"{")]
    files = [Path(name) for message in messages for name in message.get("filenames", [])]
    return next(file for file in files if file.name in ("libframeop.so", "libframeop.dylib", "frameop.dll"))


def platform_tag() -> str:
    if sys.platform == "darwin":
        # Python may be built for both processors; cargo builds for one, and for these versions by default.
        machine = platform.machine()
        version = os.environ.get("MACOSX_DEPLOYMENT_TARGET", "11.0" if machine == "arm64" else "10.12")
        major, minor = [*version.split("."), "0"][:2]
        return f"macosx_{major}_{minor if major == '10' else 0}_{machine}"
    tag = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    # Linux names the kernel's processor, also to a Python of 32 bits.
    return "linux_i686" if tag == "linux_x86_64" and sys.maxsize < 2**32 else tag


class DescriptionHook(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        """The Python guide. Its links to other pages would lead nowhere on PyPI, so they become those pages' names."""
        guide = Path(self.root, "docs/python.md").read_text(encoding="utf-8")
        text = re.sub(r"\[([^\]]+)\]\(([\w-]+\.md)[^)]*\)", r"\1 (`docs/\2`)", guide)
        metadata["readme"] = {"content-type": "text/markdown", "text": text}


class CargoHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        library = Path(os.environ.get("FRAMEOP_WHEEL_LIBRARY") or build_library(self.root))
        if version == "editable":
            shutil.copy2(library, Path(__file__).parent / "frameop")
            return
        build_data["force_include"][str(library)] = f"frameop/{library.name}"
        if licences := os.environ.get("FRAMEOP_WHEEL_LICENCES"):
            build_data["force_include"][licences] = f"frameop-{self.metadata.version}.dist-info/licenses"
        build_data["pure_python"] = False
        # ctypes does not depend on Python's own binary interface.
        build_data["tag"] = f"py3-none-{os.environ.get('FRAMEOP_WHEEL_TAG') or platform_tag()}"

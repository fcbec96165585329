#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the Blender extension for this system: a zip with the frameop wheel inside. It needs Rust and pip."""

import argparse
import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT, SOURCE = HERE.parents[1], HERE / "extension"
MANIFEST = "blender_manifest.toml"

# Blender's names for what the start and the end of a wheel's platform tag say.
SYSTEMS = {"linux": "linux", "manylinux": "linux", "macosx": "macos", "win": "windows"}
PROCESSORS = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64", "arm64": "arm64"}


def build_wheel(folder: Path) -> Path:
    command = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", str(folder), str(ROOT)]
    print("Building the frameop wheel", file=sys.stderr)
    if subprocess.run(command, stdout=sys.stderr, check=False).returncode != 0:
        sys.exit("the wheel could not be built; see pip's message above")
    return next(folder.glob("frameop-*.whl"))


def blender_platform(tag: str) -> str:
    systems = [name for start, name in SYSTEMS.items() if tag.startswith(start)]
    processors = [name for end, name in PROCESSORS.items() if tag.endswith(end)]
    if not systems or not processors:
        sys.exit(f"Blender does not run on the wheel's platform, {tag}")
    return f"{systems[0]}-{processors[0]}"


def pack(wheel: Path, folder: Path) -> Path:
    _, version, *_, tag = wheel.stem.split("-")
    platform = blender_platform(tag)
    entries = {"version": version, "platforms": [platform], "wheels": [f"./wheels/{wheel.name}"]}
    manifest = "".join(f"{key} = {json.dumps(value)}\n" for key, value in entries.items())
    folder.mkdir(parents=True, exist_ok=True)
    result = folder / f"frameop-{version}-{platform}.zip"
    partial = result.with_suffix(".partial")
    with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr(MANIFEST, manifest + (SOURCE / MANIFEST).read_text(encoding="utf-8"))
        for file in [*sorted(SOURCE.rglob("*.py")), SOURCE / "LICENSE"]:
            archive.write(file, file.relative_to(SOURCE).as_posix())
        archive.write(wheel, f"wheels/{wheel.name}")
    return partial.replace(result)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="the folder for the zip (default: dist)")
    parser.add_argument("--wheel", type=Path, help="pack this frameop wheel, which may be for another system")
    arguments = parser.parse_args()
    if arguments.wheel and not (arguments.wheel.is_file() and arguments.wheel.match("frameop-*-*-*-*.whl")):
        parser.error(f"{arguments.wheel} is not a frameop wheel")
    with tempfile.TemporaryDirectory() as scratch:
        print(pack(arguments.wheel or build_wheel(Path(scratch)), arguments.output))


if __name__ == "__main__":
    main()

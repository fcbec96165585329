"""Where no wheel fits, pip builds from an sdist or from a git URL. Only these checks have cargo."""

from __future__ import annotations

import os
import re
import runpy
import sys
import tarfile
from pathlib import Path

import pytest

from ..targets import ROOT, VERSION
from .machines import installed, run, toolchain
from .samples import check_square, write_square


def build_sdist() -> Path:
    run("env", "-C", ROOT, sys.executable, "-m", "hatchling", "build", "--target", "sdist", "--directory", Path.cwd())
    return Path(f"frameop-{VERSION}.tar.gz").resolve()


def test_the_sdist_and_the_crate_hold_nothing_under_the_gpl() -> None:
    with tarfile.open(build_sdist()) as sdist:
        in_sdist = [name.partition("/")[2] for name in sdist.getnames()]
    cargo = ("env", "-C", ROOT, "cargo", "package", "--list", "--allow-dirty")
    in_crate = run(*cargo, PATH=f"{toolchain()}/bin:{os.environ['PATH']}").splitlines()
    for names in (in_sdist, in_crate):
        assert "src/lib.rs" in names
        files = [ROOT / name for name in names if (ROOT / name).is_file()]
        assert [file for file in files if re.search(rb"SPDX-License-Identifier:\sGPL", file.read_bytes())] == []


def test_the_description_has_no_link_that_pypi_cannot_follow() -> None:
    with tarfile.open(build_sdist()) as sdist:
        metadata = sdist.extractfile(f"frameop-{VERSION}/PKG-INFO")
        assert metadata is not None
        description = metadata.read().decode()
    assert "(`docs/schemes.md`)" in description and "frameop.Operator(" in description
    prose = re.sub(r"```.*?```", "", description, flags=re.DOTALL)
    assert re.findall(r"\]\((?!https://)[^)]*\)", prose) == []


@pytest.mark.parametrize(
    ("host", "tag", "expected"),
    [
        ("aarch64-apple-darwin", "macosx_10_12_x86_64", "x86_64-apple-darwin"),
        ("x86_64-apple-darwin", "macosx_11_0_arm64", "aarch64-apple-darwin"),
        ("aarch64-pc-windows-msvc", "win_amd64", "x86_64-pc-windows-msvc"),
        ("x86_64-pc-windows-gnu", "win32", "i686-pc-windows-gnu"),
        ("x86_64-unknown-linux-musl", "linux_x86_64", "x86_64-unknown-linux-musl"),
        ("armv7-unknown-linux-gnueabihf", "linux_aarch64", "armv7-unknown-linux-gnueabihf"),
    ],
)
def test_a_source_build_is_for_pythons_processor(host: str, tag: str, expected: str) -> None:
    assert runpy.run_path(str(ROOT / "bindings/python/hatch_build.py"))["rust_target"](host, tag) == expected


@pytest.mark.native
@pytest.mark.usefixtures("target")
@pytest.mark.parametrize("origin", ["sdist", "git"])
def test_pip_builds_from_source(origin: str) -> None:
    source = str(build_sdist()) if origin == "sdist" else f"git+{ROOT.as_uri()}"
    # Unoptimised, and with the dependencies kept between runs, since it is the packaging that is on trial.
    cargo = {
        "PATH": f"{toolchain()}/bin:{os.environ['PATH']}",
        "FRAMEOP_CARGO_PROFILE": "dev",
        "CARGO_PROFILE_DEV_OPT_LEVEL": "0",
        "CARGO_INCREMENTAL": "0",
        "CARGO_TARGET_DIR": str(installed("from-source")),
    }
    # Files in an sdist have a fixed date, by which cargo would take an earlier build for current.
    run("env", "-C", ROOT, "cargo", "clean", "--package", "frameop", **cargo)
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", "site", source, **cargo)
    write_square(Path("square.off"))
    script = "import frameop; print(*frameop.Operator(*frameop.read_mesh('square.off')).eigs(5)[0])"
    check_square([float(word) for word in run(sys.executable, "-c", script, PYTHONPATH="site").split()])

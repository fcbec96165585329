"""Unpacks each target's packages in a temporary folder, and takes Rust off the PATH."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pytest

from ..targets import ROOT, TARGETS, Target
from .machines import Machine, machine_for, this_target


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(
        "--target", action="append", choices=TARGETS, help="whose packages to check (default: this system)"
    )
    parser.addoption("--dist", type=Path, default=ROOT / "dist", help="the folder of the packages")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "only(*starts): for the targets whose names start so")
    config.addinivalue_line("markers", "runs: for the targets whose programs this system can run")
    config.addinivalue_line("markers", "native: for this system's own target")


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "target" in metafunc.fixturenames:
        names = metafunc.config.getoption("target") or [this_target().name]
        metafunc.parametrize("target", [TARGETS[name] for name in names], ids=names, indirect=True, scope="session")


def pytest_collection_modifyitems(items: list[pytest.Function]) -> None:
    """Drops the checks that have no meaning for their target."""

    def applies(item: pytest.Function) -> bool:
        target = item.callspec.params.get("target") if hasattr(item, "callspec") else None
        if not isinstance(target, Target):
            return True
        native = target == this_target()
        return (
            all(target.name.startswith(mark.args) for mark in item.iter_markers("only"))
            and (native or not item.get_closest_marker("native"))
            and (native or target.system != "macos" or not item.get_closest_marker("runs"))
        )

    items[:] = filter(applies, items)


@pytest.fixture(scope="session", autouse=True)
def _no_rust(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    def without_rust(folder: str) -> str:
        if not any(shutil.which(name, path=folder) for name in ("cargo", "rustc")):
            return folder
        # A system's own Rust shares its folder with programs that are needed.
        links = tmp_path_factory.mktemp("path")
        for program in Path(folder).iterdir() if sys.platform != "win32" else []:
            if not program.name.startswith(("cargo", "rust")):
                (links / program.name).symlink_to(program)
        return str(links)

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", os.pathsep.join(map(without_rust, os.get_exec_path())))
        for name in ("CARGO", "FRAMEOP_LIBRARY", "PYTHONPATH", "CMAKE_PREFIX_PATH"):
            patch.delenv(name, raising=False)
        assert shutil.which("cargo") is None
        yield


@pytest.fixture(autouse=True)
def _outside_the_checkout(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def target(request: pytest.FixtureRequest) -> Target:
    assert isinstance(request.param, Target)
    return request.param


@pytest.fixture(scope="session")
def dist(pytestconfig: pytest.Config) -> Path:
    folder = pytestconfig.invocation_params.dir / Path(pytestconfig.getoption("dist"))
    assert folder.is_dir(), f"there is no {folder}; run release/build first"
    return folder


@pytest.fixture(scope="session")
def sdk(target: Target, dist: Path, tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder, archive = tmp_path_factory.mktemp("sdk") / "with a space", dist / f"{target.sdk}.zip"
    if sys.platform == "win32":
        shutil.unpack_archive(archive, folder)
    else:
        # Unlike Python's module, it keeps the permission to execute.
        subprocess.run(["unzip", "-q", archive, "-d", folder], check=True, timeout=600)
    return folder / target.sdk


@pytest.fixture(scope="session")
def machine(target: Target, tmp_path_factory: pytest.TempPathFactory) -> Iterator[Machine]:
    machine = machine_for(target, tmp_path_factory.mktemp("machine"))
    yield machine
    machine.stop()

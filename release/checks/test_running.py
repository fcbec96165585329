"""C, C++, Python and the command, each from its package alone."""

from __future__ import annotations

import shutil
import statistics
import sys
from pathlib import Path

import pytest

from ..targets import ROOT, VERSION, Target
from .machines import PROGRAMS, Machine, run
from .samples import check_quads, check_square, first_example, printed_eigenvalues, write_square

# The C API's own tests that need no more than the C library. They are not written for Microsoft's compiler.
C_TESTS = [] if sys.platform == "win32" else ["results", "bad_input"]
# The client of each release, and its folder in tests/c. Between them they call every function.
CLIENTS = {"client_0_1": "frozen", "client_0_2": "frozen-0.2", "client_0_3": "frozen-0.3"}


@pytest.fixture(scope="session")
def programs(machine: Machine, sdk: Path, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Builds a user's project against the SDK, and returns the folder of its programs."""
    project = tmp_path_factory.mktemp("project")
    for name in ("CMakeLists.txt", "waves.c", "without_eigen.cpp"):
        shutil.copy(PROGRAMS / name, project)
    shutil.copy(sdk / "examples/c/modes.c", project)
    for file in [*(ROOT / "tests/c").glob("*.h"), *(ROOT / f"tests/c/{name}.c" for name in C_TESTS)]:
        shutil.copy(file, project)
    for name, folder in CLIENTS.items():
        # It must see the header of its own version, which lies beside it.
        shutil.copytree(ROOT / "tests/c" / folder, project / folder)
        (project / f"{name}.c").write_text(f'#include "{folder}/client.c"\n')
    (project / "guide.c").write_text(first_example("docs/c-api.md", "c"), "utf-8")
    run("cmake", "-S", project, "-B", project / "build", f"-DCMAKE_PREFIX_PATH={sdk}", *machine.cmake_settings())
    run("cmake", "--build", project / "build")
    return project / "build/bin"


@pytest.fixture(scope="session")
def python(machine: Machine, target: Target, dist: Path) -> Path:
    return machine.install(dist / target.wheel)


def test_find_package_links_programs(programs: Path, target: Target) -> None:
    assert b"frameop_eigs" in (programs / f"modes{target.program_suffix}").read_bytes()


@pytest.mark.runs
def test_the_first_c_examples(machine: Machine, programs: Path, target: Target) -> None:
    write_square(Path("shape.obj"))
    assert "eigenvalue" in machine.run(programs / f"guide{target.program_suffix}")
    check_square(printed_eigenvalues(machine.run(programs / f"modes{target.program_suffix}", "shape.obj")))


@pytest.mark.runs
@pytest.mark.parametrize("name", [*CLIENTS, *C_TESTS])
def test_the_c_api(machine: Machine, programs: Path, target: Target, name: str) -> None:
    assert machine.run(programs / f"{name}{target.program_suffix}") == ""


@pytest.mark.runs
def test_patterns_and_quads_in_c(machine: Machine, programs: Path, target: Target) -> None:
    write_square(Path("square.off"))
    machine.run(programs / f"waves{target.program_suffix}", "square.off", "quads.obj")
    check_quads(Path("quads.obj"), 64)


@pytest.mark.native
def test_cpp_without_eigen(programs: Path) -> None:
    write_square(Path("square.off"))
    check_square(printed_eigenvalues(run(programs / "without_eigen", "square.off")))


@pytest.mark.runs
def test_the_command(machine: Machine, sdk: Path, target: Target) -> None:
    command = sdk / target.command
    assert VERSION in machine.run(command, "--version")
    machine.run(command, "demo", "--save-mesh", "shape.obj")
    assert Path("frameop-demo.png").read_bytes().startswith(b"\x89PNG")
    write_square(Path("square.off"))
    check_square(printed_eigenvalues(machine.run(command, "eigs", "square.off", "-k", "5", "-o", "modes.vtu")))


@pytest.mark.runs
def test_the_commands_for_patterns_and_quads(machine: Machine, sdk: Path, target: Target) -> None:
    write_square(Path("square.off"))
    rows = machine.run(sdk / target.command, "pattern", "square.off", "--wavelength", "0.3").split()
    assert len(rows) == 33 * 33 and statistics.pvariance(map(float, rows)) == pytest.approx(1, rel=0.2)
    machine.run(sdk / target.command, "quads", "square.off", "--count", "64", "-o", "quads.obj")
    check_quads(Path("quads.obj"), 64)


@pytest.mark.runs
def test_the_first_python_example(machine: Machine, python: Path) -> None:
    write_square(Path("shape.obj"), 13)
    Path("first.py").write_text(first_example("docs/python.md", "python") + "print('finished')\n", "utf-8")
    assert machine.run(python, "first.py").endswith("finished\n")


@pytest.mark.runs
def test_python(machine: Machine, python: Path) -> None:
    write_square(Path("square.off"), 17)
    shutil.copy(PROGRAMS / "calls.py", ".")
    assert machine.run(python, "-X", "utf8", "calls.py") == f"passed with {VERSION}\n"

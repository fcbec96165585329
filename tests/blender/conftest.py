"""Installs the built zip in a Blender with no settings. The `frameop` that the tests import is the one in the zip."""

import os
import signal
import tempfile
from collections.abc import Iterator

import pytest

if "FRAMEOP_BLENDER_ZIP" not in os.environ:
    pytest.exit("these tests need the built extension; start them with tests/blender/run", returncode=2)
RESOURCES = tempfile.TemporaryDirectory()
os.environ["BLENDER_USER_RESOURCES"] = RESOURCES.name

import bpy  # noqa: E402

bpy.ops.extensions.package_install_files(
    filepath=os.environ["FRAMEOP_BLENDER_ZIP"], repo="user_default", enable_on_install=True
)

import scenes  # noqa: E402

# The slowest test takes a small part of this, even on a busy machine.
TIME_LIMIT_SECONDS = 300


def pytest_unconfigure() -> None:
    bpy.ops.preferences.addon_disable(module=scenes.addon.__name__)
    RESOURCES.cleanup()


@pytest.fixture(autouse=True)
def time_limit() -> Iterator[None]:
    """Every computing operator waits for the worker process, so every test gets a limit."""

    def give_up(*_: object) -> None:
        pytest.fail(f"the test took more than {TIME_LIMIT_SECONDS} seconds")

    signal.signal(signal.SIGALRM, give_up)
    # It repeats, since Blender turns an exception in an operator into an error that a test may expect.
    signal.setitimer(signal.ITIMER_REAL, TIME_LIMIT_SECONDS, TIME_LIMIT_SECONDS)
    yield
    signal.setitimer(signal.ITIMER_REAL, 0)


@pytest.fixture(autouse=True)
def empty_file() -> Iterator[None]:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    yield
    assert scenes.addon.jobs.lifecycle.Run.current is None


@pytest.fixture(params=[scenes.grid, scenes.torus, scenes.suzanne], ids=lambda make: make.__name__)
def shape(request: pytest.FixtureRequest) -> bpy.types.Object:
    return request.param()

"""The overlay's shaders compile and draw, here with Mesa's software renderer."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

SCRIPT = Path(__file__).with_name("programs") / "draw_overlay.py"


def assert_draws(command: list[object], folder: Path, is_srgb: bool) -> None:
    environment = {**os.environ, "BLENDER_USER_RESOURCES": str(folder)}
    command = [*command, folder / "pixels.npy"]
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=240)
    assert ended.returncode == 0 and "Traceback" not in ended.stderr, ended.stdout + ended.stderr
    pixels = np.load(folder / "pixels.npy")[..., :3]
    quarter = len(pixels) // 4
    # The square faces the eye, and the light falls on it at this angle.
    lit = 0.15 + 0.75 / (0.25**2 + 0.4**2 + 1)
    lit = 1.055 * lit ** (1 / 2.4) - 0.055 if is_srgb else lit
    for row in (quarter, -quarter):
        np.testing.assert_allclose(pixels[row, [quarter // 2, -quarter // 2]], [(0, lit, 0), (0, 0, lit)], atol=0.02)
    is_pink = (pixels[..., 0] > 0.8) & (pixels[..., 1] < 0.4)
    assert is_pink[2 * quarter - 2 : 2 * quarter + 3].any(axis=0).mean() > 0.9
    assert not is_pink[:quarter].any()


def test_without_a_window(tmp_path: Path) -> None:
    assert_draws([sys.executable, SCRIPT], tmp_path, is_srgb=False)


@pytest.mark.skipif(
    not (os.environ.get("FRAMEOP_BLENDER") and shutil.which("xvfb-run")),
    reason="it needs xvfb-run, and a Blender program in FRAMEOP_BLENDER",
)
def test_in_a_window(tmp_path: Path) -> None:
    blender = [
        os.environ["FRAMEOP_BLENDER"],
        "--factory-startup",
        "-noaudio",
        "--window-geometry",
        "0",
        "0",
        "640",
        "480",
    ]
    assert_draws(["xvfb-run", "--auto-servernum", *blender, "--python", SCRIPT, "--"], tmp_path, is_srgb=True)

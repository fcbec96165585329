"""The overlay draws, here with Mesa's software renderer, and buttons work in a Blender that has a window."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

PROGRAMS = Path(__file__).with_name("programs")


def run(command: list[object], folder: Path) -> str:
    environment = {**os.environ, "BLENDER_USER_RESOURCES": str(folder)}
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=240)
    assert ended.returncode == 0 and "Traceback" not in ended.stderr, ended.stdout + ended.stderr
    return ended.stdout


def in_window(script: str) -> list[object]:
    if not (os.environ.get("FRAMEOP_BLENDER") and shutil.which("xvfb-run")):
        pytest.skip("it needs xvfb-run, and a Blender program in FRAMEOP_BLENDER")
    options = ["--factory-startup", "-noaudio", "--enable-event-simulate", "--window-geometry", "0", "0", "640", "480"]
    return [
        "xvfb-run",
        "--auto-servernum",
        os.environ["FRAMEOP_BLENDER"],
        *options,
        "--python",
        PROGRAMS / script,
        "--",
    ]


def assert_draws(command: list[object], folder: Path, is_srgb: bool) -> None:
    run([*command, folder / "pixels.npy"], folder)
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


def test_the_overlay_draws_without_a_window(tmp_path: Path) -> None:
    assert_draws([sys.executable, PROGRAMS / "draw_overlay.py"], tmp_path, is_srgb=False)


def test_in_a_window_the_overlay_draws(tmp_path: Path) -> None:
    assert_draws(in_window("draw_overlay.py"), tmp_path, is_srgb=True)


def test_in_a_window_buttons_do_all_selected_objects_and_offer_to_unwrap(tmp_path: Path) -> None:
    assert "All buttons worked" in run(in_window("press_buttons.py"), tmp_path)

"""The code of the pages on accuracy, on one's own problems and on volumes runs, and gives what they promise."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pytest

import frameop
from test_tutorial import blocks


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


def run(page: str) -> dict[str, Any]:
    names: dict[str, Any] = {}
    exec("".join(blocks(page, "python")), names)
    return names


def test_can_i_trust_this_number() -> None:
    with pytest.warns(frameop.Warning, match="may be more than 20% off") as heard:
        names = run("docs/accuracy.md")
    assert len(heard) == 1
    assert names["where"].sum() == pytest.approx(names["errors"].sum())
    # The ring's exact eigenvalues, from the separated problem.
    assert names["better"][1:4] == pytest.approx([0.36693, 0.36693, 0.76746], rel=0.015)
    assert np.abs(names["values"][1:] / names["better"][1:] - 1).max() > 0.15


def test_your_own_problems() -> None:
    pytest.importorskip("matplotlib").use("Agg")
    names = run("docs/problems.md")
    plain, along_field = (np.std(fit - names["truth"]) for fit in names["fits"].values())
    assert along_field < min(plain / 2, 0.5 / 5), "it beats the isotropic fit, and leaves under a fifth of the noise"
    assert names["values"][0] == pytest.approx(12.3624, rel=1e-3)
    assert names["sag"].max() == pytest.approx(1 / 8, rel=1e-3)
    assert names["curvature"] == pytest.approx((1 - names["x"]) ** 2 / 2, abs=0.01)
    far = np.hypot(*names["W"].T) > 4
    assert np.abs(names["smooth"].axes[far, 0, 1]).max() < 0.15, "far from the hole, the tension is along x"
    assert all(Path(name).exists() for name in ("denoising.jpg", "plate.jpg", "stress.jpg"))


def test_from_a_surface_to_a_volume() -> None:
    pytest.importorskip("tetgen")
    corners = np.array(list(np.ndindex(2, 2, 2))) * [1.0, 0.9, 0.8]
    sides = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])
    frameop.write_mesh("solid.obj", corners, sides)
    names = run("docs/volumes.md")
    assert names["values"][1:] == pytest.approx((np.pi / np.array([1.0, 0.9, 0.8])) ** 4, rel=0.02)
    assert len(frameop.read_mesh("modes.vtu")[0]) == len(names["vectors"])

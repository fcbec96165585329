"""Guides for fields and patterns, and the transfer of data to any points."""

from __future__ import annotations

import pickle
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import frameop
from shapes import box


def test_guides_steer_a_field_and_a_far_one_is_named() -> None:
    guides: list[Any] = [np.array([[0.2, 0.3], [0.6, 0.5]], np.float32), [[7, 7], [8, 8], [9, 7]]]
    with pytest.warns(frameop.Warning, match="steer nothing: 1") as heard:
        axes = frameop.design_field(*box(9), guides=iter(guides), lines=True, align_boundary=False).axes
    assert [getattr(one.message, "kind", None) for one in heard] == [frameop.WarningKind.DATA_SKIPPED]
    assert axes is not None
    assert_allclose(axes[:, 0, 1] / axes[:, 0, 0], 0.5, atol=1e-3)


@pytest.mark.parametrize("axis", [0, 1])
def test_stripes_run_along_a_guide(axis: int) -> None:
    guide = np.roll([[0.2, 0.5], [0.8, 0.5]], axis, axis=1)
    u = frameop.pattern(*box(21), 0.33, kind="stripes", guides=[guide]).reshape(21, 21)
    assert u.std(axis=axis).max() < 0.1


@pytest.mark.parametrize(
    ("guides", "words"),
    [
        (np.eye(2), "put a single polyline in a list"),
        ([np.ones((2, 5))], r"guides\[0\] has shape \(2, 5\)"),
        ([np.eye(2), np.eye(3)], r"guides\[1\] has 3 columns"),
        ([np.eye(2), np.empty((0, 2))], "polyline 1 of the guides has no length"),
        (3, "must be a list"),
    ],
)
def test_bad_guides_are_refused(guides: Any, words: str) -> None:
    with pytest.raises(frameop.Error, match=words):
        frameop.design_field(*box(3), guides=guides)


@pytest.mark.parametrize("lengths", [(1.0, 0.9), (1.0, 0.9, 0.8)])
def test_a_transfer_carries_values_of_each_kind(lengths: tuple[float, ...]) -> None:
    V, F = box(4, lengths)
    points = np.random.default_rng(0).uniform(-0.2, 1.2, (50, len(lengths)))
    transfer, nearest = frameop.Transfer(V, F, points), points.clip(0, lengths)
    for values in (V, V[F], V[F.ravel()]):
        assert_allclose(transfer.carry(values), nearest, atol=1e-12)
    assert_allclose(transfer.carry(V[F, 0], per="corner"), nearest[:, 0], atol=1e-12)
    assert_array_equal(transfer.carry(np.arange(len(F))), transfer.elements)
    assert_allclose(np.einsum("pk,pka->pa", transfer.weights, V[F[transfer.elements]]), nearest, atol=1e-12)
    assert_allclose(transfer.distances, np.linalg.norm(points - nearest, axis=1), atol=1e-12)
    stress = frameop.Field.from_matrices(V[:, :, None] + V[:, None])
    carried = transfer.carry_field(stress).values.reshape(50, len(lengths), -1)
    assert_allclose(carried, nearest[:, :, None] + nearest[:, None], atol=1e-12)
    with pytest.raises(TypeError):
        pickle.dumps(transfer)


def test_a_transfer_keeps_to_regions() -> None:
    V, F = box(3, (1.0, 1.0))
    regions = np.where(V[F, 0].mean(axis=1) < 0.5, 7, -2)
    transfer = frameop.Transfer(V, F, [[0.4, 0.3], [0.4, 0.3]], regions, [-2, 7])
    assert_allclose(transfer.carry(V), [[0.5, 0.3], [0.4, 0.3]])
    with pytest.raises(frameop.Error, match="give both"):
        frameop.Transfer(V, F, V, regions)
    assert frameop.Transfer(V, F, np.empty((0, 2)), regions, []).carry(V).shape == (0, 2)

"""The calls that take or make a mesh: welding, refinement, patterns and quad meshes."""

from __future__ import annotations

import pickle
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import frameop
from frameop import WarningKind as Kind
from shapes import Array, box, disk

ALIGNED = frameop.Field.axis_aligned()
SQUARE = box(2, (1.0, 1.0))
CUBE = (
    np.indices((2, 2, 2)).reshape(3, -1).T,
    np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])[
        :, [0, 1, 2, 0, 2, 3]
    ].reshape(-1, 3),
)


def soup(vertices: Array, triangles: Array) -> tuple[Array, Array]:
    """The same mesh, in which no two triangles share a vertex."""
    return vertices[triangles.ravel()], np.arange(triangles.size).reshape(-1, 3)


def test_a_welded_soup_is_its_mesh() -> None:
    V, F = disk(13)
    op, whole = frameop.Operator(*soup(V, F), scheme="cubic", weld=True), frameop.Operator(V, F, scheme="cubic")
    assert_allclose(op.eigs(8)[0], whole.eigs(8)[0], rtol=1e-6)
    assert_allclose(np.bincount(F.ravel(), op.mass()), whole.mass())
    u = np.sin(3 * V[:, 0])
    assert_allclose(op.diffuse(u[F.ravel()], 1e-2), whole.diffuse(u, 1e-2)[F.ravel()], atol=1e-6)
    for field in (
        frameop.design_field(*soup(V, F), weld=True),
        frameop.coframe_field(*soup(V, F), V[F.ravel()], weld=True),
    ):
        assert len(frameop.Operator(*soup(V, F), field, weld=True).singularities()[0]) <= 4


def test_an_open_seam_gives_a_warning() -> None:
    V, F = frameop.refine(*soup(*SQUARE), 0.1)
    calls: list[Callable[..., object]] = [
        frameop.Operator,
        frameop.design_field,
        partial(frameop.pattern, wavelength=0.7),
    ]
    for call in calls:
        with pytest.warns(frameop.Warning) as heard:
            call(V, F)
        assert any("weld" in str(warning.message) for warning in heard)
        assert {getattr(warning.message, "kind", None) for warning in heard} == {Kind.OPEN_SEAM, Kind.DISCONNECTED}
        call(V, F, weld=True)


def test_a_warning_keeps_its_kind_when_it_is_raised_and_pickled() -> None:
    # The tests turn warnings into errors.
    with pytest.raises(frameop.Warning, match="cubic") as caught:
        frameop.Operator(*frameop.refine(*disk(4), 0.17)).eigs(2)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (frameop.Warning, str(caught.value))
    assert copy.kind is caught.value.kind is Kind.INACCURATE
    assert frameop.Warning("made by the caller").kind is Kind(9999) is Kind.UNKNOWN


def test_refinement_carries_linear_functions_and_fields() -> None:
    V, F = CUBE
    regions = np.arange(12) % 2 - 1
    refined = frameop.Refinement(V, F, 0.3, regions)
    W, G = refined.vertices, refined.triangles
    assert_array_equal(W[:8], V)
    assert np.linalg.norm(W[G] - W[np.roll(G, 1, axis=1)], axis=2).max() <= 0.3
    areas = np.linalg.norm(np.cross(W[G[:, 1]] - W[G[:, 0]], W[G[:, 2]] - W[G[:, 0]]), axis=1) / 2
    assert_allclose(np.bincount(refined.parents, areas), 0.5)
    assert_allclose(refined.carry(V), W, atol=1e-14)
    assert_allclose(refined.carry(V[:, 1]), W[:, 1], atol=1e-14)
    assert_allclose(np.einsum("vk,vkx->vx", refined.weights, V[refined.sources]), W, atol=1e-14)
    assert_array_equal(frameop.refine(V, F, 0.3)[1], frameop.Refinement(V, F, 0.3).triangles)

    flat = frameop.Refinement(*SQUARE, 0.3)
    field = flat.carry_field(frameop.Field.from_directions(np.ones((4, 2))))
    assert_allclose(abs(frameop.Operator(flat.vertices, flat.triangles, field).frames().axes), np.sqrt(0.5))
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(flat)


def test_patterns_are_the_waves_that_were_asked_for() -> None:
    V, F = box(25, (1.0, 1.0))
    # The boundary allows only whole numbers of half waves. These have 4, which is asked for, or one more or less.
    waves = np.cos(np.pi * V[:, :, None] * [3, 4, 5])

    def shares(**choices: Any) -> Array:
        u = frameop.pattern(V, F, 0.5, ALIGNED, **choices)
        return np.asarray((np.tensordot(u, waves, 1) ** 2 / (u @ u) / (waves**2).sum(axis=0)).sum(axis=1))

    assert min(shares()) > 0.2 and sum(shares()) > 0.9
    assert_allclose(shares(kind="stripes"), [0, 1], atol=0.1)
    assert_allclose(shares(kind="stripes", arm=1), [1, 0], atol=0.1)
    first = frameop.pattern(V, F, 0.3, seed=1)
    assert_array_equal(first, frameop.pattern(V, F, np.full(len(V), 0.3), seed=1, threads=1))
    assert not np.array_equal(first, frameop.pattern(V, F, 0.3, seed=2))


def test_a_cube_becomes_quads_and_is_saved(tmp_path: Path) -> None:
    P, Q = frameop.quad_mesh(*soup(*CUBE), 96, crease_angle=0.5)
    assert Q.shape[1] == 4 and 86 < len(Q) < 106 and len(P) - len(Q) == 2
    assert_allclose(abs(P - 0.5).max(axis=1), 0.5, atol=1e-6)
    assert 18 < len(frameop.quad_mesh(*SQUARE, field=ALIGNED, edge_length=0.2)[1]) < 37
    for ending in ("obj", "ply", "off"):
        frameop.write_mesh(tmp_path / f"cube.{ending}", P, Q)
        V, F = frameop.read_mesh(tmp_path / f"cube.{ending}")
        assert_array_equal(V, P)
        assert len(F) == 2 * len(Q)


def test_quads_follow_their_controls_and_report_on_them() -> None:
    V, F = CUBE[0] - 0.5, CUBE[1]
    belt = [[-0.5, -0.5, 0.2], [0.5, -0.5, 0.2], [0.5, 0.5, 0.2], [-0.5, 0.5, 0.2], [-0.5, -0.5, 0.2]]
    regions = np.where(V[F, 2].min(axis=1) > 0, -7, 10**12)
    P, Q, report = frameop.quad_mesh(
        V, F, 400, sizes=2 - V[:, 2], adaptivity=0, regions=regions, edges=[[0, 1]], loops=[belt], symmetry="xy",
        guides=[[[0.1, 0.2, -0.5], [0.4, 0.2, -0.5]]], report=True,
    )  # fmt: skip
    assert_array_equal(np.unique(P, axis=0), np.unique(P * [-1, -1, 1], axis=0))
    assert_array_equal(report.regions, np.where(P[Q, 2].min(axis=1) == 0.5, -7, 10**12))
    assert_array_equal(regions[report.elements], report.regions)
    for along, length in [(report.along_loops, 4), (report.along_edges, 1)]:
        assert_allclose(np.linalg.norm(P[along[:, 0]] - P[along[:, 1]], axis=1).sum(), length, rtol=1e-3)
        assert not along[:, 2].any()
    assert_array_equal(P[report.along_edges[:, :2], :2], -0.5)
    assert report.bad.size == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda **given: frameop.refine(*SQUARE, 0.01, **given),
        lambda **given: frameop.pattern(*box(40), 0.3, **given),
        lambda **given: frameop.quad_mesh(*SQUARE, 500, **given),
    ],
)
def test_long_calls_can_be_cancelled_and_limited(call: Callable[..., object]) -> None:
    def stop(_phase: str, _fraction: float) -> None:
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        call(progress=stop)
    with pytest.raises(frameop.Error) as caught:
        call(memory_limit=10_000)
    assert caught.value.status == frameop.Status.OUT_OF_MEMORY


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: frameop.Operator(*SQUARE, weld="no"), "True or False"),  # type: ignore[arg-type]
        (lambda: frameop.quad_mesh(*SQUARE, symmetry=0), "must name axes"),  # type: ignore[arg-type]
        (lambda: frameop.quad_mesh(*SQUARE, symmetry="w"), "name each axis once"),
        (lambda: frameop.quad_mesh(*SQUARE, edges=[[0, 1, 2]]), "2 columns"),
        (lambda: frameop.quad_mesh(*SQUARE, regions=[0, 0.5]), "whole number"),
        (lambda: frameop.refine(*SQUARE, 0), "length"),
        (lambda: frameop.refine(*SQUARE, 1e-9), "memory"),
        (lambda: frameop.Refinement(*SQUARE, 0.5, [0, 0.5]), "whole number"),
        (lambda: frameop.Refinement(*SQUARE, 0.5, [0, 1, 2]), "region"),
        (lambda: frameop.Refinement(*SQUARE, 0.5).carry([1, 2, 3]), r"needs \(4,\)"),
        (lambda: frameop.pattern(*SQUARE, 0.1), "refine"),
        (lambda: frameop.pattern(*SQUARE, [9, 9]), "wavelengths"),
        (lambda: frameop.pattern(*SQUARE, 9, kind="dots"), "'grid', 'stripes'"),  # type: ignore[arg-type]
        (lambda: frameop.pattern(*SQUARE, 9, seed=-1), "seed"),
        (lambda: frameop.quad_mesh(*SQUARE, 0), "at least 1"),
        (lambda: frameop.quad_mesh(*SQUARE, 100, edge_length=0.1), "only one"),
        (lambda: frameop.quad_mesh(*SQUARE, edge_length=0), "above 0"),
        (lambda: frameop.quad_mesh(*SQUARE, crease_angle=30), "radians"),
        (lambda: frameop.quad_mesh(*box(2, (1, 1, 1))), "tri"),
    ],
)
def test_refusals_name_their_cause(call: Callable[[], object], words: str) -> None:
    with pytest.raises(frameop.Error, match=words):
        call()


def test_reading_and_carrying_keep_to_the_memory_limit(tmp_path: Path) -> None:
    vertices, triangles = SQUARE
    frameop.write_mesh(tmp_path / "a.obj", vertices, triangles)
    frameop.write_field(tmp_path / "a.field", ALIGNED)
    fine = frameop.Refinement(vertices, triangles, 0.05, memory_limit=5_000_000)
    calls: list[Callable[[], object]] = [
        partial(frameop.read_mesh, tmp_path / "a.obj", memory_limit=50),
        partial(frameop.read_field, tmp_path / "a.field", memory_limit=50),
        partial(fine.carry, np.ones((len(vertices), 2000))),
    ]
    for call in calls:
        with pytest.raises(frameop.Error, match="the limit is") as caught:
            call()
        assert caught.value.status == frameop.Status.OUT_OF_MEMORY

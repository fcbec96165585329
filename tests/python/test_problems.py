"""Errors, adapting, boundary conditions, loads and derivatives, against exact values."""

from __future__ import annotations

import gc
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import frameop
from shapes import Array, box

V, F = box(21, (1.0, 1.0))
X = V[:, 0]
ANGLES = 2 * np.pi * np.arange(32) / 32
POLYGON = (
    np.array([[0, 0], *zip(np.cos(ANGLES), np.sin(ANGLES))]),
    np.array([[0, 1 + i, 1 + (i + 1) % 32] for i in range(32)]),
)


def plate(vertices: Array, elements: Array, **options: Any) -> frameop.Operator:
    return frameop.Operator(vertices, elements, frameop.Field.axis_aligned(), 1, **{"scheme": "cubic", **options})


def test_a_cantilever_vibrates_and_bends_as_a_beam() -> None:
    op = plate(V, F, boundary="natural")
    for nothing in ([], np.zeros(0, int), range(0), [0]):
        with pytest.raises(frameop.Error, match="no boundary edge"):
            op.set_boundary("clamped", nothing)
    with pytest.raises(frameop.Error, match="mask"):
        op.set_boundary("clamped", X == 0)
    with pytest.raises(frameop.Error) as refusal:
        op.solve(op.mass())
    assert refusal.value.status == frameop.Status.UNDETERMINED

    op.set_boundary("clamped", np.flatnonzero(X == 0))
    assert op.eigs(1)[0] == pytest.approx([12.3624], rel=0.005)
    u = op.solve(op.mass())
    assert_allclose(u, X**2 * (6 - 4 * X + X**2) / 24, atol=1e-3)
    assert_allclose(op.gradient(u), np.outer(X * (3 - 3 * X + X**2) / 6, [1, 0]), atol=2e-3)
    assert_allclose(op.hessian(u)[len(V) // 2], np.diag([1 / 8, 0]), atol=3e-3)


@pytest.mark.parametrize("scheme", ["mixed", "hermite", "cubic"])
def test_a_solution_meets_its_equations(scheme: str) -> None:
    op, load = plate(V, F, scheme=scheme), np.sin(5 * V)
    u = op.solve(load, 1 + X, [0, 1], [[1, 2], [3, 4]])
    assert_array_equal(u[:2], [[1, 2], [3, 4]])
    assert_allclose((op.apply(u) + (1 + X[:, None]) * u)[2:], load[2:], atol=1e-6)
    assert_allclose(op.solve(np.full(len(V), 6), 2), 3)
    assert_allclose(op.solve(np.zeros(len(V)), fixed=5, values=[7]), 7)
    assert_allclose(op.solve(np.full((len(V), 2), 6), 2, fixed=[], values=np.zeros((0, 2))), 3)


def test_the_estimate_is_near_the_error() -> None:
    op = plate(V, F, boundary="clamped")
    values, vectors = op.eigs(3)
    errors, shares = op.eigenvalue_errors(vectors), op.element_errors(vectors)
    assert abs(values[0] / 1294.934 - 1) < 5 * errors[0] < 0.15
    assert shares.shape == (len(F),)
    assert shares.sum() == pytest.approx(errors.sum())
    assert op.eigenvalue_errors(vectors[:, 0], smooth=False) == pytest.approx(errors[:1])
    op.scheme = "mixed"
    with pytest.raises(frameop.Error, match="cubic"):
        op.eigenvalue_errors(vectors)


def test_what_adapt_gives_outlives_its_maker() -> None:
    phases: list[str] = []
    with plate(*POLYGON, scheme="mixed", threads=1, progress=lambda phase, _: phases.append(phase)) as coarse:
        fine, mesh = coarse.adapt(3, 0.003)
    assert "adapting" in phases
    assert_array_equal(mesh.vertices[:33], POLYGON[0])
    assert mesh.carry(np.ones(33)).shape == (fine.vertex_count,)
    del coarse, mesh
    gc.collect()
    phases.clear()
    values, vectors = fine.eigs(3)
    assert phases
    assert (fine.scheme, fine.epsilon, fine.threads) == ("cubic", 1, 1)
    assert values == pytest.approx([0, 8.646, 8.646], rel=0.0045)
    assert fine.eigenvalue_errors(vectors).max() <= 0.003


def test_adapt_stops_at_its_limit_or_when_told() -> None:
    def interrupt(phase: str, fraction: float) -> None:
        if phase == "adapting" and fraction > 0:
            raise KeyboardInterrupt

    op = plate(*POLYGON)
    with pytest.warns(frameop.Warning, match="max_vertices"):
        assert op.adapt(3, 1e-5, max_vertices=100)[0].vertex_count <= 100
    with pytest.raises(frameop.Error, match="max_vertices"):
        op.adapt(3, max_vertices=0)
    op.progress = interrupt
    with pytest.raises(KeyboardInterrupt):
        op.adapt(3, 1e-5)


def test_refinement_is_smooth_graded_or_of_tetrahedra() -> None:
    assert plate(*frameop.refine(*POLYGON, 0.08, smooth=True)).mass().sum() == pytest.approx(np.pi, rel=1e-3)
    corners, tetrahedra = box(2, (1.0, 1.0, 1.0))
    lengths = 0.2 + corners[:, 0]
    graded = frameop.Refinement(corners, tetrahedra, lengths)
    starts, ends = graded.elements, np.roll(graded.elements, 1, axis=1)
    edges = np.linalg.norm(graded.vertices[starts] - graded.vertices[ends], axis=2)
    assert (edges <= graded.carry(lengths)[starts] + 1e-12).all()
    assert edges.max() > 0.4
    assert plate(graded.vertices, graded.elements).mass().sum() == pytest.approx(1)

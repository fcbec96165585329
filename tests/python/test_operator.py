"""Each operation, against the exact spectrum or against SciPy on the exported matrices."""

from __future__ import annotations

import itertools
from typing import Any, Callable

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import eigh
from scipy.optimize import lsq_linear

import frameop
from shapes import Array, box

ALIGNED = frameop.Field.axis_aligned()
V, F = box(11)
N = len(V)
U = np.sin(V @ [[9, 2], [3, 7]])


def dense(op: frameop.Operator) -> Array:
    """The operator on vertex values: the Schur complement, where there are gradients."""
    A = op.matrix().toarray()
    return np.asarray(A[:N, :N] - A[:N, N:] @ np.linalg.pinv(A[N:, N:], hermitian=True) @ A[N:, :N])


@pytest.fixture(params=["mixed", "hermite", "cubic"])
def op(request: pytest.FixtureRequest) -> frameop.Operator:
    return frameop.Operator(V, F, frameop.Field.from_z4(np.exp(3j * V[:, 0])), epsilon=0.1, scheme=request.param)


@pytest.mark.parametrize(("side", "lengths", "tolerance"), [(41, (1.0, 0.9), 0.01), (13, (1.0, 0.9, 0.8), 0.06)])
def test_a_box_has_its_exact_spectrum(side: int, lengths: tuple[float, ...], tolerance: float) -> None:
    w = np.pi * np.array(list(itertools.product(range(4), repeat=len(lengths)))) / lengths
    exact = np.sort((w**2).sum(axis=1) ** 2 - 0.5 * (w**4).sum(axis=1))[:6]
    assert_allclose(frameop.Operator(*box(side, lengths), epsilon=0.5).eigs(6)[0], exact, rtol=tolerance)


# The mesh is coarse enough for a dense solver, and so too coarse for its twentieth mode.
@pytest.mark.filterwarnings("ignore:some eigenvalues may be more than")
def test_eigenpairs(op: frameop.Operator) -> None:
    A, m = dense(op), op.mass()
    exact = eigh(A, np.diag(m), eigvals_only=True)
    values, vectors = op.eigs(20)
    assert_allclose(values, exact[:20], rtol=1e-7, atol=1e-6)
    assert_allclose(vectors.T * m @ vectors, np.eye(20), atol=1e-9)
    assert_allclose(vectors.T @ A @ vectors, np.diag(values), atol=1e-6 * values[-1])
    assert_allclose(op.eigs(5, near=2e4)[0], np.sort(exact[np.argsort(abs(exact - 2e4))[:5]]), rtol=1e-7)


def test_diffusion_and_products(op: frameop.Operator) -> None:
    A, M = dense(op), np.diag(op.mass())
    step = np.linalg.solve(M + 1e-3 * A, M)
    assert_allclose(op.diffuse(U, 2e-3, steps=2), step @ step @ U, atol=1e-8)
    assert_allclose(op.diffuse(U[:, 1], 1e-3), step @ U[:, 1], atol=1e-8)
    assert op.diffuse(U[:, :1], 1).shape == (N, 1)
    assert op.diffuse(U[:, :0], 1).shape == (N, 0)
    assert_allclose(op.apply(U), A @ U, atol=1e-7 * abs(A @ U).max())


def test_interpolation(op: frameop.Operator) -> None:
    A, fixed, given = dense(op), np.array([14, 16, 60, 100]), np.array([0.0, 1.0, 0.2, 1.0])
    free = np.setdiff1d(np.arange(N), fixed)
    root = np.linalg.cholesky(A[np.ix_(free, free)])
    target = -np.linalg.solve(root, A[np.ix_(free, fixed)] @ given)
    unbounded = op.interpolate(fixed, given)
    assert unbounded.max() > 1.01
    assert_allclose(unbounded[free], np.linalg.solve(root.T, target), atol=1e-7)
    bounded = lsq_linear(root.T, target, bounds=(0, 1), method="bvls", tol=1e-14).x
    assert_allclose(op.interpolate(fixed, given, bounded=True)[free], bounded, atol=1e-6)
    assert_array_equal(op.interpolate([3], [[1, 2, 3]])[3], [1, 2, 3])


@pytest.mark.filterwarnings("ignore:some eigenvalues may be more than")
@pytest.mark.parametrize("exponent", [1, 2])
def test_distances_and_paths(op: frameop.Operator, exponent: int) -> None:
    values, vectors = op.eigs(21)
    distance = op.distance(5, modes=20, exponent=exponent)
    squares = (vectors - vectors[5])[:, 1:] ** 2 / values[1:] ** exponent
    assert_allclose(distance, np.sqrt(squares.sum(axis=1)), rtol=1e-6)
    paths = op.descent_paths(distance, [N - 1, 70])
    assert_allclose([path[[0, -1]] for path in paths], V[[[N - 1, 5], [70, 5]]], atol=1e-12)
    assert op.descent_paths(distance, []) == []


def test_settings_change_on_a_live_operator() -> None:
    op = frameop.Operator(V, F)
    assert (op.epsilon, op.boundary, op.scheme, op.threads) == (0.01, "neumann", "mixed", None)
    op.eigs(4)
    field = frameop.Field.from_directions([2, 1])
    op.epsilon, op.boundary, op.scheme, op.field, op.threads = 0.3, "natural", "hermite", field, 1
    assert (op.epsilon, op.boundary, op.scheme, op.threads) == (0.3, "natural", "hermite", 1)
    assert_array_equal(op.eigs(8)[1], frameop.Operator(V, F, field, 0.3, "natural", "hermite").eigs(8)[1])


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        np.ndarray.tolist,
        lambda array: array.astype(np.float32),
        lambda array: array.astype(np.uint16),
        lambda array: array.astype(">i4"),
        lambda array: array.astype(object),
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
        lambda array: array[::-1].astype(float)[::-1],
    ],
)
def test_any_array_will_do(convert: Callable[[Array], Any]) -> None:
    points = np.rint(box(11, (10.0, 20.0))[0])
    expected = frameop.Operator(points, F, ALIGNED).diffuse(points, 5)
    assert_array_equal(frameop.Operator(convert(points), convert(F), ALIGNED).diffuse(convert(points), 5), expected)


def test_the_mesh_is_described_and_its_faults_are_warnings_at_the_caller() -> None:
    with pytest.warns(frameop.Warning) as caught:
        op = frameop.Operator(np.vstack([V, [[5, 5]], V + 2]), np.vstack([F, F + N + 1]))
    assert any(str(N) in str(warning.message) for warning in caught)
    assert {warning.filename for warning in caught} == {__file__}
    assert (op.vertex_count, op.element_count, op.mesh_kind) == (2 * N + 1, 2 * len(F), "planar")
    assert_array_equal(op.pieces(), [0] * N + [-1] + [1] * N)
    assert_array_equal(op.boundary_vertices()[:40], np.flatnonzero(((V == 0) | (V.max(axis=0) == V)).any(axis=1)))
    distance = op.distance(0, modes=5)
    assert np.isinf(distance[N:]).all()
    assert op.descent_paths(distance, N + 1)[0].shape == (0, 2)
    assert frameop.Operator(np.column_stack([V, U[:, 0]]), F).mesh_kind == "surface"


def test_only_a_scheme_that_was_not_chosen_is_warned_of() -> None:
    inside = (V > 0) & (V.max(axis=0) > V)
    jittered = V + inside * np.random.default_rng(0).uniform(-0.03, 0.03, V.shape)
    op = frameop.Operator(jittered, F, ALIGNED)
    with pytest.warns(frameop.Warning, match="cubic"):
        values, _ = op.eigs(4)
    assert op.scheme == "mixed"
    assert_array_equal(frameop.Operator(jittered, F, ALIGNED, scheme="mixed").eigs(4)[0], values)


def test_a_tolerance_is_kept(op: frameop.Operator) -> None:
    assert_allclose(op.eigs(12, tolerance=1e-3)[0], op.eigs(12)[0], rtol=1e-3)
    with pytest.raises(frameop.Error, match="tolerance is 2"):
        op.eigs(12, tolerance=2)

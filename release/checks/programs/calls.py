"""Checks an installed package against NumPy and geometry. It needs nothing else, so that it runs under emulators."""

import itertools
from pathlib import Path

import numpy as np

import frameop

V, F = frameop.read_mesh("square.off")

# The sparse solver's kernels differ by processor. NumPy's dense solver is independent of them.
op = frameop.Operator(V, F, scheme="mixed")
scale = op.mass() ** -0.5
expected = np.linalg.eigvalsh(scale[:, None] * op.apply(np.diag(scale)))[:12]
np.testing.assert_allclose(op.eigs(12)[0], expected, rtol=1e-8, atol=1e-7)

# The cubic scheme misses the square's double eigenvalue only by the lumped mass's error, (pi h)^2 / 12.
cubic = frameop.Operator(V, F, scheme="cubic").eigs(3)[0]
np.testing.assert_allclose(cubic[1:], 0.01 * np.pi**4, rtol=(np.pi * V[1, 0]) ** 2 / 12)

# Stripes of a quarter of the side have their strongest frequency at four waves, along one axis.
W, G = frameop.refine(V, F, 0.04)
stripes = frameop.pattern(W, G, 0.25, frameop.Field.axis_aligned(), kind="stripes")
# In real numbers, since Wine 8 lacks the complex exponential.
phases = 2 * np.pi * np.arange(9)[:, None, None] * W.T[:2]
strengths = np.hypot(np.cos(phases) @ stripes, np.sin(phases) @ stripes).max(axis=1)
assert strengths.argmax() == 4, strengths

P, Q = frameop.quad_mesh(V, F, count=64)
areas = np.cross(P[Q[:, 2]] - P[Q[:, 0]], P[Q[:, 3]] - P[Q[:, 1]])[:, 2] / 2
assert Q.shape[1] == 4 and 40 < len(Q) < 100 and areas.min() > 0, areas
np.testing.assert_allclose(areas.sum(), 1, rtol=0.01)

# A pinned plate under the load sin(pi x) sin(pi y) takes that shape, which is its lowest mode.
plate = frameop.Operator(V, F, frameop.Field.axis_aligned(), scheme="cubic", boundary="pinned")
bump, lowest = np.sin(np.pi * V[:, :2]).prod(axis=1), 2.02 * np.pi**4
np.testing.assert_allclose(plate.solve(lowest * plate.mass() * bump), bump, atol=0.01)

coarse = frameop.Operator(
    *frameop.refine([[0, 0], [1, 0], [1, 1], [0, 1]], [[0, 1, 2], [0, 2, 3]], 0.3), scheme="cubic"
)
adapted, _ = coarse.adapt(2, accuracy=0.01)
values, vectors = adapted.eigs(2)
assert adapted.vertex_count > coarse.vertex_count and 0 < adapted.eigenvalue_errors(vectors)[1] <= 0.01
np.testing.assert_allclose(values[1], 0.01 * np.pi**4, rtol=0.02)

# The border between two regions becomes edges, so each keeps its area.
P, Q, report = frameop.quad_mesh(V, F, count=64, regions=(V[F, 0].mean(axis=1) > 5 / 16).astype(int), report=True)
areas = np.cross(P[Q[:, 2]] - P[Q[:, 0]], P[Q[:, 3]] - P[Q[:, 1]])[:, 2] / 2
np.testing.assert_allclose(np.bincount(report.regions, areas), [5 / 16, 11 / 16], rtol=0.01)
np.testing.assert_allclose(frameop.Transfer(V, F, P).carry(V), P, atol=1e-9)

# A cube of six tetrahedra becomes eight cubes.
cube = np.array(list(itertools.product(range(2), repeat=3)), float)
hexes = frameop.hex_mesh(cube, [[0, a, a + b, 7] for a, b in itertools.permutations([1, 2, 4], 2)], count=8)
assert len(hexes.hexahedra) == 8 and hexes.hex_share > 0.999 and hexes.scaled_jacobians.min() > 0.9, hexes

frameop.write_vtk("résultat 場.vtu", V, F, {"x": V[:, 0]})
assert Path("résultat 場.vtu").stat().st_size > 0


def interrupt(phase: str, fraction: float) -> None:
    raise LookupError


op.progress = interrupt
try:
    op.eigs(40)
    raise AssertionError("an exception in the callback must cancel the call")
except LookupError:
    op.progress = None

# All the modes of this mesh take a dense matrix of 500 GB. Each system has its own way to tell what is free.
n = 500
points = np.array(list(itertools.product(range(n), repeat=2)), float)
corner = np.arange(n * n).reshape(n, n)[:-1, :-1].reshape(-1, 1)
triangles = np.vstack([corner + np.array([0, n, n + 1]), corner + np.array([0, n + 1, 1])])
large = frameop.Operator(points, triangles, frameop.Field.axis_aligned(), scheme="mixed")
try:
    large.distance(0, modes=n * n - 1)
    raise AssertionError("a job beyond the machine's memory must be refused")
except frameop.Error as error:
    assert error.status == frameop.Status.OUT_OF_MEMORY and "is free" in str(error), error

print("passed with", frameop.__version__)

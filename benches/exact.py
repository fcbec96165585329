"""Irregular meshes with fields whose spectra are known, and those spectra. docs/mathematics.md derives them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal

import numpy as np
import scipy.linalg
from numpy.polynomial import legendre
from numpy.typing import NDArray

import frameop
import meshes

Reals = NDArray[np.float64]
NONZERO = 29
TUBE = 0.4
HOLE = 0.4
BORE = 0.6


@dataclass
class Case:
    vertices: Reals
    elements: NDArray[Any]
    field: frameop.Field
    boundary: Literal["neumann", "natural"]
    zero_modes: int
    spectrum: Callable[[float], Reals]
    """The eigenvalues for an epsilon, ascending, and at least as many as are compared."""

    def errors(self, values: Reals, epsilon: float) -> Reals:
        compared = slice(self.zero_modes, self.zero_modes + NONZERO)
        return np.abs(values[compared] / self.spectrum(epsilon)[compared] - 1)


def brief(number: Any) -> str:
    """Two significant digits."""
    return np.format_float_positional(number, 2, unique=False, fractional=False, trim="-")


def _box(mesh: meshes.Mesh) -> Case:
    sides = np.ptp(mesh[0], axis=0)
    squares = (np.array(list(product(range(40), repeat=len(sides)))) * np.pi / sides) ** 2

    def spectrum(epsilon: float) -> Reals:
        return np.sort(squares.sum(axis=1) ** 2 - (1 - epsilon) * (squares**2).sum(axis=1))

    return Case(*mesh, frameop.Field.axis_aligned(), "neumann", 1, spectrum)


def _separated(
    weights: Reals, rho: Reals, slope: Reals, basis: list[Any], height: float | None = None
) -> Callable[[float], Reals]:
    """A surface of revolution's spectrum, from a quadrature rule on its profile and a basis with two derivatives.

    With a `height`, it is that of the prism on a flat such surface, with Neumann ends.
    """
    (f, df, ddf), weights, rho, slope = basis, (weights * rho)[:, None], rho[:, None], slope[:, None]
    along_axis = [0.0] if height is None else np.arange(12) * np.pi / height

    def spectrum(epsilon: float) -> Reals:
        values = []
        for m, k in product(range(NONZERO), along_axis):
            straight = [ddf, slope * df / rho - m**2 * f / rho**2, k**2 * f]
            shears = [m * (df - slope * f / rho) / rho, k * df, m * k * f / rho]
            parts = [(epsilon, part) for part in straight] + [(2, part) for part in shears]
            stiffness = np.sum([factor * part.T @ (weights * part) for factor, part in parts], axis=0)
            values += [scipy.linalg.eigh(stiffness, f.T @ (weights * f), eigvals_only=True)] * (2 if m else 1)
        return np.sort(np.concatenate(values))

    return spectrum


def _ring(hole: float, is_neumann: bool, height: float | None = None) -> Callable[[float], Reals]:
    """The spectrum between the radii `hole` and 1, in Legendre's polynomials or those with no slope at the ends."""
    (x, weights), rate, polynomials = legendre.leggauss(100), 2 / (1 - hole), np.eye(40 if is_neumann else 16)
    if is_neumann:
        n = np.arange(38)
        polynomials = polynomials[:, :-2] - polynomials[:, 2:] * n * (n + 1) / ((n + 2) * (n + 3))
    basis = [legendre.legval(x, legendre.legder(polynomials, order, scl=rate)).T for order in range(3)]
    return _separated(weights, hole + (x + 1) / rate, np.ones_like(x), basis, height)


def _revolved(around: int, along: int, closed: bool) -> tuple[Reals, NDArray[Any], frameop.Field]:
    """A grid whose vertices are moved by up to a quarter of a cell, and whose cells are cut along random diagonals."""
    random, rows = np.random.default_rng(0), along if closed else along + 1
    j, i = np.divmod(np.arange(around * rows), around)
    phi = 2 * np.pi * (i + random.uniform(-0.25, 0.25, i.size)) / around
    t = (j + random.uniform(-0.25, 0.25, j.size) * (closed | (j % along != 0))) / along
    place = 1 + TUBE * np.exp(2j * np.pi * t) if closed else HOLE + (1 - HOLE) * t + 0j
    vertices = np.column_stack([place.real * np.cos(phi), place.real * np.sin(phi), place.imag])
    corners = [((i + di) % around + (j + dj) % rows * around)[j < along] for di, dj in [(0, 0), (1, 0), (1, 1), (0, 1)]]
    cells = np.column_stack(corners)
    cells = np.where(random.random((len(cells), 1)) < 0.5, cells, np.roll(cells, 1, axis=1))
    field = frameop.Field.from_directions(np.column_stack([-np.sin(phi), np.cos(phi), 0 * phi]))
    return vertices, cells[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3), field


def torus(vertices: int) -> Case:
    theta, n = np.linspace(0, 2 * np.pi, 200, endpoint=False), (np.arange(41) + 1) // 2
    phases = np.outer(theta, n) - np.pi / 2 * (np.arange(41) % 2)
    basis = [(n / TUBE) ** order * np.cos(phases + order * np.pi / 2) for order in range(3)]
    along = round((vertices / 2.5) ** 0.5)
    spectrum = _separated(np.ones(200), 1 + TUBE * np.cos(theta), -np.sin(theta), basis)
    return Case(*_revolved(round(2.5 * along), along, True), "neumann", 1, spectrum)


def annulus(vertices: int, boundary: Literal["neumann", "natural"] = "natural") -> Case:
    along, is_neumann = round((vertices / 7.2) ** 0.5), boundary == "neumann"
    return Case(*_revolved(7 * along, along, False), boundary, 1 if is_neumann else 3, _ring(HOLE, is_neumann))


def tube(vertices: int) -> Case:
    """Radii 0.6 and 1 and height 1: a cylindrical lattice, with its vertices moved by up to a fifth of a cell."""
    across = round((vertices / 31) ** (1 / 3) - 0.4)
    cells = np.array([across, 12 * across, round(2.5 * across)])
    points, tetrahedra = meshes.lattice(cells)
    is_inner = (points > 0) & (points < cells) | [False, True, False]
    points = (points + is_inner * np.random.default_rng(0).uniform(-0.2, 0.2, points.shape)) / cells
    numbers = np.arange(len(points)).reshape(cells + 1)
    numbers[:, -1] = numbers[:, 0]
    used, tetrahedra = np.unique(numbers.ravel()[tetrahedra], return_inverse=True)
    radius, phi, z = (points[used] * [1 - BORE, 2 * np.pi, 1] + [BORE, 0, 0]).T
    cos, sin, zero = np.cos(phi), np.sin(phi), 0 * phi
    axes = np.array([[cos, sin, zero], [-sin, cos, zero], [zero, zero, zero + 1]]).transpose(2, 0, 1)
    mesh = np.column_stack([radius * cos, radius * sin, z]), tetrahedra.reshape(-1, 4)
    return Case(*mesh, frameop.Field.from_axes(axes), "neumann", 1, _ring(BORE, True, 1.0))


CASES: dict[str, Callable[[int], Case]] = {
    "grid": lambda vertices: _box(meshes.grid(vertices, (10, 9))),
    "rectangle": lambda vertices: _box(meshes.rectangle(vertices)),
    "annulus": annulus,
    "ring": lambda vertices: annulus(vertices, "neumann"),
    "torus": torus,
    "tube": tube,
    "box": lambda vertices: _box(meshes.box(vertices)),
}

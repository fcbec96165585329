"""Error against time for each scheme, beside scikit-fem's Argyris element.

It prints the tables of docs/schemes.md. Times are from arrays to eigenvectors, and the least of several runs.
"""

from __future__ import annotations

import argparse
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse.linalg
import skfem

import frameop
from exact import CASES, NONZERO, Case, Reals, brief

SCHEMES = ("mixed", "hermite", "cubic")
SIZES = {"grid": (3000,), "rectangle": (750, 3000, 12000), "annulus": (900, 3500, 14000)}
SIZES |= {"torus": (1000, 4000, 16000), "ring": (900, 3500, 14000), "box": (500, 2000, 6000), "tube": (500, 2000, 6000)}


def ours(case: Case, scheme: Any, epsilon: float) -> Reals:
    op = frameop.Operator(
        case.vertices, case.elements, case.field, epsilon=epsilon, boundary=case.boundary, scheme=scheme
    )
    return op.eigs(case.zero_modes + NONZERO)[0]


def argyris(case: Case, epsilon: float) -> Reals:
    """The conforming quintic element on the rectangle, with its consistent mass, by shift-invert ARPACK and SuperLU."""

    def energy(u: Any, v: Any, _: Any) -> Any:
        return epsilon * (u.hess[0, 0] * v.hess[0, 0] + u.hess[1, 1] * v.hess[1, 1]) + 2 * u.hess[0, 1] * v.hess[0, 1]

    mesh = skfem.MeshTri(case.vertices.T.copy(), case.elements.T.copy())
    basis, held = skfem.Basis(mesh, skfem.ElementTriArgyris()), []
    for axis, slope in enumerate(("u_x", "u_y")):
        middles = mesh.p[axis, mesh.facets].mean(axis=0)
        sides = np.flatnonzero(np.isclose(middles, 0) | np.isclose(middles, middles.max()))
        held.append(basis.get_dofs(sides).all([slope, "u_xy", "u_n"]))
    free = np.setdiff1d(np.arange(basis.N), np.concatenate(held))
    a, m = (skfem.BilinearForm(form).assemble(basis)[free][:, free] for form in (energy, lambda u, v, _: u * v))
    return np.sort(scipy.sparse.linalg.eigsh(a, 1 + NONZERO, m, sigma=-100 * epsilon)[0])


def timed(solve: Callable[[], Reals]) -> tuple[Reals, float]:
    times: list[float] = []
    while len(times) < 5 and sum(times) < 1.5:
        start = time.perf_counter()
        values = solve()
        times.append(time.perf_counter() - start)
    return values, min(times)


def summary(shares: Reals) -> str:
    return f"{brief(100 * np.median(shares))}% / {brief(100 * shares.max())}%"


def cells(case: Case, solve: Callable[[float], Reals]) -> str:
    values, seconds = timed(lambda: solve(0.01))
    return " | ".join([summary(case.errors(values, 0.01)), summary(case.errors(solve(0.001), 0.001)), brief(seconds)])


def table(name: str) -> None:
    print(f"\n{name}\n\n| vertices | scheme | epsilon 0.01 | epsilon 0.001 | seconds |\n" + "| --- " * 5 + "|")
    for case in map(CASES[name], SIZES[name]):
        for scheme in SCHEMES:
            size = f"{len(case.vertices):,} " if scheme == SCHEMES[0] else ""
            row = cells(case, lambda epsilon: ours(case, scheme, epsilon))  # noqa: B023
            print(f"| {size}| {scheme.replace('her', 'Her')} | {row} |", flush=True)
    for case in map(CASES[name], (12, 50, 200, 750) if name == "rectangle" else ()):
        row = cells(case, lambda epsilon: argyris(case, epsilon))  # noqa: B023
        print(f"| {len(case.vertices):,} | Argyris | {row} |", flush=True)


def time_to_one_percent(scheme: str) -> tuple[int, float]:
    """The vertices and seconds of the first torus, in steps of a fifth, whose median error is at most 1%."""
    for step in range(40):
        case = CASES["torus"](round(300 * 1.2**step))
        if np.median(case.errors(ours(case, scheme, 0.01), 0.01)) <= 0.01:
            return len(case.vertices), timed(lambda: ours(case, scheme, 0.01))[1]  # noqa: B023
    raise RuntimeError(f"the {scheme} scheme does not reach 1%")


def race() -> None:
    rows = {"Hermite": time_to_one_percent("hermite"), "cubic": time_to_one_percent("cubic")}
    print("\n| scheme | vertices for 1% | seconds | times faster |\n" + "| --- " * 4 + "|")
    for name, (vertices, seconds) in rows.items():
        print(f"| {name} | {vertices:,} | {seconds:.2g} | {rows['Hermite'][1] / seconds:.2g} |")


def part(path: str) -> None:
    """A mesh from a file, under its designed field. An adapted operator stands in for the exact eigenvalues."""
    op = frameop.Operator(*frameop.read_mesh(path))
    fine, _ = op.adapt(12, accuracy=0.01, max_vertices=60_000)
    reference, vectors = fine.eigs(12)
    doubt = summary(fine.eigenvalue_errors(vectors)[1:])
    print(f"\n{op.vertex_count:,} vertices; adapted, {fine.vertex_count:,} with the estimate {doubt}\n")
    print("| scheme | error | estimate |\n" + "| --- " * 3 + "|")
    schemes: tuple[Any, ...] = SCHEMES
    for op.scheme in schemes:
        values, vectors = op.eigs(12)
        estimate = "none" if op.scheme == "mixed" else summary(op.eigenvalue_errors(vectors)[1:])
        print(f"| {op.scheme.replace('her', 'Her')} | {summary(np.abs(values[1:] / reference[1:] - 1))} | {estimate} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "tables", nargs="*", help=f"some of {', '.join(SIZES)}, race and mesh files; by default no files"
    )
    warnings.simplefilter("ignore", frameop.Warning)
    for name in parser.parse_args().tables or [*SIZES, "race"]:
        if name == "race":
            race()
        elif name in SIZES:
            table(name)
        else:
            part(name)


if __name__ == "__main__":
    main()

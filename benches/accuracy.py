"""The estimate beside the true error, adapting beside uniform refinement, and what checking and keeping cost.

It prints the tables of docs/accuracy.md, and the figures on kept factors in docs/problems.md.
"""

from __future__ import annotations

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import frameop
from contestants import Stopwatch, typical_seconds
from exact import CASES, Case, Reals, brief

# The heading, and then the rows.
Table = Iterator[list[str]]

PAIRS = 12
NAMES = {"ring": "annulus"}


def cubic(case: Case, epsilon: float = 0.01, **options: Any) -> frameop.Operator:
    return frameop.Operator(case.vertices, case.elements, case.field, epsilon, case.boundary, "cubic", **options)


def errors(case: Case, values: Reals, epsilon: float) -> Reals:
    return np.abs(values[case.zero_modes :] / case.spectrum(epsilon)[case.zero_modes : len(values)] - 1)


def percent(share: Any) -> str:
    return f"{brief(100 * share)}%"


def estimates() -> Table:
    yield ["shape", "vertices", "median error", "median estimate", "largest error over its estimate"]
    for name, vertices in [("rectangle", 440), ("ring", 650), ("torus", 1450), ("box", 400), ("tube", 1100)]:
        case = CASES[name](vertices)
        op = cubic(case)
        values, vectors = op.eigs(24)
        found, estimated = errors(case, values, 0.01), op.eigenvalue_errors(vectors)[case.zero_modes :]
        medians = [percent(np.median(each)) for each in (found, estimated)]
        yield [NAMES.get(name, name), f"{len(case.vertices):,}", *medians, f"{(found / estimated).max():.1f}"]


def uniformly(case: Case, epsilon: float, accuracy: float) -> str:
    """The first even refinement that is as accurate, with twice the vertices in each step, and its time alone."""
    dimension = case.elements.shape[1] - 1
    length = np.linalg.norm(np.subtract(*case.vertices[case.elements[:, :2].T]), axis=1).mean()
    while True:
        start = time.perf_counter()
        mesh = frameop.Refinement(case.vertices, case.elements, length, smooth=True)
        op = frameop.Operator(mesh.vertices, mesh.elements, mesh.carry_field(case.field), epsilon, scheme="cubic")
        values, seconds = op.eigs(PAIRS)[0], time.perf_counter() - start
        error = errors(case, values, epsilon).max()
        if error <= accuracy or len(mesh.vertices) > (200_000 if dimension == 2 else 10_000):
            return f"{len(mesh.vertices):,}, {percent(error)}, {brief(seconds)} s"
        length /= 2 ** (1 / dimension)


def adapting() -> Table:
    yield ["shape", "epsilon", "asked", "given mesh", "adapted", "refined evenly"]
    runs = [("ring", 350, 0.01, 0.01), ("ring", 350, 0.001, 0.01), ("torus", 500, 0.01, 0.01)]
    for name, vertices, epsilon, accuracy in [*runs, ("box", 100, 0.01, 0.02), ("tube", 500, 0.01, 0.02)]:
        case = CASES[name](vertices)
        op = cubic(case, epsilon)
        given = f"{len(case.vertices):,}, {percent(errors(case, op.eigs(PAIRS)[0], epsilon).max())}"
        start = time.perf_counter()
        fine, _ = op.adapt(PAIRS, accuracy, max_vertices=15_000 if case.elements.shape[1] == 4 else None)
        values, seconds = fine.eigs(PAIRS)[0], time.perf_counter() - start
        adapted = f"{fine.vertex_count:,}, {percent(errors(case, values, epsilon).max())}, {brief(seconds)} s"
        fine.close()
        evenly = uniformly(case, epsilon, accuracy)
        yield [NAMES.get(name, name), str(epsilon), percent(accuracy), given, adapted, evenly]


def checking() -> Table:
    counts = (4, 32, 200)
    yield ["mesh", "scheme", *(f"{count} pairs" for count in counts)]

    def added(case: Case, scheme: Any, count: int) -> float:
        watch = Stopwatch()
        op = cubic(case, progress=watch)
        op.scheme = scheme
        op.eigs(count)
        phases = watch.stop()
        return phases.pop("estimating errors") / sum(phases.values())

    for name, vertices in [("rectangle", 12_000), ("torus", 16_000), ("box", 2000)]:
        case = CASES[name](vertices)
        for scheme in ("cubic", "hermite"):
            shares = [np.median([added(case, scheme, count) for _ in range(3)]) for count in counts]
            yield [f"{name}, {len(case.vertices):,} vertices", scheme, *map(percent, shares)]


def turns() -> Table:
    yield ["mesh", "apart", "in turn", "ratio"]
    case = CASES["rectangle"](30_000)
    op, u = cubic(case), np.sin(9 * case.vertices[:, 0])
    mass = op.mass()
    calls: list[Callable[[], object]] = [
        lambda: op.diffuse(u, 1e-6),
        lambda: op.apply(u),
        lambda: op.solve(mass * u, 1e5 * mass),
        lambda: op.eigs(PAIRS),
    ]
    apart = sum(map(typical_seconds, calls))
    in_turn = typical_seconds(lambda: [call() for call in calls])
    yield [f"{len(u):,} vertices", f"{1e3 * apart:.0f} ms", f"{1e3 * in_turn:.0f} ms", f"{in_turn / apart:.2f}"]


def main() -> None:
    tables = {table.__name__: table for table in (estimates, adapting, checking, turns)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"some of {', '.join(tables)}; all by default")
    warnings.simplefilter("ignore", frameop.Warning)
    for name in parser.parse_args().tables or tables:
        if name not in tables:
            parser.error(f"there is no table {name}")
        rows = tables[name]()
        heading = next(rows)
        print(f"\n{name}\n\n| {' | '.join(heading)} |\n" + "| --- " * len(heading) + "|")
        for row in rows:
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()

"""Runs the library and its peers in turn, checks that they agree, and prints the tables of docs/performance.md.

`benches/run accuracy`, `schemes` and `quads` run the scripts of those names instead, with the arguments that follow.
"""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Callable, Iterator

import numpy as np

from problems import HERE, Problem, Run, measure

Make = Callable[[str, int], Problem]
# The heading, and then the rows.
Table = Iterator[list[str]]

AGREEMENT = 1e-6
DIFFUSION_TIME = 1e-6
PAGE = HERE.parent / "docs" / "performance.md"
failures: list[str] = []


def check(name: str, error: float, limit: float = AGREEMENT) -> None:
    print(f"  {name}: {error:.0e}", file=sys.stderr)
    if not error <= limit:
        failures.append(f"{name}: {error:.1e}, above {limit:.0e}")


def check_values(name: str, found: Run, expected: Run) -> None:
    """Relative to the largest, since an assembled matrix has an absolute error from rounding."""
    common = found.values[: len(expected.values)]
    check(f"{name}, difference", float(np.abs(common - expected.values).max() / np.abs(expected.values).max()))


def speed(ours: float, peer: float, digits: int = 1) -> str:
    """How our time compares with a peer's, by a ratio that is at least 1."""
    return f"{peer / ours:.{digits}f} times faster" if ours <= peer else f"{ours / peer:.{digits}f} times as long"


def against(case: str, ours: Run, name: str, peer: Run) -> list[str]:
    check_values(f"{case}, {name}", peer, ours)
    return [case, str(ours), name, str(peer), speed(ours.seconds, peer.seconds)]


def beside(case: str, run: Run, name: str, base: Run) -> list[str]:
    return [case, str(run), name, str(base), f"{run.seconds / base.seconds:.1f} times as long"]


def eigenpairs(problem: Problem, count: int = 64) -> Table:
    ours, cholmod, pardiso = problem.race(
        problem.python("eigs", count=count, scheme=problem.scheme),
        problem.cholmod(count, 1.0),
        problem.python("pardiso_eigs", count=count, shift=1.0),
    )
    yield against(f"{count} pairs, {problem.scheme}; {problem.name}", ours, "CHOLMOD, Spectra", cholmod)
    yield against("the same", ours, "Pardiso, ARPACK", pardiso)


def one_solve(problem: Problem) -> list[str]:
    runs = problem.race(*(problem.python(task, time=DIFFUSION_TIME) for task in ("diffuse", "pardiso_diffuse")))
    check_values(f"diffusion on {problem.name}", *runs)
    ours, peer = (f"{1e3 * run.report['again']:.1f} ms, {run.gigabytes:.2f} GB" for run in runs)
    ratio = speed(runs[0].report["again"], runs[1].report["again"], digits=2)
    return [f"a solve with a kept factor; {problem.name}", ours, "Pardiso", peer, ratio]


def many_pairs(problem: Problem) -> list[str]:
    few, many = problem.race(*(problem.python("eigs", count=count) for count in (200, 1200)))
    check_values("the first 200 of 1,200 pairs", many, few)
    check("overlap of 1,200 pairs", many.report["overlap"])
    return beside(f"1,200 pairs; {problem.name}", many, "200 pairs", few)


def bounded_fill(problem: Problem, handles: str, case: str) -> list[str]:
    free, bounded = problem.race(*(problem.python("fill", handles=handles, bounded=b) for b in (False, True)))
    check(f"{case}, overshoot", float(np.abs(bounded.values - [0, 1]).max()), 0.0)
    check(f"{case}, optimality", bounded.report["imbalance"], 1e-9)
    return beside(case, bounded, "without bounds", free)


def main(make: Make) -> Table:
    yield ["case", "frameop", "compared with", "which takes", "ratio"]
    for problem in [make("curved", 50_000), make("ball", 5_000)]:
        yield from eigenpairs(problem.with_scheme("cubic"))
    large = [make("planar", 250_000), make("ball", 36_000)]
    for problem in large:
        yield from eigenpairs(problem)
    yield from map(one_solve, large)
    yield many_pairs(make("planar", 20_000))
    problem = make("planar", 30_000)
    yield bounded_fill(problem, "rim", f"bounded fill from the boundary; {problem.name}")
    yield bounded_fill(problem, "40", "the same from 40 scattered vertices")
    yield bounded_fill(problem, "1000", "the same from 1,000")


def operations(make: Make) -> Table:
    problems = [make("planar", 100_000), make("ball", 12_000)]
    yield ["operation", *(problem.name for problem in problems)]
    tasks: list[tuple[str, str, dict[str, object]]] = [
        ("64 pairs", "eigs", {"count": 64}),
        ("64 pairs, tolerance 1e-4", "eigs", {"count": 64, "tolerance": 1e-4}),
        ("64 pairs, one thread", "eigs", {"count": 64, "threads": 1}),
        ("64 pairs, Hermite scheme", "eigs", {"count": 64, "scheme": "hermite"}),
        ("64 pairs, cubic scheme", "eigs", {"count": 64, "scheme": "cubic"}),
        ("the first diffusion", "diffuse", {"time": DIFFUSION_TIME}),
        ("designing a field", "design", {}),
        ("a pattern, 8 edges to a wavelength", "pattern", {"edges": 8}),
    ]
    columns = [problem.race(*(problem.python(task, **options) for _, task, options in tasks)) for problem in problems]
    for exact, loose, *_ in columns:
        check("error at tolerance 1e-4", float(np.abs(loose.values[1:] / exact.values[1:] - 1).max()), 1e-4)
    for (name, _, _), *runs in zip(tasks, *columns):
        yield [name, *map(str, runs)]
    peers = [measure(problem.python("scipy_eigs", count=64, shift=1.0)) for problem in problems]
    for problem, peer, (ours, *_) in zip(problems, peers, columns):
        check_values(f"{problem.name}, SciPy", peer, ours)
    yield ["64 pairs, by SciPy's `eigsh` with SuperLU", *map(str, peers)]


def on_each(problems: list[Problem]) -> Table:
    yield ["mesh", "frameop", "CHOLMOD, Spectra", "ratio"]
    for problem in problems:
        ours, peer = problem.race(problem.python("eigs", count=64), problem.cholmod(64, 1.0))
        row = against(problem.name, ours, "CHOLMOD", peer)
        yield row[:2] + row[3:]


def shapes(make: Make) -> Table:
    sizes = {"graded": 100_000, "thin": 100_000, "curved": 100_000, "slab": 30_000}
    return on_each([make(shape, vertices) for shape, vertices in sizes.items()])


def sizes(make: Make) -> Table:
    yield ["mesh", "scheme", "64 pairs", "error of the first nonzero eigenvalue"]
    for shape, vertices, scheme in [
        ("grid", 1_000_000, "mixed"),
        ("planar", 500_000, "hermite"),
        ("box", 50_000, "hermite"),
    ]:
        problem = make(shape, vertices)
        run = measure(problem.python("eigs", count=64, scheme=scheme))
        # Each box is 1 long, so its first mode is cos(pi x), with the eigenvalue epsilon pi^4.
        yield [problem.name, scheme, str(run), f"{abs(run.values[1] / (0.01 * np.pi**4) - 1):.0e}"]


def markdown(table: Table) -> str:
    heading, *rows = table
    return "".join(f"| {' | '.join(row)} |\n" for row in [heading, ["---"] * len(heading), *rows])


def write(name: str, table: str) -> None:
    """Replaces the first table after the command that makes it."""
    page = PAGE.read_text()
    found = re.compile(r"(^\|.*\n)+", re.MULTILINE).search(page, page.index(f"`benches/run {name}`"))
    assert found, f"{PAGE} has no table for {name}"
    PAGE.write_text(page[: found.start()] + table + page[found.end() :])


def run() -> None:
    groups = {group.__name__: group for group in (main, operations, shapes, sizes)}
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(groups)}; by default the first")
    parser.add_argument("--mesh", action="append", default=[], help="a mesh file to run on, with triangles refined")
    parser.add_argument("--vertices", type=int, default=250_000, help="about how far to refine it")
    parser.add_argument("--repeats", type=int, default=3, help="take the fastest of so many runs (default: 3)")
    parser.add_argument("--scale", type=float, default=1.0, help="multiply the sizes of the tables' meshes by this")
    parser.add_argument("--write", action="store_true", help="put the tables into docs/performance.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(groups):
        parser.error(f"there is no table {unknown.pop()}")
    for name in arguments.tables or ([] if arguments.mesh else ["main"]):
        table = markdown(groups[name](lambda shape, n: Problem(shape, round(arguments.scale * n), arguments.repeats)))
        print(f"\n{table}", flush=True)
        if arguments.write and not failures:
            write(name, table)
    if arguments.mesh:
        print(markdown(on_each([Problem(path, arguments.vertices, arguments.repeats) for path in arguments.mesh])))
    if failures:
        sys.exit("These checks failed:\n" + "\n".join(failures))


if __name__ == "__main__":
    run()

"""Runs the library and its peers in turn, checks that they agree, and prints times, memory and ratios."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from problems import Command, Problem, Run, in_words, measure

AGREEMENT = 1e-6
DIFFUSION_TIME = 1e-6
disagreements: list[str] = []


def check(name: str, error: float) -> str:
    if not error <= AGREEMENT:
        disagreements.append(f"{name}: {error:.1e}")
    return f"agrees to {error:.0e}"


def against(ours: Run, peer: Run) -> str:
    return f"{peer.seconds / ours.seconds:.1f}x faster, {ours.gigabytes / peer.gigabytes:.2f}x the memory"


def eigenpairs(problem: Problem, count: int, scipy: bool = False, variants: dict[str, Command] | None = None) -> None:
    print(f"\n{count} eigenpairs: {problem.name}")
    variants = variants or {}
    ours, cholmod, *others = problem.race(
        problem.python("eigs", count=count), problem.cholmod("eigs", count, 1.0), *variants.values()
    )
    print(f"  frameop          {ours}")
    peers = {"CHOLMOD, Spectra": cholmod}
    if scipy:
        peers["SciPy"] = measure(problem.python("scipy_eigs", count=count, shift=1.0))
    for name, peer in peers.items():
        # An assembled matrix carries an absolute error from rounding, which shows in the peer's zero eigenvalue.
        errors = np.abs(peer.values - ours.values)
        agreement = check(f"{name} on {problem.name}", float(errors.max() / ours.values[-1]))
        each = (errors[1:] / ours.values[1:]).max()
        print(
            f"  {name:16} {peer}\n    {against(ours, peer)}; {agreement} of the largest, {each:.0e} of each; ", end=""
        )
        print(f"the peer's zero is {peer.values[0]:.0e}")
    for name, run in zip(variants, others):
        print(f"  {name:16} {run}\n    {run.seconds / ours.seconds:.2f}x the time")


def diffusion(problem: Problem) -> None:
    print(f"\nDiffusion: {problem.name}")
    ours, peer = problem.race(
        problem.python("diffuse", time=DIFFUSION_TIME), problem.cholmod("diffuse", DIFFUSION_TIME)
    )
    agreement = check(f"diffusion on {problem.name}", float(np.abs(ours.values - peer.values).max()))
    print(f"  frameop          {ours}\n  CHOLMOD          {peer}\n    {against(ours, peer)}; {agreement}")
    again, peer_again = ours.report["ten more"] / 10, peer.report["ten more"] / 10
    print(f"  again: {again:.3f} s against {peer_again:.3f} s, {peer_again / again:.1f}x faster")
    print(f"  a new epsilon: {in_words(ours.report['new epsilon'])}")


def exact_spectrum(sides: NDArray[np.float64], epsilon: float, count: int) -> NDArray[np.float64]:
    """The first nonzero Neumann eigenvalues of a box under the axis-aligned field."""
    squares = (np.array(list(np.ndindex(*[count + 1] * len(sides)))) * np.pi / sides) ** 2
    return np.sort(squares.sum(axis=1) ** 2 - (1 - epsilon) * (squares**2).sum(axis=1))[1 : count + 1]


def errors(problem: Problem, run: Run, epsilon: float) -> str:
    exact = exact_spectrum(np.ptp(problem.vertices, axis=0), epsilon, len(run.values) - 1)
    percent = 100 * np.abs(run.values[1:] / exact - 1)
    return f"error: first {percent[0]:.3g}%, median {np.median(percent):.3g}%, largest {percent.max():.3g}%"


Make = Callable[[str, int], Problem]


def large(make: Make, scipy: bool) -> None:
    for problem in (make("planar", 250_000), make("ball", 36_000)):
        variants = {
            "one thread": problem.python("eigs", count=64, threads=1),
            "Hermite": problem.python("eigs", count=64, scheme="hermite"),
            "field design": problem.python("design"),
        }
        eigenpairs(problem, 64, scipy, variants)
        diffusion(problem)
    eigenpairs(make("planar", 25_000), 200, scipy)


def shapes(make: Make, _: bool) -> None:
    for shape, vertices in [("graded", 250_000), ("thin", 250_000), ("curved", 250_000), ("slab", 60_000)]:
        eigenpairs(make(shape, vertices), 64)


def sizes(make: Make, _: bool) -> None:
    series = [("planar", "mixed", 100_000, 1_000_000), ("grid", "mixed", 100_000, 1_000_000)]
    series += [
        ("planar", "hermite", 100_000, 1_000_000),
        ("box", "mixed", 30_000, 300_000),
        ("box", "hermite", 10_000, 100_000),
    ]
    for shape, scheme, *counts in series:
        print(f"\n64 eigenpairs, {scheme} scheme, as the mesh grows")
        for problem in (make(shape, count) for count in counts):
            [run] = problem.race(problem.python("eigs", count=64, scheme=scheme))
            print(f"  {problem.name}\n    {run}\n    {errors(problem, run, 0.01)}")


def schemes(make: Make, _: bool) -> None:
    print("\n29 nonzero eigenvalues against the exact ones")
    planar, solid = (3_000, 12_000, 50_000), (1_000, 6_000, 20_000)
    for shape, counts in [("grid", planar), ("planar", planar), ("lattice", solid), ("box", solid)]:
        for problem in (make(shape, count) for count in counts):
            print(f"  {problem.name}")
            for epsilon, scheme in [(e, s) for e in (0.01, 0.1) for s in ("mixed", "hermite")]:
                [run] = problem.race(problem.python("eigs", count=30, scheme=scheme, epsilon=epsilon))
                cost = f"{run.seconds:5.2f} s {run.gigabytes:.2f} GB"
                print(f"    {scheme:7} {epsilon:4} {cost}  {errors(problem, run, epsilon)}")


def colouring(problem: Problem) -> None:
    [run] = problem.race(problem.python("colour"))
    print(f"\nBounded colouring, three channels: {problem.name}\n  frameop          {run}")


def main() -> None:
    groups = {group.__name__: group for group in (large, shapes, sizes, schemes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(groups)}; by default the first")
    parser.add_argument("--mesh", action="append", default=[], help="a mesh file to run on, with triangles refined")
    parser.add_argument("--vertices", type=int, default=250_000, help="about how far to refine it")
    parser.add_argument("--colour", action="append", default=[], help="a planar mesh file to colour")
    parser.add_argument("--repeats", type=int, default=1, help="take the fastest of so many runs")
    parser.add_argument("--no-scipy", action="store_true", help="leave out SciPy, which takes most of the time")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(groups):
        parser.error(f"there is no group {unknown.pop()}")
    make = partial(Problem, repeats=arguments.repeats)
    for name in arguments.groups or ([] if arguments.mesh or arguments.colour else ["large"]):
        groups[name](make, not arguments.no_scipy)
    for path in arguments.mesh:
        eigenpairs(make(path, arguments.vertices), 64)
    for path in arguments.colour:
        colouring(make(path, 0))
    if disagreements:
        sys.exit(f"\nResults differ by more than {AGREEMENT}:\n" + "\n".join(disagreements))


if __name__ == "__main__":
    main()

"""The SLEPc example against the library's own eigensolver."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import Delaunay

import frameop

EXAMPLE = Path(__file__).parents[2] / "examples" / "slepc"


@pytest.mark.parametrize("scheme", ["mixed", "hermite", "cubic"])
def test_two_ranks_find_our_eigenpairs(scheme, tmp_path):
    # A sunflower's seeds, stretched to an ellipse.
    seeds = np.sqrt(np.arange(5000) / 5000) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(5000))
    points = np.column_stack([0.6 * seeds.real, 0.4 * seeds.imag])
    triangles = Delaunay(points).simplices
    lines = [f"v {x} {y} 0\n" for x, y in points] + [f"f {a} {b} {c}\n" for a, b, c in triangles + 1]
    (tmp_path / "mesh.obj").write_text("".join(lines))

    export = [sys.executable, EXAMPLE / "export.py", tmp_path / "mesh.obj", tmp_path, "--scheme", scheme]
    subprocess.run(export, check=True, timeout=600)
    solve = ["mpiexec", "-n", "2", "/usr/bin/python3", EXAMPLE / "solve.py", tmp_path, "-k", "16"]
    found = np.loadtxt(subprocess.check_output(solve, text=True, timeout=600).splitlines())[:, 1]

    op = frameop.Operator(*frameop.read_mesh(tmp_path / "mesh.obj"), scheme=scheme)
    values, vectors = op.eigs(16)
    print(f"{scheme}: eigenvalues differ by at most {np.abs(found[1:] / values[1:] - 1).max():.0e}")
    assert abs(found[0]) < 1e-6 * values[1]
    np.testing.assert_allclose(found[1:], values[1:], rtol=1e-6)
    theirs = np.vstack([np.load(tmp_path / f"vectors-{rank}.npy") for rank in range(2)])[: len(points)]
    np.testing.assert_allclose(np.abs(op.mass() @ (theirs * vectors)), 1, atol=1e-6)

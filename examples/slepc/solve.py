"""Finds the smallest eigenpairs of what export.py wrote, with SLEPc and MUMPS: mpiexec -n 2 python3 solve.py FOLDER

Each rank reads only its own rows, and writes its own rows of the eigenvectors to FOLDER/vectors-RANK.npy.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from petsc4py import PETSc
from slepc4py import SLEPc


def load(folder: Path) -> tuple[PETSc.Mat, PETSc.Mat]:
    names = ("starts", "indices", "values", "mass")
    starts, indices, values, mass = (np.load(folder / f"{name}.npy", mmap_mode="r") for name in names)
    first, last = PETSc.Vec().createMPI(len(mass)).getOwnershipRange()
    own = slice(starts[first], starts[last])

    def matrix(starts: NDArray[Any], indices: NDArray[Any], values: NDArray[Any]) -> PETSc.Mat:
        rows = (starts.astype(PETSc.IntType), indices.astype(PETSc.IntType), np.array(values))
        whole = PETSc.Mat().createAIJ([(last - first, len(mass))] * 2, csr=rows)
        whole.assemble()
        return whole

    return (
        matrix(starts[first : last + 1] - starts[first], indices[own], values[own]),
        matrix(np.arange(last - first + 1), np.arange(first, last), mass[first:last]),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("-k", type=int, default=16, help="how many eigenpairs")
    parser.add_argument("--shift", type=float, default=1.0, help="about the first nonzero eigenvalue: 1 / length^4")
    given = parser.parse_args()
    a, m = load(given.folder)

    solver = SLEPc.EPS().create()
    solver.setOperators(a, m)
    solver.setProblemType(SLEPc.EPS.ProblemType.GHEP)
    solver.setDimensions(given.k)
    solver.setTolerances(1e-10)
    solver.setTarget(-given.shift)
    solver.setWhichEigenpairs(SLEPc.EPS.Which.TARGET_MAGNITUDE)
    solver.getST().setType(SLEPc.ST.Type.SINVERT)
    factor = solver.getST().getKSP().getPC()
    factor.setType(PETSc.PC.Type.CHOLESKY)
    factor.setFactorSolverType("mumps")
    solver.solve()
    if solver.getConverged() < given.k:
        raise SystemExit(f"only {solver.getConverged()} of {given.k} eigenpairs converged")

    vector, columns = a.createVecRight(), []
    for index in range(given.k):
        PETSc.Sys.Print(index, repr(solver.getEigenpair(index, vector).real))
        columns.append(vector.getArray().copy())
    np.save(given.folder / f"vectors-{PETSc.COMM_WORLD.getRank()}.npy", np.column_stack(columns))


if __name__ == "__main__":
    main()

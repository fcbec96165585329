"""Solids go from Gmsh through `frameop hexes` to outside programs, which must find valid cells and the right tags."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import gmsh
import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

SHAPES = {"hexahedra": 5, "prisms": 6, "pyramids": 7, "tetrahedra": 4}
BOTTOM, WALL = 3, 12
# Flat faces on a curved boundary lose about this much at these counts.
ROUNDNESS = 0.03


@dataclass
class Made:
    folder: Path
    counts: dict[str, int]
    volume: float
    bottom_area: float


@contextmanager
def session() -> Iterator[None]:
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        yield
    finally:
        gmsh.finalize()


def run(folder: Path, *command: str) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def hexes(folder: Path, arguments: str) -> str:
    return run(folder, os.environ["FRAMEOP_COMMAND"], "hexes", *arguments.split())


def fill(solid: str, size: float) -> tuple[float, float]:
    """Meshes a solid that stands on z = 0, with two physical surfaces. Returns its volume and its bottom's area."""
    occ = gmsh.model.occ
    if solid == "dome":
        occ.addSphere(0, 0, 0, 0.6, angle1=0)
    elif solid == "cone":
        occ.addCone(0, 0, 0, 0, 0, 1, 0.6, 0.25)
    else:
        occ.cut([(3, occ.addBox(0, 0, 0, 1, 1, 1))], [(3, occ.addCylinder(0.5, 0.5, -1, 0, 0, 3, 0.25))])
    occ.synchronize()
    [(_, volume)] = gmsh.model.getEntities(3)
    bottom, *others = sorted((tag for _, tag in gmsh.model.getEntities(2)), key=lambda s: occ.getCenterOfMass(2, s)[2])
    gmsh.model.addPhysicalGroup(2, [bottom], BOTTOM, "bottom")
    gmsh.model.addPhysicalGroup(2, others, WALL, "wall")
    gmsh.model.addPhysicalGroup(3, [volume], 1)
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    gmsh.model.mesh.generate(3)
    return occ.getMass(3, volume), occ.getMass(2, bottom)


@pytest.fixture(scope="module", params=["dome", "cone", "drilled cube"])
def made(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Made:
    folder = tmp_path_factory.mktemp("solid")
    with session():
        volume, bottom_area = fill(request.param, 0.08)
        gmsh.write(str(folder / "in.msh"))
    report = hexes(folder, "in.msh --count 2000 -o out.msh -o out.mesh -o out.vtu -o out.vtk")
    counts = {name: int(count) for count, name in re.findall(r"^(\d+) (\w+):", report, re.MULTILINE)}
    # Otherwise the order of some shape's corners would go untested.
    assert request.param != "dome" or counts.keys() == SHAPES.keys()
    return Made(folder, counts, volume, bottom_area)


def test_gmsh_finds_no_inverted_cell(made: Made) -> None:
    with session():
        gmsh.open(str(made.folder / "out.msh"))
        mesh = gmsh.model.mesh
        cells = {shape: mesh.getElementsByType(SHAPES[shape])[0] for shape in made.counts}
        assert {shape: len(numbers) for shape, numbers in cells.items()} == made.counts
        every = np.concatenate(list(cells.values()))
        assert mesh.getElementQualities(every, "minDetJac").min() > 0
        assert mesh.getElementQualities(every, "volume").sum() == pytest.approx(made.volume, rel=ROUNDNESS)
        assert gmsh.model.getEntities(2) == [(2, BOTTOM), (2, WALL)]
        bottom = np.concatenate(mesh.getElements(2, BOTTOM)[1])
        assert mesh.getElementQualities(bottom, "volume").sum() == pytest.approx(made.bottom_area, rel=ROUNDNESS)


def test_openfoam_finds_no_open_or_negative_cell(made: Made) -> None:
    settings = {
        "controlDict": "deltaT 1; writeInterval 1; writePrecision 16;",
        "fvSchemes": " ".join(f"{kind}Schemes {{}}" for kind in ["grad", "div", "laplacian"]),
        "fvSolution": "",
    }
    (made.folder / "system").mkdir()
    for name, text in settings.items():
        header = f"FoamFile {{ version 2.0; format ascii; class dictionary; object {name}; }}"
        (made.folder / "system" / name).write_text(f"{header}\n{text}\n")
    converted = run(made.folder, "gmshToFoam", "out.msh")
    assert "Inverting" not in converted
    said = run(made.folder, "checkMesh")
    print(said)
    for verdict in ["Boundary openness", "Max cell openness", "Min volume", "Face pyramids", "Number of regions: 1"]:
        assert re.search(rf"{verdict}.*OK", said), verdict
    for shape, count in made.counts.items():
        assert re.search(rf"{shape}: +{count}\n", said), shape
    # A face that two cells did not share, or that the file lacked, would be in a patch of its own.
    patches = (made.folder / "constant/polyMesh/boundary").read_text()
    assert sorted(re.findall(r"(\w+)\s+\{[^}]*nFaces +[1-9]", patches)) == ["bottom", "wall"]


@pytest.mark.parametrize("name", ["out.vtu", "out.vtk"])
def test_vtk_finds_positive_volumes(made: Made, name: str) -> None:
    reader = vtkXMLUnstructuredGridReader() if name.endswith("u") else vtkUnstructuredGridReader()
    reader.SetFileName(str(made.folder / name))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    data = sizes.GetOutput().GetCellData()
    tags, volumes, areas, jacobians = (
        vtk_to_numpy(data.GetArray(array)) for array in ["tag", "Volume", "Area", "scaled_jacobian"]
    )
    cells = tags < 0
    assert cells.sum() == sum(made.counts.values()) and volumes[cells].min() > 0 and jacobians[cells].min() > 0
    assert volumes.sum() == pytest.approx(made.volume, rel=ROUNDNESS)
    assert areas[tags == BOTTOM].sum() == pytest.approx(made.bottom_area, rel=ROUNDNESS)


def test_meshio_reads_the_same_from_both_text_formats(made: Made) -> None:
    """Gmsh passes over the prisms and pyramids of a Medit file, so that format is checked against the other."""
    first, second = meshio.read(made.folder / "out.msh", "gmsh"), meshio.read(made.folder / "out.mesh")
    assert np.array_equal(first.points, second.points)
    for one, other in zip(first.cells, second.cells, strict=True):
        assert one.type == other.type and np.array_equal(one.data, other.data)
    assert np.array_equal(first.cell_data["gmsh:physical"][-1], second.cell_data["medit:ref"][-1])


@pytest.mark.parametrize(
    ("name", "version", "binary"),
    [("in.msh", 2.2, 0), ("in.msh", 2.2, 1), ("in.msh", 4.0, 0), ("in.msh", 4.1, 1), ("in.mesh", 4.1, 0)],
)
def test_tags_are_read_from_all_that_gmsh_writes(tmp_path: Path, name: str, version: float, binary: int) -> None:
    with session():
        fill("cone", 0.3)
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        # Medit's labels are then the physical groups.
        gmsh.option.setNumber("Mesh.SaveElementTagType", 2)
        gmsh.write(str(tmp_path / name))
    hexes(tmp_path, f"{name} --count 100 -o out.msh")
    mesh = meshio.read(tmp_path / "out.msh", "gmsh")
    assert ("bottom" if name == "in.msh" else f"tag_{BOTTOM}") in mesh.field_data
    for block, tags in zip(mesh.cells, mesh.cell_data["gmsh:physical"], strict=True):
        if block.dim == 2:
            at_bottom = np.abs(mesh.points[block.data, 2]).max(axis=1) < 1e-9
            assert np.array_equal(tags, np.where(at_bottom, BOTTOM, WALL))

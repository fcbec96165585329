"""Hex-dominant meshes, their tags and their files. tests/solvers gives those files to outside programs."""

from __future__ import annotations

import dataclasses
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import frameop

V = np.array([[v & 1, v >> 1 & 1, v >> 2] for v in range(8)], float)
T = np.array([[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]])
BOTTOM = [[0, 1, 3], [3, 2, 0]]


def test_a_cube_is_all_hexahedra_and_keeps_its_tags(tmp_path: Path) -> None:
    rows = [" ".join(f"{x:g}" for x in np.c_[table, np.full(len(table), 7)].flat) for table in (V, T + 1)]
    path = tmp_path / "cube.mesh"
    path.write_text(f"Dimension 3 Vertices 8 {rows[0]} Tetrahedra 6 {rows[1]} Triangles 2 1 2 4 5 4 3 1 5 End")
    faces, tags = frameop.read_face_tags(path)
    assert faces.tolist() == BOTTOM and tags.tolist() == [5, 5]

    mesh = frameop.hex_mesh(V, T, edge_length=1 / 3, tagged_faces=faces, tags=tags)
    assert (mesh.hexahedra.shape, mesh.prisms.shape, mesh.hex_share) == ((27, 8), (0, 6), 1)
    edges = mesh.vertices[mesh.hexahedra[:, [1, 3, 4]]] - mesh.vertices[mesh.hexahedra[:, :1]]
    assert np.linalg.det(edges) == pytest.approx(np.full(27, 1 / 27), rel=1e-2)
    at_bottom = (mesh.vertices[mesh.boundary_quads, 2] == 0).all(axis=1)
    assert at_bottom.sum() == 9 and np.array_equal(mesh.quad_tags, 5 * at_bottom)
    assert (T[tuple(mesh.quad_sources[at_bottom].T)] == 7).all()
    assert "27 hexahedra" in repr(pickle.loads(pickle.dumps(mesh)))

    frameop.write_hex_mesh(tmp_path / "out.mesh", dataclasses.replace(mesh, quad_tags=np.arange(54)))
    written = np.loadtxt((tmp_path / "out.mesh").read_text().splitlines()[-55:-1])
    assert np.array_equal(written, np.c_[mesh.boundary_quads + 1, np.arange(54)])


def test_a_tetrahedron_has_other_cells_and_names_the_worst() -> None:
    mesh = frameop.hex_mesh(V[[0, 1, 2, 4]], [[0, 1, 2, 3]], 60, frameop.Field.axis_aligned())
    cells = sum(map(len, (mesh.hexahedra, mesh.prisms, mesh.pyramids, mesh.tetrahedra)))
    assert 0 < mesh.hex_share < 1 and mesh.scaled_jacobians.shape == (cells,)
    assert np.array_equal(mesh.scaled_jacobians[mesh.worst_cells(3)], np.sort(mesh.scaled_jacobians)[:3])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"count": 8, "edge_length": 0.5}, "only one"),
        ({"tagged_faces": BOTTOM}, "0 tags for 2"),
        ({"tagged_faces": BOTTOM, "tags": [1, -1]}, "tag 1 of the tagged faces is -1"),
        ({"tagged_faces": [[0, 1, 9]], "tags": [1]}, "vertex 9"),
        ({"memory_limit": 10**5}, "memory"),
    ],
)
def test_bad_arguments_are_refused(arguments: dict[str, Any], words: str) -> None:
    with pytest.raises(frameop.Error, match=words):
        frameop.hex_mesh(V, T, **arguments)


def test_a_changed_mesh_is_checked_before_it_is_written(tmp_path: Path) -> None:
    mesh = frameop.hex_mesh(V, T, 1)
    changes: dict[str, Any] = {"8 columns": {"hexahedra": T}, "finite": {"vertices": mesh.vertices + np.inf}}
    for words, change in {**changes, "1 tags for 6": {"quad_tags": [1]}}.items():
        with pytest.raises(frameop.Error, match=words):
            frameop.write_hex_mesh(tmp_path / "out.msh", dataclasses.replace(mesh, **change))
    assert not list(tmp_path.iterdir())


def test_progress_can_cancel() -> None:
    def stop(phase: str, fraction: float) -> None:
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        frameop.hex_mesh(V, T, progress=stop)

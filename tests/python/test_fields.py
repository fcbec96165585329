"""Fields: their forms, their design and their files."""

from __future__ import annotations

import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import frameop
from frameop import Field
from shapes import Array, box, disk, write_obj

V, F = box(9)
ANGLE = 0.3 + V[:, 0]
C, S = np.cos(ANGLE), np.sin(ANGLE)
AXES = np.array([[C, S], [-S, C]]).transpose(2, 0, 1)


def matrix(field: Field, mesh: tuple[Array, Array] = (V, F)) -> Array:
    return np.asarray(frameop.Operator(*mesh, field).matrix().toarray())


def fourth_powers(field: Field) -> Array:
    return np.asarray((field.axes[:, 0, 0] + 1j * field.axes[:, 0, 1]) ** 4)


def test_equal_fields_in_different_forms_give_equal_matrices() -> None:
    tensors = np.transpose([C ** (4 - k) * S**k + (-S) ** (4 - k) * C**k for k in range(5)])
    z4 = np.exp(4j * ANGLE)
    forms = [Field.from_directions(AXES[:, 1]), Field.from_tensors(tensors), Field.from_z4(z4)]
    for field in [*forms, Field.from_z4(z4.view(float).reshape(-1, 2))]:
        assert_allclose(matrix(field), matrix(Field.from_axes(AXES)), atol=1e-8)
    cube = box(4, (1.0, 1.0, 1.0))
    harmonics = Field.from_harmonics(np.sqrt([0, 0, 0, 0, 7 / 12, 0, 0, 0, 5 / 12]))
    assert_allclose(matrix(harmonics, cube), matrix(Field.from_axes(np.eye(3)), cube), atol=1e-9)


def test_weights_and_rows_are_told_apart_by_their_length() -> None:
    plain = matrix(Field.axis_aligned())
    for weights in (3, [3, 3], np.full(len(V), 3), np.full(len(F), 3), np.full((len(V), 2), 3)):
        assert_allclose(matrix(Field.from_axes(np.eye(2), weights)), 3 * plain, atol=1e-8)
    assert_allclose(matrix(Field.from_z4(1 + 0j)), plain, atol=1e-8)
    with pytest.raises(frameop.Error, match="elements"):
        matrix(Field.from_axes(AXES, location="elements"))


def test_a_field_is_a_frozen_copy() -> None:
    axes = AXES.copy()
    field = Field.from_axes(axes)
    axes[:] = 0
    for copy in (field, pickle.loads(pickle.dumps(field)), frameop.Operator(V, F, field).field):
        assert_array_equal(copy.axes, AXES)
        assert not copy.axes.flags.writeable


def test_any_form_comes_back_as_frames() -> None:
    frames = frameop.Operator(V, F, Field.from_z4(2 * np.exp(4j * ANGLE))).frames()
    assert_allclose(fourth_powers(frames), np.exp(4j * ANGLE), atol=1e-7)
    assert frames.weights is not None
    assert_allclose(frames.weights, 2)


def test_design_follows_the_boundary_or_the_constraints() -> None:
    turned = V @ AXES[0]
    assert_allclose(fourth_powers(frameop.design_field(turned, F)), np.exp(1.2j), atol=1e-6)
    assert_array_equal(frameop.Operator(turned, F).field.axes, frameop.design_field(turned, F).axes)
    free = frameop.design_field(V, F, align_boundary=False, constraints=(40, [1, 1]))
    assert_allclose(fourth_powers(free), -1, atol=1e-3)
    assert frameop.design_field(*box(4, (1.0, 1.0, 1.0))).axes.shape == (64, 3, 3)


def test_design_follows_curvature_and_creases() -> None:
    square, triangles = box(17, (1.0, 1.0))
    along, across = square @ [0.5**0.5, 0.5**0.5], square @ [0.5**0.5, -(0.5**0.5)]
    cylinder = np.column_stack([along, np.sin(across), np.cos(across)])
    roof = np.column_stack([along, across, abs(across)])
    curved = frameop.design_field(cylinder, triangles, align_boundary=False, curvature=100)
    creased = frameop.design_field(roof, triangles, align_boundary=False, crease_angle=1)
    for field in (curved, creased):
        assert np.median(abs(field.axes[:, :, 0]).max(axis=1)) > 0.999


def test_a_disk_has_four_singularities_where_a_conformal_field_is_weakest() -> None:
    points, triangles = disk(31)
    field = frameop.design_field(points, triangles, conformal=True)
    elements, indices = frameop.Operator(points, triangles, field).singularities()
    assert_array_equal(indices, [0.25] * 4)
    assert field.weights is not None
    assert field.weights[triangles[elements]].min(axis=1).max() < 0.3 * field.weights.max()


def test_the_coframe_of_a_rotation_is_the_axes_turned_back() -> None:
    frames = frameop.Operator(V, F, frameop.coframe_field(V, F, V @ AXES[0])).frames()
    assert_allclose(fourth_powers(frames), np.exp(-1.2j), atol=1e-7)


def test_files(tmp_path: Path) -> None:
    folder = tmp_path / "größe 網"
    folder.mkdir()
    write_obj(folder / "mesh.obj", V, F)
    vertices, triangles = frameop.read_mesh(folder / "mesh.obj")
    assert_array_equal(vertices[:, :2], V)
    assert_array_equal(triangles, F)

    frameop.write_field(str(folder / "a.field"), Field.from_axes(AXES, ANGLE, location="vertices"))
    field = frameop.read_field(bytes(folder / "a.field"))
    assert (field.form, field.location) == ("axes", "vertices")
    assert_array_equal(field.axes, AXES)
    assert_array_equal(field.weights, ANGLE[:, None])

    frameop.write_vtk(folder / "a.vtu", V, F, {"angle": ANGLE, "corners": F})
    assert all(name in (folder / "a.vtu").read_bytes() for name in (b'"angle"', b'"corners"'))


def test_a_parallelogram_under_its_own_frame_is_a_rectangle(tmp_path: Path) -> None:
    vectors = np.array([[2.0, 0.0], [0.5, 0.8]])
    frameop.write_field(tmp_path / "a.field", Field.from_frames(vectors))
    field = pickle.loads(pickle.dumps(frameop.read_field(tmp_path / "a.field")))
    op = frameop.Operator(V @ vectors, F, field, scheme="cubic")
    expected = frameop.Operator(V, F, Field.axis_aligned(), scheme="cubic").eigs(5)[0]
    assert_allclose(op.eigs(5)[0], expected, rtol=1e-6)
    assert (field.form, op.frames().form) == ("frames", "frames")
    found = op.frames().axes[0]
    assert_allclose(found.T @ found, vectors.T @ vectors)
    with pytest.raises(frameop.Error, match="row 1 of the field are parallel"):
        Field.from_frames([[[1, 0], [1, 1]], [[1, 2], [2, 4]]])


def test_matrices_give_their_eigenvectors_and_a_design_follows_them() -> None:
    stress = Field.from_matrices(np.einsum("a,iaj,iak->ijk", [3.0, -1.0], AXES, AXES))
    assert_allclose(fourth_powers(frameop.Operator(V, F, stress).frames()), np.exp(4j * ANGLE), atol=1e-7)
    firm = frameop.design_field(V, F, align_boundary=False, follow=stress, strength=1e6)
    assert_allclose(abs(np.sum(firm.axes[:, 0] * AXES[:, 0], axis=1)), 1, atol=1e-6)
    assert_array_equal(frameop.design_field(V, F, follow=stress, strength=0).axes, frameop.design_field(V, F).axes)
    with pytest.warns(Warning, match="not square"):
        frameop.design_field(V, F, follow=Field.from_frames([[1, 0], [1, 1]]))
    with pytest.raises(frameop.Error, match="shape"):
        Field.from_matrices(np.ones((4, 2, 3)))

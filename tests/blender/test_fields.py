"""Designing, reading and showing fields."""

import bpy
import numpy as np
import pytest
from bpy.types import Object
from scenes import (
    Array,
    add_attribute,
    arrays,
    assert_close,
    attribute,
    child,
    configure,
    grid,
    quiet,
    reference,
    results,
    select,
    torus,
)

import frameop

pytestmark = quiet


def shown_field(obj: Object) -> Array:
    assert bpy.ops.frameop.show_field() == {"FINISHED"}
    return attribute(obj, "frameop_field", "vector")


def assert_crosses_hold(planar: Array, angle: float) -> None:
    np.testing.assert_allclose((planar[:, 0] + 1j * planar[:, 1]) ** 4, np.exp(4j * angle), atol=1e-4)


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({}, {}),
        ({"align_boundary": False, "curvature": 10}, {"align_boundary": False, "curvature": 10}),
        ({"align_sharp": True, "sharp_angle": 1, "conformal": True}, {"crease_angle": 1, "conformal": True}),
    ],
)
def test_designed_field_is_the_packages(shape: Object, settings: dict, options: dict) -> None:
    configure(shape, **settings)
    operator = reference(shape, frameop.design_field(*arrays(shape), **options))
    frames = operator.frames()
    assert_close(shown_field(shape), frames.axes[:, 0])
    assert_close(attribute(shape, "frameop_field_weight"), frames.weights.max(axis=1))
    indices = np.zeros(len(shape.data.polygons))
    for triangle, index in zip(*operator.singularities(), strict=True):
        indices[shape.data.loop_triangles[triangle].polygon_index] += index
    np.testing.assert_array_equal(attribute(shape, "frameop_singularity"), indices)


def test_crosses_lie_along_the_field_over_the_surface(shape: Object) -> None:
    directions = shown_field(shape)
    crosses = child(shape, "CROSSES")
    ends = np.array([[crosses.data.vertices[end].co for end in edge.vertices] for edge in crosses.data.edges])
    first, second = (ends[:, 1] - ends[:, 0]).reshape(-1, 2, 3).transpose(1, 0, 2)
    lengths = np.linalg.norm(first, axis=1, keepdims=True)
    assert_close(first / lengths, directions, 1e-4)
    assert np.abs((first * second).sum(axis=1, keepdims=True) / lengths**2).max() < 1e-4
    lifts = ends.reshape(-1, 4, 3).mean(axis=1) - arrays(shape)[0]
    assert ((lifts * [vertex.normal for vertex in shape.data.vertices]).sum(axis=1) > 0).all()
    assert crosses.hide_render
    bpy.ops.frameop.hide_field()
    assert (len(bpy.data.objects), len(bpy.data.meshes)) == (1, 1)


def test_singularities_of_a_sphere_sum_to_two() -> None:
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=3)
    bpy.ops.frameop.show_field()
    assert attribute(bpy.context.object, "frameop_singularity").sum() == 2


@pytest.mark.parametrize("mark", ["guides", "sharp"])
def test_marked_edges_turn_the_field(mark: str) -> None:
    obj = grid(8)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.poke()
    bpy.ops.object.mode_set(mode="OBJECT")
    configure(obj, align_boundary=False, align_sharp=mark == "sharp")
    vertices = arrays(obj)[0]
    # Both diagonals, which meet at a right angle in the middle.
    select(obj, np.flatnonzero(np.abs(vertices[:, 0]) == np.abs(vertices[:, 1])))
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.frameop.mark_guides() if mark == "guides" else bpy.ops.mesh.mark_sharp()
    bpy.ops.mesh.select_all(action="DESELECT")
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_crosses_hold(shown_field(obj), np.pi / 4)
    bpy.ops.frameop.clear_guides()
    configure(obj, align_boundary=True, align_sharp=False)
    assert_crosses_hold(shown_field(obj), 0)


def test_marked_edges_are_the_packages_guides(shape: Object) -> None:
    first, second = shape.data.edges[40].vertices
    select(shape, [first, second])
    bpy.ops.frameop.mark_guides()
    assert np.flatnonzero(attribute(shape, "frameop_guide")).tolist() == [40]
    vertices, triangles = arrays(shape)
    expected = frameop.design_field(vertices, triangles, guides=[vertices[sorted([first, second])]])
    alignment = np.einsum("iac,ic->ia", expected.axes, shown_field(shape))
    assert np.abs(alignment).max(axis=1).min() > 1 - 1e-5


def test_a_bent_guide_is_followed_along_its_tangent() -> None:
    bpy.ops.mesh.primitive_circle_add(vertices=20, fill_type="TRIFAN")
    obj = bpy.context.object
    configure(obj, align_boundary=False)
    select(obj, range(1, 21))
    bpy.ops.frameop.mark_guides()
    rim = arrays(obj)[0][1:]
    x, y, _ = shown_field(obj)[1:].T
    # The tangent is a mean over steps along the guide, whose edges turn by 18 degrees.
    assert np.degrees(np.abs(np.angle(((x + 1j * y) / (rim[:, 0] + 1j * rim[:, 1])) ** 4)).max() / 4) < 0.05


@pytest.mark.parametrize("domain", ["POINT", "FACE"])
def test_field_from_an_attribute(shape: Object, domain: str) -> None:
    places = arrays(shape)[0] if domain == "POINT" else [face.center for face in shape.data.polygons]
    add_attribute(shape, "flow", "FLOAT_VECTOR", domain, "vector", np.cos(places) + np.array([0.3, -2, 0.1]))
    configure(shape, field_source="ATTRIBUTE", field_attribute="flow", mode_count=8)
    shape.scale = (2, -1, 0.5)
    directions = attribute(shape, "flow", "vector") * (2, 1, 0.5)
    if domain == "FACE":
        directions = directions[[triangle.polygon_index for triangle in shape.data.loop_triangles]]
    bpy.ops.frameop.eigenfunctions()
    expected = reference(shape, frameop.Field.from_directions(directions), (2, 1, 0.5)).eigs(8)[0]
    assert_close(shape.data["frameop_eigenvalues"], expected)


def test_a_shown_field_can_be_kept_as_the_source() -> None:
    obj = torus()
    obj.scale = (1, 3, 2)
    configure(obj, curvature=10, mode_count=8)
    designed = shown_field(obj)
    bpy.ops.frameop.eigenfunctions()
    values = list(obj.data["frameop_eigenvalues"])
    configure(obj, curvature=0, field_source="ATTRIBUTE", field_attribute="frameop_field")
    bpy.ops.frameop.eigenfunctions()
    assert_close(obj.data["frameop_eigenvalues"], values, 1e-5)
    np.testing.assert_array_equal(shown_field(obj), designed)


def test_field_from_a_uv_map_with_seams() -> None:
    obj = grid()
    cos, sin = np.cos(0.3), np.sin(0.3)
    for face in obj.data.polygons:
        for corner, vertex in zip(face.loop_indices, face.vertices, strict=True):
            x, y, _ = obj.data.vertices[vertex].co
            obj.data.uv_layers.active.uv[corner].vector = (cos * x + sin * y + (face.center.x > 0), cos * y - sin * x)
    configure(obj, field_source="UV")
    assert_crosses_hold(shown_field(obj), 0.3)
    assert_close(attribute(obj, "frameop_field_weight"), 1, 1e-4)


def test_shown_crosses_are_those_of_the_latest_result() -> None:
    obj = grid(4)
    bpy.ops.frameop.eigenfunctions()
    assert "frameop_field" not in results(obj)
    shown_field(obj)
    add_attribute(obj, "flow", "FLOAT_VECTOR", "POINT", "vector", [(1, 1, 0)] * 25)
    configure(obj, field_source="ATTRIBUTE", field_attribute="flow")
    bpy.ops.frameop.eigenfunctions()
    assert_crosses_hold(attribute(obj, "frameop_field", "vector"), np.pi / 4)
    assert len(obj.children) == 1

"""Eigenfunctions, diffusion, filling and distances, against the Python package."""

import bpy
import numpy as np
import pytest
from bpy.types import Object
from scenes import (
    add_attribute,
    add_colors,
    add_weights,
    addon,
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
    suzanne,
    weights,
)

import frameop

pytestmark = quiet

# Suzanne's first 66 vertices are her eyes. These are on both eyes and on the head.
SPREAD = [0, 1, 20, 21, 70, 100, 150, 200, 280]
# Half a step of an sRGB byte is at most this much in linear colour.
BYTE = 0.006


def as_weights(values: np.ndarray) -> np.ndarray:
    return np.where(values < 1e-3, 0, values.clip(max=1))


@pytest.mark.parametrize(
    ("scheme", "boundary", "anisotropy"), [("HERMITE", "NEUMANN", 2), ("MIXED", "NATURAL", 1), ("CUBIC", "NEUMANN", 3)]
)
def test_eigenfunctions(shape: Object, scheme: str, boundary: str, anisotropy: int) -> None:
    configure(shape, scheme=scheme, boundary=boundary, anisotropy=anisotropy)
    assert bpy.ops.frameop.eigenfunctions() == {"FINISHED"}
    operator = frameop.Operator(*arrays(shape), None, 10.0**-anisotropy, boundary.lower(), scheme.lower())
    values, vectors = operator.eigs(32)
    assert_close(shape.data["frameop_eigenvalues"], values, 1e-9)
    assert_close(np.column_stack([attribute(shape, f"frameop_mode_{index}") for index in range(32)]), vectors)
    assert shape.data.frameop.mode == np.argmax(values > 0)


def test_eigenvalues_of_a_scaled_grid_approach_the_exact_ones() -> None:
    obj = grid(48)
    obj.scale = (1.5, -0.7, 4)
    configure(obj, anisotropy=1, mode_count=6)
    bpy.ops.frameop.eigenfunctions()
    x, y = np.meshgrid(np.arange(6) * np.pi / 3, np.arange(6) * np.pi / 1.4)
    exact = np.sort(((x**2 + y**2) ** 2 - 0.9 * (x**4 + y**4)).ravel())[:6]
    np.testing.assert_allclose(obj.data["frameop_eigenvalues"], exact, rtol=0.02)


def test_eigenfunctions_near_a_value_replace_the_earlier_ones(shape: Object) -> None:
    bpy.ops.frameop.eigenfunctions()
    configure(shape, use_near=True, near=500, mode_count=3)
    bpy.ops.frameop.eigenfunctions()
    assert_close(shape.data["frameop_eigenvalues"], reference(shape).eigs(3, near=500)[0])
    assert results(shape) == {"frameop_color", "frameop_mode", "frameop_mode_0", "frameop_mode_1", "frameop_mode_2"}


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize(("setting", "value", "index"), [("mode", 7, 7), ("mode", 99, 10), ("mode_position", 0.5, 5)])
def test_browsing_shows_a_mode_as_colors(mode: str, setting: str, value: float, index: int) -> None:
    obj = grid()
    configure(obj, mode_count=11)
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.frameop.eigenfunctions()
    configure(obj, **{setting: value})
    assert (obj.mode, obj.data.frameop.mode) == (mode, index)
    bpy.ops.object.mode_set(mode="OBJECT")
    values, colors = attribute(obj, f"frameop_mode_{index}"), attribute(obj, "frameop_color", "color")
    np.testing.assert_array_equal(attribute(obj, "frameop_mode"), values)
    clear = np.abs(values) > 0.05 * np.abs(values).max()
    np.testing.assert_array_equal((colors[:, 0] > colors[:, 2])[clear], (values > 0)[clear])
    drawn = addon.ui.overlay.preview_faces(obj.data, obj.data.frameop.preview, False)
    np.testing.assert_array_equal(drawn["color"], colors[arrays(obj)[1].ravel()])


@pytest.mark.parametrize("domain", ["POINT", "CORNER"])
@pytest.mark.parametrize("data_type", ["FLOAT_COLOR", "BYTE_COLOR"])
def test_diffusing_colors(shape: Object, data_type: str, domain: str) -> None:
    colors = add_colors(shape, data_type, domain)
    owners = np.array(
        [corner.vertex_index for corner in shape.data.loops] if domain == "CORNER" else range(len(colors))
    )
    means = [colors[owners == vertex].mean(axis=0) for vertex in range(len(shape.data.vertices))]
    configure(shape, radius=0.25, steps=2)
    assert bpy.ops.frameop.diffuse() == {"FINISHED"}
    expected = reference(shape).diffuse(means, 0.25**4, steps=2)[owners]
    assert_close(attribute(shape, "Paint", "color"), expected, BYTE if data_type == "BYTE_COLOR" else 1e-6)
    paint = shape.data.color_attributes.active_color
    assert (paint.name, paint.data_type, paint.domain) == ("Paint", data_type, domain)


def test_diffusing_weights_leaves_other_groups(shape: Object) -> None:
    shape.vertex_groups.new(name="Other").add([5, 100], 0.25, "REPLACE")
    add_weights(shape, dict.fromkeys(range(90, 130), 1.0))
    configure(shape, radius=0.125)
    expected = reference(shape).diffuse(weights(shape), 0.125**4)
    bpy.ops.frameop.diffuse()
    assert expected.min() < 0
    assert_close(weights(shape), as_weights(expected))
    assert [shape.vertex_groups["Other"].weight(vertex) for vertex in (5, 100)] == [0.25, 0.25]
    assert shape.data.frameop.preview == "RESULT"


def test_diffusing_the_active_float_attribute_twice(shape: Object) -> None:
    impulse = np.arange(len(shape.data.vertices)) == 100
    add_attribute(shape, "heat", "FLOAT", "POINT", "value", impulse.astype(float))
    shape.data.attributes.active = shape.data.attributes["heat"]
    configure(shape, target="FLOAT", radius=0.25)
    bpy.ops.frameop.diffuse()
    bpy.ops.frameop.diffuse()
    assert_close(attribute(shape, "heat"), reference(shape).diffuse(impulse, 2 * 0.25**4, steps=2))


@pytest.mark.parametrize("bounded", [True, False])
def test_filling_colors(shape: Object, bounded: bool) -> None:
    given = add_colors(shape)[SPREAD]
    select(shape, SPREAD)
    configure(shape, bounded=bounded)
    assert bpy.ops.frameop.fill() == {"FINISHED"}
    filled = attribute(shape, "Paint", "color")
    assert_close(filled, reference(shape).interpolate(SPREAD, given, bounded).clip(0, [9, 9, 9, 1]))
    assert ((given.min(axis=0) <= filled) & (filled <= given.max(axis=0))).all() == bounded


def test_filling_weights(shape: Object) -> None:
    add_weights(shape, {1: 0.5, 100: 1.0, 101: 0.3})
    given = weights(shape)[SPREAD]
    select(shape, SPREAD)
    bpy.ops.frameop.fill()
    assert_close(weights(shape), as_weights(reference(shape).interpolate(SPREAD, given, bounded=True)))


def test_filling_leaves_pieces_without_a_selection() -> None:
    obj = suzanne()
    before = add_colors(obj, "BYTE_COLOR", "CORNER")
    on_eye = np.array([corner.vertex_index < 66 for corner in obj.data.loops])
    face = obj.data.polygons[300]
    for corner in face.loop_indices:
        obj.data.attributes["Paint"].data[corner].color = (1, 0, 0, 1)
    select(obj, face.vertices)
    bpy.ops.frameop.fill()
    after = attribute(obj, "Paint", "color")
    np.testing.assert_array_equal(after[on_eye], before[on_eye])
    # The painted face counts, and not the other corners at its vertices.
    assert (after[~on_eye] == (1, 0, 0, 1)).all()


def test_distance_and_paths(shape: Object) -> None:
    source, starts = 150, [70, 200, 280]
    select(shape, starts, active=source)
    configure(shape, distance_modes=40, exponent=1.5)
    shape.scale, shape.location, shape.rotation_euler = (1, 2, -0.5), (3, 0, 1), (0.3, 0.2, 1)
    assert bpy.ops.frameop.distance() == {"FINISHED"}
    operator = reference(shape, scale=(1, 2, 0.5))
    expected = operator.distance(source, 40, 1.5)
    assert_close(attribute(shape, "frameop_distance"), np.where(np.isinf(expected), -1, expected))
    assert np.isfinite(attribute(shape, "frameop_color", "color")).all()
    curve = child(shape, "PATHS")
    bpy.context.view_layer.update()
    assert curve.matrix_world == shape.matrix_world
    for spline, start, path in zip(curve.data.splines, starts, operator.descent_paths(expected, starts), strict=True):
        points = np.array([point.co.xyz for point in spline.points])
        assert_close(points * (1, 2, 0.5), path)
        assert_close(points[[0, -1]], arrays(shape)[0][[start, source]])


def test_paths_keep_to_the_sources_piece_and_to_the_limit() -> None:
    obj = suzanne()
    select(obj, range(507), active=150)
    configure(obj, distance_modes=20, path_limit=7)
    bpy.ops.frameop.distance()
    assert len(child(obj, "PATHS").data.splines) == 7
    assert np.flatnonzero(attribute(obj, "frameop_distance") == -1).tolist() == list(range(66))
    select(obj, [200])
    bpy.ops.frameop.distance()
    assert attribute(obj, "frameop_distance")[200] == 0
    assert len(child(obj, "PATHS").data.splines) == 0


def test_clearing_leaves_only_the_users_data(shape: Object) -> None:
    add_colors(shape)
    select(shape, shape.data.edges[200].vertices, active=150)
    configure(shape, distance_modes=10, mode_count=4)
    for step in ("mark_guides", "show_field", "eigenfunctions", "distance", "clear_results"):
        assert getattr(bpy.ops.frameop, step)() == {"FINISHED"}
    assert results(shape) == {"frameop_guide"}
    assert "frameop_eigenvalues" not in shape.data
    assert shape.data.color_attributes.active_color_name == "Paint"
    assert (len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.curves)) == (1, 1, 0)

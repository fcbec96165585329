"""Guides: marked edges, curves and annotations, and the flow that follows them."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from bpy.types import Object
from scenes import addon, arrays, attribute, configure, curve, flow_of, grid, results, select

ops = bpy.ops.frameop
DIAGONAL = np.array([(-0.8, -0.4, 0.02), (0, 0, 0.02), (0.8, 0.4, 0.02)])
SLOPE = np.arctan(0.5)


def assert_flow_at(obj: Object, angle: float, degrees: float = 0.5) -> None:
    ops.show_field()
    x, y, _ = attribute(obj, "frameop_field", "vector").T
    assert np.degrees(np.abs(np.angle((x + 1j * y) ** 4 / np.exp(4j * angle))).max() / 4) < degrees


def free_grid() -> Object:
    configure(obj := grid(), align_boundary=False)
    return obj


@pytest.mark.parametrize("kind", ["POLY", "BEZIER", "NURBS"])
def test_the_flow_follows_a_curve_wherever_it_is_moved(kind: str) -> None:
    guide, obj = curve(DIAGONAL, kind), free_grid()
    guide.data.bevel_depth = 0.05
    guide.select_set(True)
    ops.add_curves()
    assert_flow_at(obj, SLOPE)
    guide.rotation_euler.z, obj.rotation_euler.z = 0.3, 0.1
    assert_flow_at(obj, SLOPE + 0.2)
    assert guide.data.bevel_depth == pytest.approx(0.05)


def test_guides_are_removed_one_by_one_and_the_users_curves_stay() -> None:
    own, obj = curve(DIAGONAL * (1, -1, 1)), free_grid()
    addon.jobs.guides.add_stroke(obj, DIAGONAL)
    own.select_set(True)
    ops.add_curves()
    ops.remove_guide(index=1)
    assert_flow_at(obj, SLOPE)
    ops.remove_guide(index=0)
    assert_flow_at(obj, 0)
    assert [each for each in bpy.data.objects if each.type == "CURVE"] == [own]
    with pytest.raises(RuntimeError, match="There is no guide 0"):
        ops.remove_guide(index=0)


def test_a_deleted_curve_steers_nothing_and_a_distant_one_is_named(capfd: pytest.CaptureFixture[str]) -> None:
    deleted, distant, obj = curve(DIAGONAL), curve(DIAGONAL + np.array([0, 0, 5])), free_grid()
    for each in (deleted, distant):
        each.select_set(True)
    ops.add_curves()
    with bpy.context.temp_override(selected_objects=[deleted]):
        bpy.ops.object.delete()
    assert_flow_at(obj, 0)
    assert f"The guide '{distant.name}' is too far" in capfd.readouterr().out


def test_annotations_on_the_surface_become_guides_once() -> None:
    # Python cannot make strokes, so this file has two from the Annotate tool: one on the grid, and one beside it.
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("annotated.blend")))
    obj = bpy.context.object
    configure(obj, align_boundary=False)
    ops.add_annotations()
    assert_flow_at(obj, SLOPE, degrees=3)
    with pytest.raises(RuntimeError, match="No new annotation lies on the object"):
        ops.add_annotations()
    assert (len(obj.data.frameop.guides), len(list(addon.jobs.guides.annotations(bpy.context.scene)))) == (1, 2)


def test_edges_are_marked_and_unmarked_on_every_mesh_in_edit_mode() -> None:
    both = grid(2), grid(2)
    both[0].select_set(True)
    bpy.ops.object.mode_set(mode="EDIT")
    ops.mark_guides()
    assert [obj.mode for obj in both] == ["EDIT", "EDIT"]
    bpy.ops.object.mode_set(mode="OBJECT")
    assert all(attribute(obj, "frameop_guide").all() for obj in both)
    select(both[1], both[1].data.edges[3].vertices[:])
    ops.unmark_guides()
    assert np.flatnonzero(~attribute(both[1], "frameop_guide")).tolist() == [3]
    ops.clear_guides()
    assert results(both[1]) == set()


def test_marked_edges_and_strokes_are_drawn() -> None:
    obj = grid(2)
    select(obj, ends := obj.data.edges[3].vertices[:])
    ops.mark_guides()
    addon.jobs.guides.add_stroke(obj, DIAGONAL)
    lines = addon.ui.overlay.guide_lines
    np.testing.assert_array_equal(lines(obj.data, False), [obj.data.vertices[end].co for end in ends])
    np.testing.assert_allclose(lines(obj.children[0].to_mesh(), True), DIAGONAL[[0, 1, 1, 2]], atol=1e-6)


@pytest.mark.parametrize("across", [False, True])
def test_stripes_run_along_a_stroke_or_across_it(across: bool) -> None:
    addon.jobs.guides.add_stroke(free_grid(), DIAGONAL)
    ops.pattern(pattern_kind="STRIPES", across=across, waves=10)
    assert abs(np.sin(flow_of(bpy.context.object) - SLOPE - across * np.pi / 2)) < 0.1
    assert len(bpy.context.object.data.frameop.guides) == 1


@pytest.mark.parametrize("guide", ["edges", "attribute", "uv"])
def test_stripes_follow_each_other_source_through_a_modifier(guide: str) -> None:
    obj = free_grid()
    obj.modifiers.new("Finer", "SUBSURF").subdivision_type = "SIMPLE"
    if guide == "edges":
        select(obj, range(8, 289, 17))
        ops.mark_guides()
    elif guide == "attribute":
        obj.data.attributes.new("flow", "FLOAT_VECTOR", "POINT").data.foreach_set("vector", [0, 1, 0] * 289)
        configure(obj, field_source="ATTRIBUTE", field_attribute="flow")
    else:
        for corner in obj.data.uv_layers.active.uv:
            corner.vector = corner.vector.yx
        configure(obj, field_source="UV")
    ops.pattern(pattern_kind="STRIPES", waves=10)
    assert abs(np.cos(flow_of(bpy.context.object))) < 0.1


@pytest.mark.parametrize("step", ["show_field", "eigenfunctions", "pattern", "quad_mesh"])
def test_marked_edges_steer_a_mesh_that_is_split_at_its_seams(step: str) -> None:
    bpy.ops.mesh.primitive_ico_sphere_add(enter_editmode=True)
    bpy.ops.mesh.edge_split()
    bpy.ops.object.mode_set(mode="OBJECT")
    obj = bpy.context.object
    for edge in obj.data.edges:
        edge.select = all(abs(obj.data.vertices[end].co.z) < 0.1 for end in edge.vertices) or edge.index < 12
    ops.mark_guides()
    configure(obj, waves=4, quad_count=100, mode_count=4)
    assert getattr(ops, step)() == {"FINISHED"}
    if step == "show_field":
        on_equator = np.abs(arrays(obj)[0][:, 2]) < 0.1
        heights = np.abs(attribute(obj, "frameop_field", "vector")[on_equator, 2])
        assert np.median(np.minimum(heights, 1 - heights)) < 0.05


def test_quads_follow_a_stroke() -> None:
    addon.jobs.guides.add_stroke(free_grid(), DIAGONAL)
    ops.quad_mesh(quad_count=400)
    mesh = bpy.context.object.data
    ends = np.array([[complex(*mesh.vertices[end].co.xy) for end in edge.vertices] for edge in mesh.edges])
    inner = np.diff(ends[np.abs(ends).max(axis=1) < 0.5])
    assert np.degrees(abs(np.angle((inner**4).sum() / np.exp(4j * SLOPE))) / 4) < 5

"""Quad Remesh in production: pressing again, what the quads carry, and what controls them."""

import re
from pathlib import Path

import bpy
import numpy as np
import pytest
from bpy.types import Object
from scenes import (
    Array,
    add_attribute,
    addon,
    arrays,
    assert_close,
    attribute,
    configure,
    edge_ends,
    gaps,
    grid,
    in_world,
    length,
    opened,
    paint,
    select,
    torus,
    weights,
)

from shapes import cube, figure, pose

ops = bpy.ops.frameop


def remeshed(**given: object) -> Object:
    assert ops.quad_mesh(**given) == {"FINISHED"}
    return bpy.context.object


def ball() -> Object:
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=3, calc_uvs=False)
    return bpy.context.object


def centres(obj: Object) -> Array:
    return np.array([face.center for face in obj.data.polygons])


def sides(obj: Object) -> Array:
    return np.sqrt([face.area for face in obj.data.polygons])


def ring(height: float, end: float = 2 * np.pi) -> Array:
    angles, radius = np.linspace(0, end, 40), (1 - height**2) ** 0.5
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), np.full(40, height)])


def has_loop_at(obj: Object, height: float) -> bool:
    """Whether edges at that height go all round, as one closed chain."""
    is_there = np.abs(arrays(obj)[0][:, 2] - height) < 0.02
    ends = np.array([edge.vertices[:] for edge in obj.data.edges if is_there[edge.vertices[:],].all()], int)
    return len(ends) > 8 and set(np.bincount(ends.ravel())) <= {0, 2}


def test_a_press_on_a_result_remeshes_its_source_in_its_place(tmp_path: Path) -> None:
    source = torus()
    source.modifiers.new("Finer", "SUBSURF")
    fresh = arrays(remeshed(quad_count=300))[0]
    bpy.context.view_layer.objects.active = source
    remeshed(quad_count=40).name = "Result"
    assert len(bpy.data.objects) == 3
    source.hide_viewport = True
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    result = opened(tmp_path / "saved.blend", "Result")
    result.modifiers.new("Smooth", "SUBSURF")
    result.location.x = 5
    select(result, [1, 2])
    configure(result, quad_count=300)
    assert remeshed() == result
    np.testing.assert_array_equal(arrays(result)[0], fresh)
    assert (len(bpy.data.objects), len(bpy.data.meshes), len(result.modifiers), result.location.x) == (3, 3, 1, 5)
    assert bpy.data.objects["Torus"].hide_viewport


def test_a_result_follows_a_scale_that_was_applied_to_its_source() -> None:
    source = cube()
    source.scale.x = 2
    result = remeshed(quad_count=50)
    source.data.transform(source.matrix_basis)
    source.scale.x = 1
    assert remeshed() == result
    assert_close(np.ptp(in_world(result)[0], axis=0), (4, 2, 2), 1e-5)


def test_symmetry_gives_half_a_mesh_the_data_of_its_other_half() -> None:
    obj = grid(4)
    for vertex in obj.data.vertices:
        vertex.co.x += 1
    new = remeshed(quad_count=50, symmetry="X")
    across = arrays(new)[0][[corner.vertex_index for corner in new.data.loops], 0]
    assert (across.min(), len(obj.modifiers)) == (-2, 0)
    assert_close(attribute(new, "UVMap", "vector")[:, 0], np.abs(across) / 2, 1e-5)


EDITS = {
    "vertex": lambda obj: setattr(obj.data.vertices[3], "co", (0, 0, 2)),
    "uv": lambda obj: setattr(obj.data.uv_layers[0].uv[3], "vector", (2, 2)),
    "weight": lambda obj: obj.vertex_groups.new().add([3], 1, "REPLACE"),
    "seam": lambda obj: setattr(obj.data.edges[3], "use_seam", True),
    "key": lambda obj: obj.shape_key_add(),
    "material": lambda obj: obj.data.materials.append(bpy.data.materials.new("Own")),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_result_is_kept(edit: str, capfd: pytest.CaptureFixture[str]) -> None:
    source = grid(2)
    result = remeshed(quad_count=16)
    EDITS[edit](result)
    mesh = result.data
    new = remeshed(quad_count=36)
    assert (new != result, result.data, new.data.frameop.quad_source) == (True, mesh, source)
    assert new.dimensions.z == 0
    assert "You have edited 'Grid Quads', so it is kept" in capfd.readouterr().out


def test_undo_brings_the_replaced_quads_back_and_a_deleted_source_is_let_go() -> None:
    grid(2)
    count = len(remeshed(quad_count=16).data.polygons)
    bpy.ops.ed.undo_push()
    ops.quad_mesh("EXEC_DEFAULT", True, quad_count=100)
    bpy.ops.ed.undo()
    result = bpy.data.objects["Grid Quads"]
    assert len(result.data.polygons) == count
    with bpy.context.temp_override(selected_objects=[bpy.data.objects["Grid"]]):
        bpy.ops.object.delete()
    assert result.data.frameop.quad_source is None
    assert remeshed().data.frameop.quad_source == result


@pytest.mark.parametrize("keep_borders", [True, False])
def test_uvs_are_carried_without_smearing_at_a_seam(keep_borders: bool) -> None:
    torus()
    new = remeshed(quad_count=300, keep_borders=keep_borders)
    uvs = attribute(new, "UVMap", "vector").reshape(-1, 4, 2)
    # The torus is one island, which lies on both sides of its two seams.
    assert np.ptp(uvs, axis=1).max() < 0.2
    spans = np.abs(np.cross(uvs[:, 2] - uvs[:, 0], uvs[:, 3] - uvs[:, 1])) / 2
    assert spans.sum() == pytest.approx(1, abs=1e-3 if keep_borders else 0.1)
    if keep_borders:
        x, y, _ = arrays(new)[0][[corner.vertex_index for corner in new.data.loops]].T
        turns = (np.arctan2(y, x) / (2 * np.pi) - uvs[..., 0].ravel()) % 1
        assert np.abs(turns - 0.5).max() < 0.002
        # Off the seams, the corners of a vertex agree.
        owners = np.array([corner.vertex_index for corner in new.data.loops])
        places = np.unique(np.column_stack([owners, uvs.reshape(-1, 2)]), axis=0)
        is_inner = np.abs(places[:, 1:] - 0.5).max(axis=1) < 0.4999
        assert np.bincount(places[is_inner, 0].astype(int)).max() == 1


@pytest.mark.parametrize("extra_pull", [0, 1])
def test_the_border_of_a_material_is_kept_with_its_marks(extra_pull: float) -> None:
    obj = grid(8)
    obj.data.materials.append(None)
    obj.data.materials.append(bpy.data.materials.new("Patch"))
    for face in obj.data.polygons:
        face.material_index = bool(-0.5 < face.center.x < 0.25 and -0.25 < face.center.y < 0.75)
    for edge, item in zip(obj.data.edges, obj.data.attributes.new("crease_edge", "FLOAT", "EDGE").data, strict=True):
        ends = [obj.data.vertices[end].co for end in edge.vertices]
        item.value = 0.5 * all(end.x == 0.25 and -0.3 < end.y < 0.8 for end in ends)
    configure(obj, curvature=extra_pull)
    new = remeshed(quad_count=150)
    assert sum(face.area for face in new.data.polygons if face.material_index) == pytest.approx(0.75, rel=1e-4)
    creases = attribute(new, "crease_edge")
    assert set(creases) == {0, 0.5}
    assert length(edge_ends(new, lambda edge: creases[edge.index])) == pytest.approx(1, rel=1e-4)


def test_the_marks_on_a_boxs_own_edges_are_kept() -> None:
    obj = cube()
    obj.data.uv_layers.remove(obj.data.uv_layers[0])
    add_attribute(obj, "bevel_weight_edge", "FLOAT", "EDGE", "value", 1.0 * (np.arange(12) < 5))
    marks = attribute(new := remeshed(quad_count=100), "bevel_weight_edge")
    assert length(edge_ends(new, lambda edge: marks[edge.index])) == pytest.approx(10, rel=1e-4)


@pytest.mark.parametrize("setting", ["keep_marked", "keep_face_sets"])
def test_sharp_edges_and_face_sets_are_kept_on_request(setting: str) -> None:
    obj = grid(16)
    for edge in obj.data.edges:
        edge.use_edge_sharp = all(obj.data.vertices[end].co.x == 0.125 for end in edge.vertices)
    add_attribute(obj, ".sculpt_face_set", "INT", "FACE", "value", (1 + (centres(obj)[:, 0] > 0.125)).tolist())
    for is_asked in (False, True):
        new = remeshed(quad_count=25, **{setting: is_asked})
        is_there = np.abs(edge_ends(new)[..., 0] - 0.125).max(axis=1) < 1e-6
        assert length(edge_ends(new)[is_there]) == pytest.approx(2 * is_asked)
    assert [edge.use_edge_sharp for edge in new.data.edges] == is_there.tolist()
    np.testing.assert_array_equal(attribute(new, ".sculpt_face_set"), 1 + (centres(new)[:, 0] > 0.125))


def test_too_many_borders_are_given_up_aloud(capfd: pytest.CaptureFixture[str]) -> None:
    obj = grid(20)
    for face in obj.data.polygons:
        for corner in face.loop_indices:
            obj.data.uv_layers[0].uv[corner].vector.x += 2 * face.index
    new = remeshed(quad_count=100)
    assert "The UV islands have too many borders for 100 quads" in capfd.readouterr().out
    assert len(new.data.polygons) == pytest.approx(100, rel=0.1)
    # No quad reaches from one island to another.
    assert np.ptp(attribute(new, "UVMap", "vector").reshape(-1, 4, 2), axis=1).max() < 0.06


def test_a_zigzag_border_between_materials_does_not_come_out_as_stairs() -> None:
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=5, calc_uvs=False)
    obj, up = bpy.context.object, np.array([2, 3, 6]) / 7
    for _ in range(2):
        obj.data.materials.append(None)
    add_attribute(obj, "material_index", "INT", "FACE", "value", np.int32(centres(obj) @ up > 0.2))
    new = remeshed(quad_count=150)
    heights = arrays(new)[0] @ up - 0.2
    beyond = [(heights[face.vertices[:],] * (1 - 2 * face.material_index)).max() for face in new.data.polygons]
    # The zigzag itself is this wide, and half a quad would be 0.14.
    assert max(beyond) < 0.05


def test_colors_groups_and_shape_keys_are_carried_through_a_modifier() -> None:
    obj = grid(4)
    obj.modifiers.new("Finer", "SUBSURF").subdivision_type = "SIMPLE"
    places = arrays(obj)[0]
    add_attribute(obj, "Paint", "FLOAT_COLOR", "POINT", "color", np.c_[places + 1, np.ones(25)])
    obj.data.color_attributes.active_color_name = "Paint"
    paint(obj, "Weights", 0.5 + places[:, 0] / 4)
    obj.vertex_groups[0].lock_weight = True
    obj.shape_key_add(name="Basis")
    tilt, lift = obj.shape_key_add(name="Tilt"), obj.shape_key_add(name="Lift")
    for place, tilted, lifted in zip(places, tilt.data, lift.data, strict=True):
        tilted.co.z, lifted.co.z = place[1], place[1] + 1
    lift.relative_key, lift.vertex_group, tilt.slider_min, tilt.value = tilt, "Weights", -1, -0.5
    tilt.keyframe_insert("value")
    target = (driver := lift.driver_add("value").driver).variables.new().targets[0]
    driver.type, lift.slider_min = "SUM", -1
    target.id_type, target.id, target.data_path = "KEY", obj.data.shape_keys, 'key_blocks["Tilt"].value'
    new = remeshed(quad_count=50)
    places, keys = arrays(new)[0], new.data.shape_keys
    assert not places[:, 2].any()
    assert_close(attribute(new, new.data.color_attributes.active_color_name, "color")[:, :3], places + 1, 1e-5)
    assert_close(weights(new), 0.5 + places[:, 0] / 4, 1e-5)
    assert new.vertex_groups[0].lock_weight
    assert_close(in_world(new)[0][:, 2], -0.5 * places[:, 1] - 0.5 * weights(new), 1e-5)
    assert keys.animation_data.action == obj.data.shape_keys.animation_data.action
    assert keys.animation_data.drivers[0].driver.variables[0].targets[0].id == keys
    assert remeshed(quad_count=80) == new
    assert (lift.vertex_group, obj.show_only_shape_key) == ("Weights", False)


def test_a_posed_figure_is_remeshed_at_rest_and_keeps_its_armature() -> None:
    obj = figure(1)
    obj.data.uv_layers.remove(obj.data.uv_layers[0])
    pose(obj)
    # A loop is drawn round the forearm where that is now.
    bone, angles = obj.find_armature().pose.bones["Forearm.L"], np.linspace(0, 2 * np.pi, 30)
    bpy.context.view_layer.update()
    around = np.column_stack([0.06 * np.cos(angles), np.full(30, 0.18), 0.06 * np.sin(angles)])
    addon.jobs.guides.add_stroke(obj, addon.jobs.guides.transformed(bone.matrix, around))
    obj.data.frameop.guides[0].is_loop = True
    new = remeshed(quad_count=1000)
    assert [(each.type, each.object) for each in new.modifiers] == [("ARMATURE", obj.find_armature())]
    assert gaps(arrays(new)[0], arrays(obj)).max() < 1e-4
    assert gaps(in_world(new)[0], in_world(obj)).mean() < 0.002
    assert (np.abs(arrays(new)[0][:, 0] - 0.63) < 0.004).sum() >= 5
    assert_close(sum(weights(new, group.name) for group in new.vertex_groups), 1, 0.15)


def test_a_guide_is_switched_to_an_edge_loop_on_a_result_that_was_moved() -> None:
    ball()
    result = remeshed(quad_count=300)
    result.location.x = 4
    bpy.context.view_layer.update()
    # A hand leaves a gap.
    addon.jobs.guides.add_stroke(result, ring(0.37, 6.1) + result.location)
    assert not has_loop_at(remeshed(), 0.37)
    result.data.frameop.guides[0].is_loop = True
    assert remeshed() == result and has_loop_at(result, 0.37)

    # Edges that are marked on the quads outlive them.
    select(result, np.flatnonzero(np.abs(arrays(result)[0][:, 2] - 0.37) < 0.02))
    ops.mark_guides()
    ops.remove_guide(index=0)
    configure(result, marks_are_loops=True)
    assert has_loop_at(remeshed(seed=1), 0.37)
    assert remeshed(seed=2) == result and has_loop_at(result, 0.37)


@pytest.mark.parametrize("painted_on", ["source", "result"])
def test_a_vertex_group_paints_the_density(painted_on: str) -> None:
    obj = grid(8 if painted_on == "source" else 1)
    obj = obj if painted_on == "source" else remeshed(quad_count=100)
    paint(obj, "Dense", (2 * arrays(obj)[0][:, 0] + 0.5).clip(0, 1))
    configure(obj, density_group="Dense", density_factor=2, quad_count=600)
    for seed in (0, 1):
        new = remeshed(seed=seed)
        across = centres(new)[:, 0]
        assert sides(new)[across < -0.5].mean() / sides(new)[across > 0.5].mean() == pytest.approx(2, rel=0.2)
        assert len(new.data.polygons) == pytest.approx(600, rel=0.1)
    assert len(bpy.data.objects) == 2


def test_adaptivity_makes_quads_smaller_where_the_surface_bends() -> None:
    ball().scale = (1, 1, 0.2)
    ratios = []
    for adaptivity in (0, 1):
        new = remeshed(quad_count=400, adaptivity=adaptivity)
        is_rim = np.linalg.norm(centres(new)[:, :2], axis=1) > 0.9
        ratios.append(is_rim.mean())
    assert ratios[1] > 1.2 * ratios[0]


def test_bad_quads_are_selected_and_messages_name_no_vertices(capfd: pytest.CaptureFixture[str]) -> None:
    cube()
    assert not any(face.select for face in remeshed(quad_count=50).data.polygons)
    # No good quad fits a corner of 11 degrees. The loose vertex and the three faces at one edge make the library warn.
    obj, points = grid(1), [(0, 0, 0), (0, 1, 0), (5, 0, 0), (-1, 0, 0), (0, 0, 1), (9, 9, 9)]
    obj.data.clear_geometry()
    obj.data.from_pydata(points, [], [(0, 2, 1), (0, 1, 3), (0, 1, 4)])
    capfd.readouterr()
    new = remeshed(quad_count=60)
    said, bad = capfd.readouterr().out, [face for face in new.data.polygons if face.select]
    assert f"badly distorted quads: {len(bad)}. They are selected" in said and bad
    assert {each.index for each in new.data.vertices if each.select} == {end for face in bad for end in face.vertices}
    assert not re.search(r"element|vert\w+ \d|: \d+, \d", said)
    assert "The mesh is not manifold" in said and "Loose vertices were left out" in said

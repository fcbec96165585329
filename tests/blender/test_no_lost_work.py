"""Whatever the user has painted, edited, hidden or chosen stays theirs."""

import json
import struct
from pathlib import Path

import bpy
import numpy as np
import pytest
from bpy.types import Object
from scenes import (
    Array,
    add_attribute,
    add_colors,
    add_weights,
    arrays,
    assert_close,
    attribute,
    child,
    color_types,
    configure,
    grid,
    reference,
    results,
    select,
    torus,
    weights,
)

ops = bpy.ops.frameop
MAGENTA = [1, 0, 1, 1]


def measured() -> Object:
    obj = grid(8)
    select(obj, [0, 8], active=40)
    configure(obj, mode_count=6, distance_modes=10)
    ops.eigenfunctions()
    ops.distance()
    return obj


OVERWRITERS = {
    "eigenfunctions": ops.eigenfunctions,
    "browse": lambda: configure(bpy.context.object, mode=4),
    "distance": ops.distance,
    "clear": ops.clear_results,
}


@pytest.mark.parametrize("has_colors", [False, True])
def test_strokes_do_not_land_in_the_preview(has_colors: bool) -> None:
    obj, shading = grid(8), color_types()
    if has_colors:
        add_colors(obj)
    ops.eigenfunctions()
    preview = attribute(obj, "frameop_color", "color")
    bpy.ops.object.mode_set(mode="VERTEX_PAINT")
    bpy.ops.paint.vertex_color_invert()
    bpy.ops.object.mode_set(mode="OBJECT")
    np.testing.assert_array_equal(attribute(obj, "frameop_color", "color"), preview)
    paints = obj.data.color_attributes
    assert paints.active_color_name == paints.default_color_name != "frameop_color"
    assert color_types() == shading


@pytest.mark.parametrize("step", OVERWRITERS)
def test_a_preview_that_was_painted_on_is_kept(step: str) -> None:
    obj = measured()
    obj.data.color_attributes.active_color_name = "frameop_color"
    obj.data.color_attributes.active_color.data[7].color = MAGENTA
    painted = attribute(obj, "frameop_color", "color")
    OVERWRITERS[step]()
    ops.clear_results()
    assert [layer.name for layer in obj.data.color_attributes] == ["edited_color"]
    np.testing.assert_array_equal(attribute(obj, obj.data.color_attributes.active_color_name, "color"), painted)


@pytest.mark.parametrize("name", ["frameop_distance", "frameop_mode", "frameop_mode_3"])
def test_edited_values_are_kept_each_time(name: str) -> None:
    obj = measured()
    for value in (7, 8):
        obj.data.attributes[name].data[3].value = value
        ops.eigenfunctions()
        ops.distance()
    ops.clear_results()
    kept = sorted(item.name for item in obj.data.attributes if item.name.startswith("edited"))
    assert [attribute(obj, each)[3] for each in kept] == [7, 8]


def test_modelling_is_not_taken_for_an_edit_of_the_results() -> None:
    obj = measured()
    before = {item.name for item in grid(2).data.attributes}
    bpy.context.view_layer.objects.active = obj
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.subdivide(number_cuts=2)
    bpy.ops.mesh.poke()
    ops.clear_results()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert {item.name for item in obj.data.attributes if not item.is_internal} <= before
    assert set(obj.data.keys()) <= {"frameop"}


EDITS = {
    "point": lambda paths: setattr(paths.data.splines[0].points[1], "co", (0, 0, 1, 1)),
    "radius": lambda paths: setattr(paths.data.splines[0].points[1], "radius", 3),
    "spline": lambda paths: paths.data.splines.remove(paths.data.splines[0]),
    "place": lambda paths: setattr(paths, "location", (0, 0, 1)),
}


@pytest.mark.parametrize("step", ["distance", "clear"])
@pytest.mark.parametrize("edit", EDITS)
def test_edited_paths_are_kept(edit: str, step: str) -> None:
    def state() -> object:
        return paths.location[:], [
            [(point.co[:], point.radius) for point in each.points] for each in paths.data.splines
        ]

    obj = measured()
    paths = child(obj, "PATHS")
    EDITS[edit](paths)
    edited = state()
    OVERWRITERS[step]()
    assert (child(obj, "PATHS") is not None) == (step == "distance")
    ops.clear_results()
    assert (obj.children, state()) == ((paths,), edited)


def test_paths_with_a_look_of_their_own_are_refilled_but_not_deleted() -> None:
    obj = measured()
    paths = child(obj, "PATHS")
    paths.data.bevel_depth = 0.125
    ops.distance()
    ops.clear_results()
    assert (obj.children, paths.data.bevel_depth) == ((paths,), 0.125)


@pytest.mark.parametrize("step", ["smooth", "diffuse"])
@pytest.mark.parametrize(
    ("mode", "changed"), [("OBJECT", "colors"), ("VERTEX_PAINT", "colors"), ("WEIGHT_PAINT", "weights")]
)
def test_smoothing_follows_the_mode_and_not_the_preview(step: str, mode: str, changed: str) -> None:
    def state() -> dict[str, Array]:
        layers = {"colors": "Paint", "preview": "frameop_color"}
        return {"weights": weights(obj)} | {key: attribute(obj, name, "color") for key, name in layers.items()}

    obj = grid()
    add_colors(obj)
    obj.vertex_groups.new(name="Weights").add([100], 1, "REPLACE")
    ops.eigenfunctions()
    before = state()
    bpy.ops.object.mode_set(mode=mode)
    getattr(ops, step)()
    assert [key for key, values in state().items() if not np.array_equal(values, before[key])] == [changed]


def exported_colors(folder: Path) -> tuple[list[str], bytes]:
    bpy.ops.export_scene.gltf(filepath=str(folder / "mesh.glb"))
    data = (folder / "mesh.glb").read_bytes()
    layout = json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])
    bpy.ops.wm.ply_export(filepath=str(folder / "mesh.ply"), export_attributes=False)
    names = layout["meshes"][0]["primitives"][0]["attributes"]
    return [name for name in names if name.startswith("COLOR")], (folder / "mesh.ply").read_bytes()


# Blender's glTF exporter uses parts of its own interface that are deprecated.
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("has_colors", [False, True])
def test_the_preview_is_not_rendered_or_exported(tmp_path: Path, has_colors: bool) -> None:
    obj = grid(4)
    if has_colors:
        add_colors(obj)
    plain = exported_colors(tmp_path)
    ops.eigenfunctions()
    preview = attribute(obj, "frameop_color", "color")
    assert exported_colors(tmp_path) == plain
    assert obj.data.color_attributes.default_color_name == ("Paint" if has_colors else "")
    np.testing.assert_array_equal(attribute(obj, "frameop_color", "color"), preview)
    obj.data.color_attributes.active_color_name = obj.data.color_attributes.default_color_name = "frameop_color"
    obj.data.update()
    assert all(chosen != hidden for chosen, hidden in zip(exported_colors(tmp_path), plain, strict=True))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("applies_modifiers", [False, True])
def test_the_users_other_colors_are_exported_beside_a_preview(tmp_path: Path, applies_modifiers: bool) -> None:
    def exported() -> list[list[float]]:
        bpy.ops.export_scene.gltf(filepath=str(tmp_path / "mesh.glb"), export_apply=applies_modifiers)
        bpy.ops.import_scene.gltf(filepath=str(tmp_path / "mesh.glb"))
        found = [layer.data[0].color[:] for layer in bpy.context.object.data.color_attributes]
        bpy.data.objects.remove(bpy.context.object)
        bpy.context.view_layer.objects.active = obj
        return found

    obj = grid(4)
    obj.modifiers.new("Finer", "SUBSURF")
    add_colors(obj)
    add_attribute(obj, "Dirt", "BYTE_COLOR", "CORNER", "color", [MAGENTA] * len(obj.data.loops))
    plain = exported()
    ops.eigenfunctions()
    assert exported() == plain and len(plain) == 2


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_an_export_that_fails_changes_nothing(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    obj = grid(4)
    ops.eigenfunctions()
    preview = attribute(obj, "frameop_color", "color")
    monkeypatch.setattr("io_scene_gltf2.blender.exp.export.__export", lambda _: 1 / 0)
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        exported_colors(tmp_path)
    np.testing.assert_array_equal(attribute(obj, "frameop_color", "color"), preview)


@pytest.mark.parametrize("step", ["smooth", "fill"])
@pytest.mark.parametrize("domain", ["POINT", "CORNER"])
def test_hidden_and_masked_vertices_are_kept(step: str, domain: str) -> None:
    outcomes = []
    for is_protected in (False, True):
        obj = grid(8)
        before = add_colors(obj, domain=domain)
        select(obj, [0, 80])
        if is_protected:
            obj.data.vertices[20].hide = True
            add_attribute(
                obj, ".sculpt_mask", "FLOAT", "POINT", "value", (np.arange(81) == 30) + (np.arange(81) == 40) / 2
            )
        getattr(ops, step)()
        outcomes.append(attribute(obj, "Paint", "color") - before)
    owners = np.array([corner.vertex_index for corner in obj.data.loops] if domain == "CORNER" else range(81))
    shares = np.select([np.isin(owners, (20, 30)), owners == 40], [0, 0.5], 1)[:, np.newaxis]
    assert outcomes[0][np.isin(owners, (20, 30, 40))].all()
    assert_close(outcomes[1], shares * outcomes[0], 1e-5)


@pytest.mark.parametrize("mask", ["use_paint_mask", "use_paint_mask_vertex"])
def test_a_paint_modes_selection_mask_is_heeded(mask: str) -> None:
    obj = grid(8)
    add_weights(obj, dict.fromkeys(range(0, 81, 2), 1.0))
    before, face = weights(obj), sorted(obj.data.polygons[27].vertices)
    select(obj, face)
    bpy.ops.object.mode_set(mode="WEIGHT_PAINT")
    setattr(obj.data, mask, True)
    ops.smooth()
    assert np.flatnonzero(weights(obj) != before).tolist() == face


def test_groups_do_not_fill_up_with_weights_near_zero() -> None:
    obj = grid()
    add_weights(obj, {144: 1.0, 0: 0.002})
    exact = reference(obj).diffuse(weights(obj), 0.1**4)
    ops.smooth()
    members = [item.weight for vertex in obj.data.vertices for item in vertex.groups]
    assert len(members) == (exact >= 1e-3).sum() < (exact > 0).sum()
    assert min(members) >= 1e-3


@pytest.mark.parametrize("step", ["smooth", "fill"])
def test_auto_normalize_keeps_the_bones_weights_at_one(step: str) -> None:
    bpy.ops.object.armature_add(enter_editmode=True)
    rig = bpy.context.object
    for name in ("Weights", "Other", "Locked"):
        rig.data.edit_bones.new(name).tail = (0, 0, 1)
    bpy.ops.object.mode_set(mode="OBJECT")
    obj = grid(8)
    obj.modifiers.new("Rig", "ARMATURE").object = rig
    given = np.random.default_rng(2).dirichlet([1, 1, 1], 81)
    for name, column in zip(("Other", "Locked", "Weights", "Hair"), (*given.T, np.full(81, 0.5)), strict=True):
        group = obj.vertex_groups.new(name=name)
        for vertex, weight in enumerate(column):
            group.add([vertex], weight, "REPLACE")
    obj.vertex_groups["Locked"].lock_weight = True
    before = {name: weights(obj, name) for name in ("Weights", "Locked", "Hair")}
    bpy.context.scene.tool_settings.use_auto_normalize = True
    select(obj, [0, 80])
    getattr(ops, step)(target="VERTEX_GROUP", vertex_group="Weights")
    assert_close(sum(weights(obj, name) for name in ("Weights", "Other", "Locked")), 1)
    assert [name for name, old in before.items() if (weights(obj, name) != old).any()] == ["Weights"]


@pytest.mark.parametrize(("radius", "most"), [(0, 0), (0.002, 0.002)])
def test_a_small_radius_keeps_colors_on_corners(radius: float, most: float, capfd: pytest.CaptureFixture[str]) -> None:
    obj = grid(8)
    before = add_colors(obj, domain="CORNER")
    ops.smooth(radius=radius)
    assert np.abs(attribute(obj, "Paint", "color") - before).max() <= most
    said = capfd.readouterr().out
    assert "Nothing changed in 'Paint'" in said
    assert "too coarse for a radius" in said


def test_filling_keeps_the_selected_faces() -> None:
    obj = grid(8)
    before = add_colors(obj, "BYTE_COLOR", "CORNER")
    faces = [obj.data.polygons[index] for index in (27, 28)]
    corners = [corner for face in faces for corner in face.loop_indices]
    select(obj, [vertex for face in faces for vertex in face.vertices])
    ops.fill()
    assert np.flatnonzero((attribute(obj, "Paint", "color") == before).all(axis=1)).tolist() == corners


@pytest.mark.parametrize("mode", ["TEXTURE_PAINT", "VERTEX_PAINT", "WEIGHT_PAINT", "SCULPT"])
def test_undo_takes_back_a_result_in_a_paint_mode(mode: str) -> None:
    before = add_colors(grid(8))
    bpy.ops.ed.undo_push()
    bpy.ops.object.mode_set("EXEC_DEFAULT", True, mode=mode)
    states = [before]
    for _ in range(2):
        ops.smooth("EXEC_DEFAULT", True, target="COLOR")
        states.append(attribute(bpy.context.object, "Paint", "color"))
    assert not np.array_equal(*states[1:])
    # Where strokes have undo steps of their own, one that changes nothing comes before each result.
    order = (1, 1, 0, 1, 1, 2) if mode in ("SCULPT", "VERTEX_PAINT") else (1, 0, 1, 2)
    for count, index in enumerate(order):
        bpy.ops.ed.undo() if count < len(order) / 2 else bpy.ops.ed.redo()
        np.testing.assert_array_equal(attribute(bpy.context.object, "Paint", "color"), states[index])


def test_clearing_keeps_the_field_that_is_the_input() -> None:
    obj = torus()
    ops.show_field()
    field = attribute(obj, "frameop_field", "vector")
    configure(obj, field_source="ATTRIBUTE", field_attribute="frameop_field")
    ops.clear_results()
    assert results(obj) == {"frameop_field"}
    np.testing.assert_array_equal(attribute(obj, "frameop_field", "vector"), field)


def test_clearing_leaves_the_shading_and_the_active_layers_as_they_were() -> None:
    obj, shading = grid(8), color_types()
    for name in ("First", "Second", "Third"):
        obj.data.attributes.new(name, "BYTE_COLOR", "CORNER")
    paints = obj.data.color_attributes
    paints.active_color_name, paints.default_color_name = "Second", "Third"
    obj.data.attributes.active = obj.data.attributes["UVMap"]
    ops.eigenfunctions()
    ops.clear_results()
    assert (paints.active_color_name, paints.default_color_name) == ("Second", "Third")
    assert (obj.data.attributes.active.name, color_types(), obj.data.frameop.preview) == ("UVMap", shading, "NONE")


def test_dyntopo_stays_on() -> None:
    obj = torus()
    bpy.ops.object.mode_set(mode="SCULPT")
    bpy.ops.sculpt.dynamic_topology_toggle()
    for step in (ops.show_field, ops.eigenfunctions, ops.clear_results):
        step()
        assert (obj.mode, obj.use_dynamic_topology_sculpting) == ("SCULPT", True)


def test_crosses_and_paths_stay_on_the_mesh_when_its_transform_is_applied() -> None:
    obj = measured()
    obj.location, obj.rotation_euler, obj.scale = (3, 1, 0), (1, 0, 0.5), (2, 2, 2)
    ops.show_field()
    bpy.ops.object.transform_apply()
    ops.distance()
    bpy.context.view_layer.update()
    crosses, paths, vertices = child(obj, "CROSSES"), child(obj, "PATHS"), arrays(obj)[0]
    centres = np.reshape([crosses.matrix_world @ vertex.co for vertex in crosses.data.vertices], (-1, 4, 3)).mean(
        axis=1
    )
    assert np.linalg.norm(centres - vertices, axis=1).max() < 0.05
    assert_close(paths.matrix_world @ paths.data.splines[0].points[-1].co.xyz, vertices[40])
    assert len(obj.children) == 2


def test_crosses_are_deleted_with_their_mesh_and_come_back_with_it() -> None:
    grid(4)
    ops.show_field()
    bpy.ops.ed.undo_push()
    bpy.ops.object.delete("EXEC_DEFAULT", True)
    assert list(bpy.data.objects) == []
    bpy.ops.ed.undo()
    assert child(bpy.data.objects["Grid"], "CROSSES") is not None


@pytest.mark.parametrize("deleted", [0, 3])
def test_browsing_passes_over_a_deleted_mode(deleted: int) -> None:
    obj = measured()
    obj.data.attributes.remove(obj.data.attributes[f"frameop_mode_{deleted}"])
    for setting, shown in (({"mode_position": 1}, 5), ({"mode": deleted}, deleted + 1)):
        configure(obj, **setting)
        assert obj.data.frameop.mode == shown
        np.testing.assert_array_equal(attribute(obj, "frameop_mode"), attribute(obj, f"frameop_mode_{shown}"))


def test_browsing_changes_no_mode_and_makes_no_data_block() -> None:
    import bmesh

    obj = measured()
    bpy.ops.object.mode_set(mode="EDIT")
    editable, first = bmesh.from_edit_mesh(obj.data), bpy.data.meshes.new("First").session_uid
    configure(obj, mode=4)
    assert editable.is_valid
    assert bpy.data.meshes.new("Second").session_uid == first + 1

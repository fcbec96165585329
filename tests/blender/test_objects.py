"""What Pattern and Quad Remesh are pressed on: several objects, texts and curves, and a sculpt."""

import bpy
import numpy as np
import pytest
from scenes import assert_close, configure, curve, gaps, grid, in_world

from shapes import cube

ops = bpy.ops.frameop
SMALL = {"pattern": {"waves": 5}, "quad_mesh": {"quad_count": 150}}
JOBS = pytest.mark.parametrize("job", SMALL)


@JOBS
def test_the_button_does_every_selected_object_in_one_undo_step(job: str, capfd: pytest.CaptureFixture[str]) -> None:
    guide, empty, other, obj = curve(np.eye(3) / 2), grid(1), cube(), grid(1)
    empty.data.clear_geometry()
    empty.name, obj.name = "Empty", "Active"
    obj.data.frameop.guides.add().curve = guide
    configure(obj, **SMALL[job])
    for each in (guide, empty, other):
        each.select_set(True)
    bpy.ops.ed.undo_push()
    getattr(ops, job)("EXEC_DEFAULT", True, selected=True)
    suffix = {"pattern": "Pattern", "quad_mesh": "Quads"}[job]
    assert bpy.context.object.name == f"Active {suffix}"
    assert {each.name for each in bpy.context.selected_objects} == {
        "Curve",
        "Empty",
        f"Active {suffix}",
        f"Cube {suffix}",
    }
    assert len(bpy.data.objects[f"Cube {suffix}"].data.vertices) < 2000
    said = capfd.readouterr().out
    assert "Warning: Empty: 'Empty' has no faces" in said and "Warning: Curve" not in said
    bpy.ops.ed.undo()
    assert len(bpy.data.objects) == 4


@pytest.mark.parametrize("job", ["quad_mesh", "show_field"])
def test_where_only_the_active_object_is_done_the_user_is_told(job: str, capfd: pytest.CaptureFixture[str]) -> None:
    other, obj = cube(), grid(6)
    other.select_set(True)
    configure(obj, quad_count=20)
    getattr(ops, job)()
    assert "Only the active object, 'Grid', is done" in capfd.readouterr().out
    assert other.visible_get()


def text() -> None:
    bpy.ops.object.text_add()
    bpy.context.object.data.body, bpy.context.object.data.extrude = "o", 0.05


def pipe() -> None:
    bpy.ops.curve.primitive_bezier_circle_add()
    bpy.context.object.data.bevel_depth = 0.3


@JOBS
@pytest.mark.parametrize("make", [text, pipe])
def test_texts_and_curves_need_no_converting(make: object, job: str) -> None:
    make()
    obj = bpy.context.object
    obj.location, obj.rotation_euler, obj.scale = (1, 2, 3), (1, 0, 0.5), (2, 2, 2)
    obj.data.materials.append(bpy.data.materials.new("Own"))
    configure(obj, waves=5, quad_count=300)
    getattr(ops, job)()
    new = bpy.context.object
    assert (obj.type != "MESH", obj.visible_get(), new.active_material.name) == (True, False, "Own")
    assert_close(new.matrix_world, np.array(obj.matrix_world))
    # Both are rings, and closed.
    assert len(new.data.vertices) - len(new.data.edges) + len(new.data.polygons) == 0
    assert len(new.data.loops) == 2 * len(new.data.edges)
    if job == "quad_mesh":
        before = new.dimensions.z
        obj.data.bevel_depth += 0.05
        ops.quad_mesh()
        assert new.dimensions.z == pytest.approx(before + 0.2, abs=0.03)


@JOBS
def test_in_sculpt_mode_multires_is_taken_at_its_sculpt_level(job: str) -> None:
    obj = cube()
    modifier = obj.modifiers.new("Multires", "MULTIRES")
    for _ in range(3):
        bpy.ops.object.multires_subdivide(modifier="Multires")
    sculpted = in_world(obj)
    modifier.levels = 0
    bpy.ops.object.mode_set(mode="SCULPT")
    for _ in range(2):
        getattr(ops, job)(**SMALL[job])
        assert gaps(in_world(bpy.context.object)[0], sculpted).max() < 1e-4
    assert (modifier.levels, modifier.sculpt_levels) == (0, 3)

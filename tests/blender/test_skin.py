"""Smoothing and filling the weights of a rigged figure."""

import bpy
import numpy as np
import pytest
from bpy.types import Object
from scenes import Array, arrays, assert_close, configure, grid, select, weights

from shapes import figure

ops = bpy.ops.frameop


def table(obj: Object) -> dict[str, Array]:
    return {group.name: weights(obj, group.name) for group in obj.vertex_groups}


def rigid_figure() -> Object:
    """Each vertex follows only its main bone."""
    obj = figure()
    main = np.argmax(list(table(obj).values()), axis=0)
    for group in obj.vertex_groups:
        group.remove(range(len(main)))
        group.add(np.flatnonzero(main == group.index).tolist(), 1, "REPLACE")
    configure(obj, target="VERTEX_GROUP", vertex_group="Forearm.L")
    return obj


def largest_step(obj: Object, name: str = "Forearm.L") -> float:
    return np.abs(np.diff(weights(obj, name)[[edge.vertices[:] for edge in obj.data.edges]])).max()


def images(obj: Object) -> Array:
    points = arrays(obj)[0]
    return ((points**2).sum(axis=1) - 2 * (points * (-1, 1, 1)) @ points.T).argmin(axis=1)


def test_auto_normalize_blends_both_sides_of_a_joint() -> None:
    found = []
    for is_normalized in (False, True):
        obj = rigid_figure()
        bpy.context.scene.tool_settings.use_auto_normalize = is_normalized
        ops.smooth()
        found.append(largest_step(obj))
    assert found[1] == pytest.approx(found[0], rel=0.01) and found[0] < 0.5
    assert_close(sum(table(obj).values()), 1)


@pytest.mark.parametrize("all_bones", [False, True])
def test_a_forearm_gets_no_weights_on_the_torso(all_bones: bool) -> None:
    obj = rigid_figure()
    before, across = weights(obj, "Forearm.L"), arrays(obj)[0][:, 0]
    # At this reach the diffusion's first ripple is on the chest.
    ops.smooth(radius=0.13, all_bones=all_bones)
    after = weights(obj, "Forearm.L")
    assert (after > 0).sum() > (before > 0).sum()
    assert not after[across < 0.2].any()


@pytest.mark.parametrize("step", ["smooth", "fill"])
@pytest.mark.parametrize("most", [2, 4])
def test_all_bones_sum_to_one_within_the_limit(step: str, most: int) -> None:
    obj = rigid_figure()
    obj.vertex_groups["Head"].lock_weight = True
    obj.vertex_groups.new(name="Hair").add(range(50), 0.5, "REPLACE")
    select(obj, range(0, len(obj.data.vertices), 40))
    before = table(obj)
    getattr(ops, step)(all_bones=True, max_influences=most)
    after = table(obj)
    assert [name for name in after if (after[name] == before[name]).all()] == ["Head", "Hair"]
    bones = np.array([column for name, column in after.items() if name != "Hair"])
    assert_close(bones.sum(axis=0), 1)
    assert (bones > 0).sum(axis=0).max() == most
    # The steps were 1.
    assert max(largest_step(obj, name) for name in ("Forearm.L", "Shin.R")) < 0.75


def test_a_vertex_without_weights_is_not_smoothed_onto_a_bone() -> None:
    obj = rigid_figure()
    obj.vertex_groups["Arm.L"].remove(range(len(obj.data.vertices)))
    is_bare = sum(table(obj).values()) == 0
    ops.smooth(all_bones=True)
    assert_close(sum(table(obj).values()), 1.0 * ~is_bare)


@pytest.mark.parametrize(("step", "all_bones"), [("smooth", False), ("smooth", True), ("fill", False), ("fill", True)])
def test_x_mirror_gives_the_other_half_the_same_weights(step: str, all_bones: bool) -> None:
    obj = rigid_figure()
    obj.data.use_mirror_x = obj.data.use_paint_mask_vertex = bpy.context.scene.tool_settings.use_auto_normalize = True
    left = np.flatnonzero(arrays(obj)[0][:, 0] > 0.25)
    select(obj, left if step == "smooth" else left[::25])
    before = table(obj)
    bpy.ops.object.mode_set(mode="WEIGHT_PAINT")
    getattr(ops, step)(all_bones=all_bones)
    after = table(obj)
    for name in ("Forearm", "Arm"):
        assert np.abs(after[f"{name}.R"] - before[f"{name}.R"]).max() > 0.2
        assert_close(after[f"{name}.R"][images(obj)][left], after[f"{name}.L"][left], 2e-3)
    assert_close(sum(after.values()), 1)


def test_x_mirror_makes_a_missing_group_and_counts_what_it_left_out(capfd: pytest.CaptureFixture[str]) -> None:
    obj = grid(8)
    obj.data.use_mirror_x, obj.data.vertices[0].co.x = True, -1.1
    obj.vertex_groups.new(name="Wing.L").add([42], 1, "REPLACE")
    ops.smooth(target="VERTEX_GROUP", radius=0.2)
    assert_close(weights(obj, "Wing.R")[images(obj)][9:], weights(obj, "Wing.L")[9:])
    assert obj.vertex_groups.active.name == "Wing.L"
    assert "X Mirror left out 2 vertices" in capfd.readouterr().out

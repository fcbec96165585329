"""Patterns in production: as images and curves, painted and masked, displaced, and on rigged meshes."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from bpy.types import Object
from mathutils.bvhtree import BVHTree
from scenes import (
    Array,
    arrays,
    attribute,
    child,
    gaps,
    gradients,
    grid,
    in_world,
    paint,
    weights,
)

from shapes import cube, figure, pose, vase

ops = bpy.ops.frameop


def image_of(obj: Object) -> bpy.types.Image:
    base = next(node for node in obj.active_material.node_tree.nodes if node.type == "BSDF_PRINCIPLED").inputs[0]
    return base.links[0].from_node.image


def pixels(image: bpy.types.Image) -> Array:
    values = np.empty((image.size[1], image.size[0], 4), np.float32)
    image.pixels.foreach_get(values.ravel())
    return values


def agreement(obj: Object, fine: Object) -> float:
    """How often the image, through the object's UV map, is light on the crests of `fine` and dark in its troughs."""
    (vertices, triangles), values = arrays(obj), attribute(fine, "frameop_pattern")
    tree, picture = BVHTree.FromPolygons(vertices.tolist(), triangles.tolist()), pixels(image_of(obj))
    uvs = attribute(obj, obj.data.uv_layers.active.name, "vector")[[each.loops[:] for each in obj.data.loop_triangles]]
    clear, is_light = np.flatnonzero(np.abs(values) > 0.6)[::5], []
    for point in arrays(fine)[0][clear]:
        home = tree.find_nearest(point)[2]
        shares = np.linalg.lstsq(np.r_[vertices[triangles[home]].T, [[1] * 3]], [*point, 1], rcond=None)[0]
        column, row = (shares @ uvs[home] * len(picture)).astype(int).clip(0, len(picture) - 1)
        is_light.append(picture[row, column, 0] > 0.55)
    return np.mean(is_light == (values[clear] > 0))


def test_a_cube_gets_its_pattern_as_an_image_that_the_file_holds(tmp_path: Path) -> None:
    obj = cube()
    obj.data.materials.append(own := bpy.data.materials.new("Own"))
    ops.pattern(waves=6)
    fine = bpy.context.object
    assert ops.use_pattern(use="IMAGE") == {"FINISHED"}
    assert (bpy.context.object, obj.visible_get(), obj.hide_render, fine.hide_render) == (obj, True, False, True)
    assert (len(obj.data.vertices), list(obj.data.materials), obj.data.frameop.waves) == (8, [own], 6)
    assert agreement(obj, fine) > 0.99
    baked = pixels(image_of(obj))
    # The colours are those of the pattern's material.
    np.testing.assert_allclose(((baked[..., 0].max() + 0.055) / 1.055) ** 2.4, 0.92, atol=0.01)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    obj = bpy.data.objects["Cube"]
    np.testing.assert_array_equal(pixels(image_of(obj)), baked)

    # The next pattern goes straight to the image.
    ops.pattern(pattern_kind="STRIPES")
    assert (bpy.context.object, len(bpy.data.objects), len(bpy.data.images)) == (obj, 2, 1)
    assert not np.array_equal(pixels(image_of(obj)), baked)
    painted = image_of(obj)
    painted.pixels[0] = 0
    ops.pattern(seed=1)
    assert image_of(obj) != painted and painted.use_fake_user and painted.pixels[0] == 0


def test_a_mesh_without_uvs_is_unwrapped_on_request() -> None:
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=1, calc_uvs=False)
    obj = bpy.context.object
    ops.pattern(waves=5)
    fine = bpy.context.object
    with pytest.raises(RuntimeError, match="has no UV map; unwrap it, or pass unwrap=True"):
        ops.use_pattern(use="IMAGE")
    assert not obj.data.uv_layers
    for face in obj.data.polygons:
        face.select, face.hide = face.index == 3, face.index == 5
    ops.use_pattern(use="IMAGE", unwrap=True)
    assert [face.index for face in obj.data.polygons if face.select or face.hide] == [3, 5]
    assert agreement(obj, fine) > 0.99


def test_a_flat_texts_copy_is_unwrapped_and_wears_the_image_itself() -> None:
    bpy.ops.object.text_add()
    ops.pattern(waves=4)
    fine = bpy.context.object
    ops.use_pattern(use="IMAGE", unwrap=True)
    assert bpy.context.object == fine and agreement(fine, fine) > 0.97


def test_where_uvs_overlap_one_half_counts_and_the_user_is_told(capfd: pytest.CaptureFixture[str]) -> None:
    obj = grid(2)
    for vertex in obj.data.vertices:
        vertex.co.x += 1
    obj.modifiers.new("Mirror", "MIRROR")
    ops.pattern(waves=6)
    ops.use_pattern(use="IMAGE")
    assert "Parts of the UV map overlap" in capfd.readouterr().out
    # A mixture of the two halves would be speckled.
    assert np.abs(np.diff(pixels(image_of(obj))[..., 0])).max() < 0.3


def test_a_mesh_that_was_reshaped_is_not_baked_from_its_old_pattern() -> None:
    obj = cube()
    ops.pattern(waves=6)
    obj.data.vertices[0].co *= 2
    with pytest.raises(RuntimeError, match="has changed its shape"):
        ops.use_pattern(use="IMAGE")
    assert not obj.material_slots


def test_a_posed_figure_stays_rigged_as_a_copy_and_with_an_image() -> None:
    obj = figure(1)
    obj.shape_key_add()
    key = obj.shape_key_add()
    for point in key.data:
        point.co.y *= 1.5
    key.value = 1
    pose(obj)
    ops.pattern(pattern_kind="STRIPES", waves=12)
    fine = bpy.context.object
    assert [(each.type, each.object) for each in fine.modifiers] == [("ARMATURE", obj.find_armature())]
    for angle in (1, -0.5):
        obj.find_armature().pose.bones["Forearm.L"].rotation_euler.x = angle
        apart = gaps(in_world(fine)[0], in_world(obj))
        # Weights are blended within a face, and so a bent face is not flat.
        assert apart.max() < 0.03 and apart.mean() < 0.002
    key.value = 0.2
    ops.use_pattern(use="IMAGE")
    for vertex in fine.data.vertices:
        vertex.co.y /= 1.5
    assert agreement(obj, fine) > 0.97
    assert (len(obj.modifiers), key.value, obj.show_only_shape_key) == (1, pytest.approx(0.2), False)


def crests(obj: Object) -> list[Array]:
    return [np.array([point.co.xyz for point in spline.points]) for spline in child(obj, "CRESTS").data.splines]


def test_the_crests_of_known_stripes_are_found_where_they_are() -> None:
    obj = grid(48)
    ops.pattern(pattern_kind="STRIPES", wavelength=0.3)
    radii = np.linalg.norm(arrays(obj)[0], axis=1)
    obj.data.attributes["frameop_pattern"].data.foreach_set("value", 2**0.5 * np.sin(2 * np.pi * radii / 0.3))
    ops.use_pattern(use="CURVES")
    lines = zip(crests(obj), child(obj, "CRESTS").data.splines, strict=True)
    rings = sorted((np.linalg.norm(line, axis=1) for line, spline in lines if spline.use_cyclic_u), key=np.mean)
    # The last ring touches the outermost faces, where slopes are taken from one side. An edge is 0.042 long.
    for ring, radius, error in zip(rings[-3:], (0.375, 0.675, 0.975), (0.01, 0.01, 0.021), strict=True):
        np.testing.assert_allclose(ring, radius, atol=error)


def test_curves_follow_the_next_stripes_and_keep_their_look() -> None:
    obj = grid(40)
    ops.pattern(wavelength=0.4)
    with pytest.raises(RuntimeError, match="A grid has no crests"):
        ops.use_pattern(use="CURVES")
    ops.pattern(pattern_kind="STRIPES", wavelength=0.4)
    ops.use_pattern(use="CURVES")
    child(obj, "CRESTS").data.bevel_depth = 0.125
    for wavelength in (0.4, 0.25):
        ops.pattern(pattern_kind="STRIPES", wavelength=wavelength)
        total = sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in crests(obj))
        assert total == pytest.approx(4 / wavelength, rel=0.21)
    ops.clear_results()
    assert [each.data.bevel_depth for each in obj.children] == [0.125]


def test_a_vertex_group_paints_the_wavelength() -> None:
    obj = grid(4)
    paint(obj, "Fine", (2 * arrays(obj)[0][:, 0] + 0.5).clip(0, 1))
    ops.pattern(wavelength=0.3, wavelength_group="Fine", wavelength_factor=2)
    (vertices, triangles), values = arrays(bpy.context.object), attribute(bpy.context.object, "frameop_pattern")
    for side, expected in ((-1, 0.3), (1, 0.15)):
        part = triangles[side * vertices[triangles, 0].mean(axis=1) > 0.5]
        slopes, areas = gradients(vertices, part, values)
        found = 2 * np.pi * np.sqrt(areas @ (values[part] ** 2).mean(axis=1) / (areas @ (slopes**2).sum(axis=1)))
        assert found == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("is_inverted", [False, True])
def test_a_mask_keeps_the_base_of_a_ribbed_vase_flat(is_inverted: bool) -> None:
    obj = vase(6)
    paint(obj, "Mask", (arrays(obj)[0][:, 2] > 0.5) != is_inverted)
    ops.pattern(pattern_kind="STRIPES", waves=10, mask_group="Mask", invert_mask=is_inverted)
    ops.use_pattern(use="DISPLACEMENT")
    ops.use_pattern(use="CURVES")
    new = bpy.context.object
    plain, raised = arrays(new)[0], in_world(new)[0]
    moved = np.linalg.norm(raised - plain, axis=1)
    assert moved[plain[:, 2] < 0.39].max() < 1e-6
    assert np.ptp(moved[plain[:, 2] > 0.8]) > 0.05
    assert min(line[:, 2].min() for line in crests(new)) > 0.4
    assert not weights(new, "frameop_pattern_weights")[plain[:, 2] < 0.39].any()


@pytest.mark.parametrize("is_touched", [False, True])
def test_a_new_pattern_keeps_the_users_displace_settings(is_touched: bool) -> None:
    cube()
    ops.pattern(waves=4)
    ops.use_pattern(use="DISPLACEMENT")
    first = bpy.context.object
    modifier = first.modifiers[0]
    modifier.direction, modifier.mid_level = "Z", 0.25
    modifier.strength *= 3 if is_touched else 1
    height = modifier.strength
    # The first stays on the copy, and the second needs a finer one.
    for waves in (2, 8):
        ops.pattern(waves=waves)
        (modifier,) = bpy.context.object.modifiers
        assert (bpy.context.object == first, modifier.direction, modifier.mid_level) == (waves == 2, "Z", 0.25)
        assert modifier.strength == pytest.approx(height if is_touched else height * 4 / waves)
    assert bpy.context.object.data.frameop.pattern_source.name == "Cube"

"""Pattern and Quad Remesh, with no setting touched on what a modeller makes, and then their settings."""

import bpy
import numpy as np
import pytest
from bpy.types import Object
from mathutils.bvhtree import BVHTree
from scenes import (
    Array,
    add_attribute,
    add_colors,
    addon,
    area,
    arrays,
    assert_close,
    attribute,
    color_types,
    configure,
    edge_ends,
    edge_uses,
    euler,
    gaps,
    grid,
    in_world,
    length,
    results,
    wavelength_of,
    weights,
)

from shapes import SHAPES, cube, split_sphere, subdivided_suzanne

ops = bpy.ops.frameop


@pytest.mark.parametrize("name", SHAPES)
def test_a_pattern_covers_each_shape(name: str) -> None:
    obj = SHAPES[name]()
    own, seen = arrays(obj), in_world(obj)
    # The work goes with the square of the waves, and no step depends on their number. So most shapes get half of them.
    share = 1 if name in ("cube", "suzanne") else 0.5
    assert ops.pattern(**({} if share == 1 else {"waves": share * obj.data.frameop.waves})) == {"FINISHED"}
    new = bpy.context.object
    np.testing.assert_equal(arrays(obj), own)
    assert (results(obj), obj.visible_get(), obj.hide_render, new.select_get()) == (set(), False, True, True)
    assert new.data.attributes["frameop_pattern"].domain == "POINT"
    (vertices, triangles), size = in_world(new), np.ptp(seen[0], axis=0).max()
    # Blender's search is in single precision, which on long thin triangles leaves about four digits.
    assert gaps(vertices, seen).max() < 1e-4 * size
    assert area(vertices, triangles) == pytest.approx(area(*seen), rel=1e-4)
    assert 12 < size / wavelength_of(new) / share < 90
    # No part is left blank.
    peaks = np.abs(attribute(new, "frameop_pattern"))
    cells = np.unique((vertices - vertices.min(axis=0)) // (size / 3.99), axis=0, return_inverse=True)[1].ravel()
    assert min(peaks[cells == cell].max() for cell in np.flatnonzero(np.bincount(cells) > 200)) > 1
    assert (new.data.color_attributes.active_color_name, color_types()) == ("frameop_pattern_color", ["VERTEX"])


@pytest.mark.parametrize("name", SHAPES)
def test_quads_with_no_setting_touched(name: str) -> None:
    obj = SHAPES[name]()
    own, seen = arrays(obj), in_world(obj)
    assert ops.quad_mesh() == {"FINISHED"}
    new = bpy.context.object
    np.testing.assert_equal(arrays(obj), own)
    assert {len(face.vertices) for face in new.data.polygons} == {4}
    assert len(new.data.polygons) == pytest.approx(3000, rel=0.15)
    assert (euler(new), set(edge_uses(new))) == {"plane": (1, {1, 2}), "suzanne": (2, {1, 2})}.get(name, (2, {2}))
    assert not new.data.validate()
    vertices, triangles = in_world(new)
    edge = np.sqrt(area(*seen) / 3000)
    assert gaps(vertices, seen).max() < 0.1 * edge
    assert gaps(seen[0], (vertices, triangles)).mean() < 0.2 * edge
    quads = vertices[[face.vertices[:] for face in new.data.polygons]]
    sides = addon.scene.arrays.unit(np.roll(quads, 1, axis=1) - quads)
    assert np.degrees(np.sqrt((np.arcsin((sides * np.roll(sides, 1, axis=1)).sum(axis=2)) ** 2).mean())) < 12


def test_a_dense_mesh_gets_its_pattern_in_place_and_shows_it() -> None:
    obj, shading = grid(40), color_types()
    paint = add_colors(obj)
    ops.pattern(wavelength=0.5)
    assert (list(bpy.data.objects), results(obj), list(obj.data.materials)) == ([obj], {"frameop_pattern"}, [])
    assert wavelength_of(obj) == pytest.approx(0.5, rel=0.1)
    assert (obj.data.color_attributes.active_color_name, color_types()) == ("Paint", shading)
    np.testing.assert_array_equal(attribute(obj, "Paint", "color"), paint)
    drawn = addon.ui.overlay.preview_faces(obj.data, obj.data.frameop.preview, False)
    assert np.corrcoef(drawn["color"][:, 0], attribute(obj, "frameop_pattern")[arrays(obj)[1].ravel()])[0, 1] > 0.8


@pytest.mark.parametrize("caps", ["NGON", "TRIFAN"])
def test_the_copy_keeps_uvs_materials_colors_weights_and_seams(caps: str) -> None:
    bpy.ops.mesh.primitive_cylinder_add(vertices=12, end_fill_type=caps)
    obj, mesh = bpy.context.object, bpy.context.object.data
    for name in ("Side", "Top"):
        mesh.materials.append(bpy.data.materials.new(name))
    for face in mesh.polygons:
        face.material_index, face.use_smooth = face.normal.z > 0.5, True
    for edge in mesh.edges:
        edge.use_seam = min(mesh.vertices[end].co.z for end in edge.vertices) > 0.5
    places = arrays(obj)[0]
    add_attribute(obj, "Paint", "FLOAT_COLOR", "POINT", "color", np.c_[places + 1, np.ones(len(places))])
    obj.vertex_groups.new(name="Weights").add(np.flatnonzero(places[:, 2] > 0).tolist(), 1, "REPLACE")
    ops.pattern(waves=6)
    new = bpy.context.object
    places = arrays(new)[0]
    assert [slot.material.name for slot in new.material_slots] == ["Side", "Top"]
    assert all(face.material_index == (face.normal.z > 0.5) for face in new.data.polygons)
    assert_close(attribute(new, "Paint", "color")[:, :3], places + 1, 1e-5)
    assert_close(weights(new), (places[:, 2] + 1) / 2, 1e-3)
    assert (new.data.color_attributes.active_color_name, new.data.frameop.preview) == ("Paint", "PATTERN")

    def per_triangle(each: Object) -> list[Array]:
        corners = [triangle.loops[:] for triangle in each.data.loop_triangles]
        normals = np.array([normal.vector for normal in each.data.corner_normals])
        return [arrays(each)[0][arrays(each)[1]], attribute(each, "UVMap", "vector")[corners], normals[corners]]

    seams = [length(edge_ends(each, lambda edge: edge.use_seam)) for each in (new, obj)]
    assert seams[0] == pytest.approx(seams[1], rel=1e-5)
    tree, old = BVHTree.FromPolygons(*(array.tolist() for array in arrays(obj))), per_triangle(obj)
    for corners, uvs, normals in zip(*per_triangle(new), strict=True):
        home = tree.find_nearest(corners.mean(axis=0))[2]
        shares = np.linalg.lstsq(old[0][home].T, corners.mean(axis=0), rcond=None)[0]
        np.testing.assert_allclose(uvs.mean(axis=0), shares @ old[1][home], atol=1e-4)
        assert addon.scene.arrays.unit(normals.mean(axis=0)) @ addon.scene.arrays.unit(shares @ old[2][home]) > 0.98


@pytest.mark.parametrize("job", ["pattern", "quad_mesh"])
def test_shape_keys_and_edits_are_seen_and_undo_brings_the_original_back(job: str) -> None:
    obj = cube()
    obj.shape_key_add()
    key = obj.shape_key_add()
    key.value = 1
    for point in key.data:
        point.co.z *= 2
    bpy.ops.ed.undo_push()
    bpy.ops.object.mode_set("EXEC_DEFAULT", True, mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.transform.resize("EXEC_DEFAULT", True, value=(1.5, 1, 1))
    getattr(ops, job)("EXEC_DEFAULT", True, **{"pattern": {"waves": 4}, "quad_mesh": {"quad_count": 200}}[job])
    assert_close(np.ptp(in_world(bpy.context.object)[0], axis=0), (3, 2, 4), 1e-4)
    assert (len(bpy.data.objects), len(bpy.data.meshes), bpy.context.mode) == (2, 2, "OBJECT")
    bpy.ops.ed.undo()
    assert [(each.name, each.visible_get(), each.hide_render) for each in bpy.data.objects] == [("Cube", True, False)]


def test_a_pattern_is_used_in_four_ways_and_the_next_one_too() -> None:
    obj = grid(40)
    obj.data.materials.append(own := bpy.data.materials.new("Own"))
    ops.pattern(wavelength=0.5)
    for use in ("COLOR", "MATERIAL", "VERTEX_GROUP", "DISPLACEMENT"):
        ops.use_pattern(use=use)
    first = attribute(obj, "frameop_pattern")
    for values in (first, None):
        if values is None:
            ops.pattern(wavelength=0.4, pattern_kind="STRIPES")
            values = attribute(obj, "frameop_pattern")
        heights, tints = in_world(obj)[0][:, 2], attribute(obj, obj.data.color_attributes.active_color_name, "color")
        assert np.corrcoef([values, heights, tints[:, 0], weights(obj, "frameop_pattern_weights")]).min() > 0.85
        assert 0.05 < np.ptp(heights) < 0.2
    assert (len(bpy.data.objects), len(obj.modifiers), len(obj.vertex_groups)) == (1, 1, 1)
    assert (obj.active_material.name, list(obj.data.materials)) == ("Frame Field Pattern", [own])


def test_paint_on_a_used_pattern_outlives_the_next_pattern_and_clearing() -> None:
    shading = color_types()
    cube()
    ops.pattern(waves=4)
    new = bpy.context.object
    ops.use_pattern(use="VERTEX_GROUP")
    new.data.color_attributes.active_color.data[3].color = (1, 0, 1, 1)
    new.vertex_groups.active.add([3], 0.125, "REPLACE")
    ops.pattern(seed=1)
    ops.clear_results()
    assert (bpy.context.object, color_types()) == (new, shading)
    assert attribute(new, "edited_pattern_color", "color")[3].tolist() == [1, 0, 1, 1]
    assert weights(new, "edited_pattern_weights")[3] == 0.125
    # Its material reads it.
    assert "frameop_pattern" in results(new)


@pytest.mark.parametrize("job", ["pattern", "quad_mesh"])
def test_split_seams_are_joined(job: str) -> None:
    obj = split_sphere()
    count = len(obj.data.vertices)
    configure(obj, waves=5, quad_count=200)
    getattr(ops, job)()
    assert (set(edge_uses(bpy.context.object)), len(obj.data.vertices)) == ({2}, count)


def test_an_edge_length_and_materials() -> None:
    obj = cube()
    obj.scale = (2, 2, 2)
    obj.data.materials.append(None)
    obj.data.materials.append(bpy.data.materials.new("Top"))
    next(face for face in obj.data.polygons if face.normal.z > 0.5).material_index = 1
    ops.quad_mesh(edge_length=0.5, hide_original=False)
    faces = bpy.context.object.data.polygons
    assert len(faces) == pytest.approx(6 * 8**2, rel=0.2)
    assert all(face.material_index == (face.normal.z > 0.5) for face in faces)
    assert obj.visible_get()


def test_sharp_edges_are_kept_on_request() -> None:
    heights = []
    for keep_sharp in (False, True):
        for vertex in grid(8).data.vertices:
            vertex.co.z = -0.4 * abs(vertex.co.x - 0.25)
        ops.quad_mesh(quad_count=150, keep_sharp=keep_sharp, crease_angle=0.5)
        ridge = [(0.25, y, 0) for y in np.linspace(-0.9, 0.9, 20)]
        heights.append(gaps(np.array(ridge), in_world(bpy.context.object)).max())
    assert heights[1] < 1e-5 < heights[0]


@pytest.mark.parametrize(("make", "axis"), [(subdivided_suzanne, "X"), (cube, "Z"), (split_sphere, "Y")])
def test_symmetry(make: object, axis: str, capfd: pytest.CaptureFixture[str]) -> None:
    obj = make()
    obj.rotation_euler, obj.scale = (0.3, 0.2, 1), (1, 1.2, 0.9)
    ops.quad_mesh(symmetry=axis, quad_count=1000)
    new = bpy.context.object
    vertices, flip = arrays(new)[0], np.where(np.array(list("XYZ")) == axis, -1, 1)
    assert set(map(tuple, vertices)) == set(map(tuple, vertices * flip))
    assert len(new.data.polygons) == pytest.approx(1000, rel=0.2)
    assert (euler(new), max(edge_uses(new)), new.data.validate()) == (2, 2, False)
    # The faces look outward on both halves.
    assert all(
        sum(
            face.normal.dot(face.center) * face.area
            for face in new.data.polygons
            if side * face.center["XYZ".index(axis)] > 0
        )
        > 0
        for side in (-1, 1)
    )
    assert "not symmetric" not in capfd.readouterr().out


def test_symmetry_says_which_half_it_used(capfd: pytest.CaptureFixture[str]) -> None:
    for vertex in cube().data.vertices:
        vertex.co.x += 0.5
    ops.quad_mesh(symmetry="X", quad_count=100)
    assert "not symmetric, so its positive half was used" in capfd.readouterr().out
    assert_close(bpy.context.object.dimensions, (3, 2, 2), 1e-4)


def test_given_properties_are_not_remembered() -> None:
    obj = grid(40)
    configure(obj, wavelength=0.5)
    ops.pattern(wavelength=0.8)
    ops.pattern()
    assert wavelength_of(obj) == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize(
    ("job", "given", "message"),
    [
        ("pattern", {"wavelength": 1e-5}, "million vertices; ask for fewer or longer waves"),
        ("quad_mesh", {"edge_length": 1e-5}, "million vertices; ask for fewer or larger quads"),
        ("quad_mesh", {"symmetry": "Z"}, "lies in the plane z = 0"),
        ("quad_mesh", {"density_group": "Gone"}, "no vertex group 'Gone'"),
        ("pattern", {"mask_group": "Gone"}, "no vertex group 'Gone'"),
        ("use_pattern", {}, "has no pattern"),
        ("use_pattern", {"use": "IMAGE"}, "has no pattern"),
    ],
)
def test_errors_leave_nothing_behind(job: str, given: dict[str, object], message: str) -> None:
    obj = grid(2)
    with pytest.raises(RuntimeError, match=message):
        getattr(ops, job)(**given)
    assert (list(bpy.data.objects), len(bpy.data.meshes), obj.visible_get()) == ([obj], 1, True)

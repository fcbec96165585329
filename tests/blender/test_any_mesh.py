"""The tools that work in place, on meshes of any size and on those that are split at their seams."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from bpy.types import Object
from scenes import add_attribute, add_colors, arrays, assert_close, attribute, configure, grid, select, torus

from shapes import cube

ops = bpy.ops.frameop


def painted_sphere(radius: float) -> Object:
    bpy.ops.mesh.primitive_uv_sphere_add(radius=radius)
    obj = bpy.context.object
    is_north = arrays(obj)[0][:, 2] > 0.1 * radius
    add_attribute(obj, "Paint", "FLOAT_COLOR", "POINT", "color", np.where(is_north[:, np.newaxis], 0.75, [0.25] * 4))
    return obj


@pytest.mark.parametrize("step", ["smooth", "diffuse"])
def test_the_radius_follows_the_size_until_it_is_set(step: str) -> None:
    profiles = []
    for radius in (1, 0.005, 50):
        obj = painted_sphere(radius)
        getattr(ops, step)(anisotropy=0)
        profiles.append(np.sort(attribute(obj, "Paint", "color")[:, 0]))
        assert not obj.data.frameop.use_radius
    assert np.ptp(profiles[0]) > 0.45
    assert (np.abs(profiles[0] - 0.5) < 0.22).any()
    assert_close(profiles[1:], [profiles[0]] * 2, 1e-3)
    before = attribute(obj := painted_sphere(50), "Paint", "color")
    configure(obj, radius=0.1)
    getattr(ops, step)()
    assert obj.data.frameop.use_radius
    assert_close(attribute(obj, "Paint", "color"), before, 1e-4)


def test_diffuse_keeps_its_default_radius_where_that_works(capfd: pytest.CaptureFixture[str]) -> None:
    painted_sphere(3)
    ops.diffuse()
    ops.smooth()
    assert [line.rpartition(" ")[2] for line in capfd.readouterr().out.splitlines() if "Smoothed" in line] == [
        "0.1",
        "0.3",
    ]


@pytest.mark.parametrize("step", ["smooth", "fill", "distance", "eigenfunctions", "show_field"])
def test_a_coarse_mesh_is_named_as_such(step: str, capfd: pytest.CaptureFixture[str]) -> None:
    for make, is_coarse in ((cube, True), (grid, False)):
        add_colors(obj := make())
        select(obj, [0], active=7)
        configure(obj, distance_modes=10)
        getattr(ops, step)()
        assert ("Warning: The mesh is too coarse" in capfd.readouterr().out) == is_coarse


def test_inaccurate_eigenvalues_get_a_remedy_that_works_in_blender(capfd: pytest.CaptureFixture[str]) -> None:
    def remedy(side: int, scheme: str) -> str:
        configure(grid(side), scheme=scheme, mode_count=8)
        ops.eigenfunctions()
        said = capfd.readouterr().out
        assert "adapt" not in said
        return said.partition("if you need exact values, ")[2]

    assert remedy(4, "HERMITE").startswith("set Quality to Best, or subdivide")
    assert remedy(4, "CUBIC").startswith("subdivide")
    assert not remedy(32, "CUBIC")


# Blender's glTF add-on uses parts of its own interface that are deprecated.
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_gltf_import_gives_the_results_of_the_whole_mesh(tmp_path: Path) -> None:
    whole = torus()
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "torus.glb"))
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "torus.glb"))
    split = bpy.context.object
    origins = np.linalg.norm(arrays(split)[0][:, np.newaxis] - arrays(whole)[0], axis=2).argmin(axis=1)
    assert len(origins) == 4 * len(whole.data.vertices)
    noise, found = np.random.default_rng(3).uniform(size=len(origins)), []
    for obj, rows in ((whole, np.arange(len(whole.data.vertices))), (split, origins)):
        bpy.context.view_layer.objects.active = obj
        for name in ("smoothed", "filled"):
            add_attribute(obj, name, "FLOAT", "POINT", "value", noise[rows])
        select(obj, np.flatnonzero(rows == 200), active=int(np.argmax(rows == 7)))
        configure(obj, anisotropy=0, target="FLOAT", distance_modes=20, mode_count=5)
        ops.smooth(float_attribute="smoothed")
        ops.fill(float_attribute="filled")
        ops.distance()
        ops.show_field()
        found.append(np.column_stack([attribute(obj, name) for name in ("smoothed", "filled", "frameop_distance")]))
    for joined, apart in zip(found[0][origins].T, found[1].T, strict=True):
        assert_close(apart, joined, 1e-3)

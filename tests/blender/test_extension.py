"""The zip, the panels, the guide, and what files hold."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import bpy
import numpy as np
import pytest
import tomllib
from scenes import add_colors, addon, configure, grid, quiet, results, select

import frameop

ZIP = os.environ["FRAMEOP_BLENDER_ZIP"]
ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs/blender.md").read_text(encoding="utf-8")

# What saved files rely on. Entries may be added to these three tables, but never changed or removed.
DEFAULTS = {
    "anisotropy": 2.0,
    "boundary": "NEUMANN",
    "scheme": "HERMITE",
    "field_source": "DESIGN",
    "field_attribute": "",
    "uv_map": "",
    "align_boundary": True,
    "align_sharp": False,
    "sharp_angle": float(np.float32(np.pi / 4)),
    "curvature": 0.0,
    "conformal": False,
    "mode_count": 32,
    "use_near": False,
    "near": 1000.0,
    "mode": 0,
    "mode_position": 0.0,
    "target": "COLOR",
    "color_attribute": "",
    "vertex_group": "",
    "float_attribute": "",
    "radius": float(np.float32(0.1)),
    "steps": 1,
    "bounded": True,
    "distance_modes": 200,
    "exponent": 2.0,
    "path_limit": 100,
    "pattern_kind": "GRID",
    "across": False,
    "waves": 36.0,
    "wavelength": 0.0,
    "seed": 0,
    "quad_count": 3000,
    "edge_length": 0.0,
    "keep_sharp": False,
    "crease_angle": float(np.float32(np.pi / 4)),
    "symmetry": "NONE",
    "hide_original": True,
    "follow_shape": True,
    "show_guides": True,
    "preview": "NONE",
    "weld": True,
    "reach": 5.0,
    "use_radius": False,
    "all_bones": False,
    "max_influences": 4,
    "wavelength_group": "",
    "wavelength_factor": 2.0,
    "mask_group": "",
    "invert_mask": False,
    "image_size": 0,
    "pattern_source": None,
    "adaptivity": 0.5,
    "density_group": "",
    "density_factor": 2.0,
    "keep_borders": True,
    "keep_marked": False,
    "keep_face_sets": False,
    "quad_source": None,
    "marks_are_loops": False,
}
CHOICES = {
    "boundary": {"NEUMANN": 0, "NATURAL": 1},
    "scheme": {"MIXED": 0, "HERMITE": 1, "CUBIC": 2},
    "field_source": {"DESIGN": 0, "ATTRIBUTE": 1, "UV": 2},
    "target": {"COLOR": 0, "VERTEX_GROUP": 1, "FLOAT": 2},
    "pattern_kind": {"GRID": 0, "STRIPES": 1},
    "symmetry": {"NONE": 0, "X": 1, "Y": 2, "Z": 3},
    "preview": {"NONE": 0, "PATTERN": 1, "RESULT": 2},
}
ATTRIBUTES = {
    "frameop_color": ("POINT", "FLOAT_COLOR"),
    "frameop_distance": ("POINT", "FLOAT"),
    "frameop_field": ("POINT", "FLOAT_VECTOR"),
    "frameop_field_weight": ("POINT", "FLOAT"),
    "frameop_guide": ("EDGE", "BOOLEAN"),
    "frameop_mode": ("POINT", "FLOAT"),
    "frameop_mode_0": ("POINT", "FLOAT"),
    "frameop_mode_1": ("POINT", "FLOAT"),
    "frameop_pattern": ("POINT", "FLOAT"),
    "frameop_pattern_color": ("POINT", "FLOAT_COLOR"),
    "frameop_singularity": ("FACE", "FLOAT"),
}


def with_every_result() -> bpy.types.Object:
    obj = grid(16)
    select(obj, [10, 11], active=30)
    configure(obj, mode_count=2, distance_modes=10, waves=2)
    for step in ("mark_guides", "show_field", "pattern", "use_pattern", "eigenfunctions", "distance"):
        getattr(bpy.ops.frameop, step)()
    return obj


def test_blenders_validator_accepts_the_zip() -> None:
    validator = next(Path(bpy.utils.resource_path("LOCAL")).rglob("blender_ext.py"))
    subprocess.run([sys.executable, validator, "validate", ZIP], check=True, timeout=60)
    with zipfile.ZipFile(ZIP) as archive:
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
    assert (manifest["id"], manifest["version"]) == ("frameop", frameop.__version__)
    assert manifest["copyright"]


def test_the_zip_holds_every_file_of_the_extension() -> None:
    source = ROOT / "bindings/blender/extension"
    files = [file for file in source.rglob("*") if file.is_file() and "__pycache__" not in file.parts]
    with zipfile.ZipFile(ZIP) as archive:
        packed = {name for name in archive.namelist() if not name.startswith("wheels/")}
    assert packed == {file.relative_to(source).as_posix() for file in files}


def test_the_wheel_is_installed_and_no_policy_is_broken() -> None:
    import addon_utils

    assert Path(frameop.__file__).is_relative_to(os.environ["BLENDER_USER_RESOURCES"])
    # Blender's own check for changes to sys.path and for modules outside the extension's package.
    addon_utils._extensions_warnings_get._is_first = True
    assert addon_utils._extensions_warnings_get() == {}


def test_a_script_ends_cleanly_with_the_extension_enabled(tmp_path: Path) -> None:
    script = (
        "import bpy, sys;"
        "bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo='user_default', enable_on_install=True);"
        "bpy.ops.frameop.eigenfunctions()"
    )
    environment = {**os.environ, "BLENDER_USER_RESOURCES": str(tmp_path)}
    ended = subprocess.run([sys.executable, "-c", script, ZIP], env=environment, capture_output=True, timeout=240)
    assert (ended.returncode, ended.stderr) == (0, b"")
    assert b"Found 8 eigenfunctions" in ended.stdout
    assert b"Not freed" not in ended.stdout


def test_blender_installs_and_updates_from_the_static_repository(tmp_path: Path) -> None:
    (served := tmp_path / "dist").mkdir()
    with zipfile.ZipFile(ZIP) as archive:
        wheel = Path(archive.extract(next(name for name in archive.namelist() if name.endswith(".whl")), tmp_path))
    tag, later = wheel.stem.rpartition("-")[2], tmp_path / "later"
    # The next release comes with a zip for another system, and with an SDK, which is no extension.
    for name in (f"frameop-10.0.0-py3-none-{tag}.whl", "frameop-10.0.0-py3-none-win_amd64.whl"):
        zipfile.ZipFile(tmp_path / name, "w").close()
        command = [sys.executable, ROOT / "bindings/blender/build.py", "--wheel", tmp_path / name, "--output", later]
        subprocess.run(command, check=True, timeout=60)
    (later / "frameop-sdk-10.0.0-linux-x64.zip").touch()
    shutil.copy(ZIP, served)
    script = Path(__file__).with_name("programs") / "from_repository.py"
    (resources := tmp_path / "resources").mkdir()
    environment = {**os.environ, "BLENDER_USER_RESOURCES": str(resources)}
    command = [sys.executable, script, served, later]
    ended = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=240)
    found = re.findall(r"^Installed version (.*)", ended.stdout, re.MULTILINE)
    assert found == [f"{frameop.__version__} for linux", "10.0.0 for linux"], ended.stdout + ended.stderr


@pytest.mark.parametrize(("tag", "platform"), [("win_amd64", "windows-x64"), ("macosx_11_0_arm64", "macos-arm64")])
def test_a_wheel_for_another_system_names_its_platform(tmp_path: Path, tag: str, platform: str) -> None:
    (wheel := tmp_path / f"frameop-1.2.3-py3-none-{tag}.whl").touch()
    command = [sys.executable, ROOT / "bindings/blender/build.py", "--wheel", wheel, "--output", tmp_path]
    subprocess.run(command, check=True, timeout=60)
    with zipfile.ZipFile(tmp_path / f"frameop-1.2.3-{platform}.zip") as archive:
        assert tomllib.loads(archive.read("blender_manifest.toml").decode())["platforms"] == [platform]


def test_settings_keep_their_names_defaults_and_numbers() -> None:
    settings = grid().data.frameop
    properties = [item for item in settings.bl_rna.properties if item.identifier not in ("rna_type", "name", "guides")]
    found = {item.identifier: getattr(settings, item.identifier) for item in properties}
    assert found == DEFAULTS
    assert [type(value) for value in found.values()] == [type(DEFAULTS[name]) for name in found]
    enums = [item for item in properties if item.type == "ENUM"]
    assert {enum.identifier: {item.identifier: item.value for item in enum.enum_items} for enum in enums} == CHOICES
    assert [name for name in DEFAULTS if f"`{name}`" not in GUIDE] == []


def test_a_saved_file_holds_settings_and_results(tmp_path: Path) -> None:
    configure(with_every_result(), scheme="MIXED", radius=0.5)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    obj = bpy.data.objects["Grid"]
    stored = obj.data.attributes
    assert {name: (stored[name].domain, stored[name].data_type) for name in results(obj)} == ATTRIBUTES
    assert {child["frameop_role"]: child.type for child in obj.children} == {"CROSSES": "MESH", "PATHS": "CURVE"}
    assert len(obj.data["frameop_eigenvalues"]) == 2
    assert (obj.data.frameop.scheme, obj.data.frameop.radius, obj.data.frameop.mode) == ("MIXED", 0.5, 1)
    configure(obj, mode=0)
    assert stored["frameop_mode"].data[3].value == stored["frameop_mode_0"].data[3].value
    assert [name for name in ATTRIBUTES if f"`{name}`" not in GUIDE] == []


class Layout:
    """Stands in for a panel's layout, and checks each call against Blender's description of the real one."""

    def __init__(self) -> None:
        self.shown: set[str] = set()

    def __getattr__(self, name: str) -> Any:
        parameters = bpy.types.UILayout.bl_rna.functions[name].parameters

        def call(*arguments: Any, **options: Any) -> "Layout":
            assert set(options) <= set(parameters.keys())
            assert "icon" not in options or options["icon"] in parameters["icon"].enum_items
            if name in ("prop", "prop_search"):
                assert all(hasattr(*pair) for pair in zip(arguments[::2], arguments[1::2], strict=True))
                self.shown.add(arguments[1])
            elif name == "operator":
                self.shown.add(arguments[0])
            return self

        return call


def test_the_panels_offer_every_setting_and_operator() -> None:
    layout = Layout()

    def draw() -> None:
        for panel in addon.ui.panels.CLASSES:
            if panel.poll(bpy.context):
                stand_in = SimpleNamespace(layout=layout, types=panel.types)
                stand_in.draw_settings = panel.draw_settings.__get__(stand_in)
                panel.draw(stand_in, bpy.context)

    draw()
    assert layout.shown == set()
    obj = with_every_result()
    add_colors(obj)
    for source, target in zip(CHOICES["field_source"], CHOICES["target"], strict=True):
        configure(obj, field_source=source, target=target)
        draw()
    addon.jobs.guides.add_stroke(obj, np.eye(3))
    configure(obj, field_source="DESIGN", pattern_kind="STRIPES", quad_source=obj, pattern_source=obj)
    bpy.ops.object.mode_set(mode="EDIT")
    run = addon.jobs.lifecycle.Run(obj, addon.jobs.on_vertices.field, print)
    run.operator = "show_field"
    draw()
    run.close()
    # Smooth has the button of `diffuse`.
    operators = [f"frameop.{name}" for name in dir(bpy.ops.frameop) if name != "diffuse"]
    assert layout.shown == {*DEFAULTS, "is_loop", *operators}


def test_the_jobs_come_first_and_the_mathematics_is_closed() -> None:
    panels = [
        (panel.bl_label, "DEFAULT_CLOSED" in getattr(panel, "bl_options", ())) for panel in addon.ui.panels.CLASSES
    ]
    assert [label for label, _ in panels[:5]] == ["Pattern", "Quad Remesh", "Steer", "Smooth and Fill", "Distance"]
    assert [label for label, is_closed in panels if is_closed] == ["Eigenfunctions", "Flow", "Advanced"]


@quiet
def test_the_guides_script_runs() -> None:
    scope: dict[str, Any] = {}
    for block in re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL):
        exec(block, scope)
    assert "frameop_pattern" in results(scope["striped"])
    assert {len(face.vertices) for face in scope["quads"].data.polygons} == {4}
    assert 0 < scope["quads"].vertex_groups["Spot"].weight(0) < 1


@pytest.mark.parametrize("has_material", [False, True])
def test_cycles_shows_a_pattern(tmp_path: Path, has_material: bool) -> None:
    import render

    def fill() -> None:
        bpy.ops.mesh.primitive_plane_add(size=10, rotation=(np.pi / 2, 0, 0))
        if has_material:
            render.material(bpy.context.object)
        bpy.ops.frameop.pattern(waves=6)
        if has_material:
            bpy.ops.frameop.use_pattern(use="MATERIAL")

    render.render(fill, tmp_path / "picture.png", width=80, samples=2)
    pixels = np.array(bpy.data.images.load(str(tmp_path / "picture.png")).pixels).reshape(-1, 4)
    warmth = pixels[:, 0] - pixels[:, 2]
    assert (warmth > 0.1).mean() > 0.2
    assert (warmth < -0.1).mean() > 0.2

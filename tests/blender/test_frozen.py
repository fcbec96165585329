"""What version 0.1 saved opens whole, and what was written for it runs."""

import json
import runpy
from pathlib import Path

import bpy
import numpy as np
import pytest
from scenes import assert_close, attribute, child, configure, opened, results

FOLDER = Path(__file__).with_name("frozen")
FILE = FOLDER / "saved.blend"
SAVED = json.loads((FOLDER / "saved.json").read_text(encoding="utf-8"))
SCRIPT = runpy.run_path(str(FOLDER / "script.py"))


def test_the_file_opens_with_the_same_settings_and_attributes() -> None:
    opened(FILE, "Painted")
    bpy.context.view_layer.update()
    assert SCRIPT["contents"]() == SAVED


def test_the_script_makes_the_same_data() -> None:
    SCRIPT["run"]()
    found = SCRIPT["contents"]()
    for name, saved in SAVED.items():
        assert (found[name]["settings"], found[name]["children"]) == (saved["settings"], saved["children"])
        kinds = [{key: value[:2] for key, value in each["attributes"].items()} for each in (found[name], saved)]
        assert kinds[0] == kinds[1]


def test_the_mixed_scheme_gives_the_saved_results_again() -> None:
    obj = opened(FILE, "Set")
    obj.data.attributes["heat"].data.foreach_set("value", np.float32(np.arange(42) == 17))
    bpy.ops.frameop.diffuse()
    bpy.ops.frameop.eigenfunctions()
    assert_close(obj.data["frameop_eigenvalues"], SAVED["Set"]["eigenvalues"], 1e-8)
    np.testing.assert_allclose(attribute(obj, "heat"), SAVED["Set"]["attributes"]["heat"][2], rtol=0, atol=1e-6)


@pytest.mark.parametrize(("name", "color"), [("Painted", "Paint"), ("Set", ""), ("Weighted", "")])
def test_its_results_are_replaced_and_cleared_as_the_add_ons_own(name: str, color: str) -> None:
    obj = opened(FILE, name)
    assert obj.data.color_attributes.active_color_name == "frameop_color"
    bpy.ops.frameop.eigenfunctions()
    paints = obj.data.color_attributes
    assert (paints.active_color_name, paints.default_color_name) == (color, color)
    bpy.ops.frameop.clear_results()
    assert results(obj) <= {"frameop_guide"}
    assert ([layer.name for layer in paints], obj.children) == ([color] if color else [], ())


def test_smoothing_finds_the_users_colors_behind_its_preview() -> None:
    obj = opened(FILE, "Painted")
    paint, preview = (attribute(obj, name, "color") for name in ("Paint", "frameop_color"))
    configure(obj, radius=0.5)
    bpy.ops.frameop.diffuse()
    assert not np.allclose(attribute(obj, "Paint", "color"), paint)
    np.testing.assert_array_equal(attribute(obj, "frameop_color", "color"), preview)


def test_what_the_user_did_to_its_results_is_kept() -> None:
    obj = opened(FILE, "Painted")
    obj.data.attributes["frameop_color"].data[5].color = (1, 0, 1, 1)
    paths = child(obj, "PATHS")
    paths.data.splines[0].points[1].co.z = 0.5
    bpy.ops.frameop.clear_results()
    assert attribute(obj, "edited_color", "color")[5].tolist() == [1, 0, 1, 1]
    assert obj.children == (paths,)

"""What version 0.2 saved opens whole, with its patterns, quads and guides, and what was written for it runs."""

import json
import runpy
from pathlib import Path

import bpy
import numpy as np
import pytest
from scenes import assert_close, attribute, child, configure, flow_of, opened, results, weights

FOLDER = Path(__file__).with_name("frozen-0.2")
FILE = FOLDER / "saved.blend"
SAVED = json.loads((FOLDER / "saved.json").read_text(encoding="utf-8"))
SCRIPT = runpy.run_path(str(FOLDER / "script.py"))


def test_the_file_opens_with_the_same_settings_and_data() -> None:
    opened(FILE, "Guided")
    bpy.context.view_layer.update()
    assert SCRIPT["contents"]() == SAVED


def test_the_script_makes_the_same_data() -> None:
    SCRIPT["run"]()
    found = SCRIPT["contents"]()
    # Quads have since come to carry their source's attributes.
    assert found["Set Quads"]["made"]["attributes"].pop("heat") == ["POINT", "FLOAT"]
    assert {name: each["made"] for name, each in found.items()} == {name: each["made"] for name, each in SAVED.items()}
    assert_close(found["Set"]["computed"]["values"]["heat"], SAVED["Set"]["computed"]["values"]["heat"], 0.05)


def test_a_new_pattern_replaces_the_saved_one_in_all_its_uses() -> None:
    obj = opened(FILE, "Guided")
    before = attribute(obj, "frameop_pattern_color", "color")
    bpy.ops.frameop.pattern(wavelength=1)
    assert bpy.context.object == obj
    assert not any(item.name.startswith("edited") for item in (*obj.data.attributes, *obj.vertex_groups))
    assert not np.allclose(attribute(obj, "frameop_pattern_color", "color"), before)
    assert np.corrcoef(weights(obj, "frameop_pattern_weights"), attribute(obj, "frameop_pattern"))[0, 1] > 0.99
    assert (len(obj.modifiers), len(obj.material_slots)) == (1, 1)


def test_a_saved_height_is_rescaled_and_saved_quads_are_their_own_source() -> None:
    obj = opened(FILE, "Guided")
    before = obj.modifiers[0].strength
    bpy.ops.frameop.pattern(wavelength=1.5)
    assert obj.modifiers[0].strength == pytest.approx(2 * before)
    obj = opened(FILE, "Box Quads")
    count = len(obj.data.polygons)
    bpy.ops.frameop.quad_mesh(quad_count=200)
    assert (bpy.context.object.data.frameop.quad_source, len(obj.data.polygons)) == (obj, count)


def test_a_saved_stroke_still_steers() -> None:
    obj = opened(FILE, "Stroked")
    ends = np.array([point.co for point in child(obj, "STROKE").data.splines[0].points])[[0, -1], :2]
    slope = np.arctan(np.divide(*(ends[1] - ends[0])[::-1]))
    configure(obj, align_boundary=False)
    bpy.ops.frameop.pattern(pattern_kind="STRIPES", waves=6)
    assert abs(flow_of(bpy.context.object) - slope) < np.radians(5) < abs(slope) / 2


def test_saved_guides_are_cleared_as_the_add_ons_own() -> None:
    obj = opened(FILE, "Stroked")
    bpy.ops.frameop.clear_guides()
    assert obj.children == ()
    obj = opened(FILE, "Guided")
    bpy.ops.frameop.clear_guides()
    assert "frameop_guide" not in results(obj) and not obj.data.frameop.guides
    assert "Followed" in bpy.data.objects

"""A script for the extension of version 0.2, which uses the operators and settings that it added. It is never edited.

That version ran it in Blender 4.5 to make saved.blend, and saved.json is what `contents` then returned.
"""

from pathlib import Path

import bpy

SETTINGS = {
    "pattern_kind": "STRIPES",
    "across": True,
    "waves": 3.0,
    "wavelength": 1.5,
    "seed": 7,
    "quad_count": 60,
    "edge_length": 0.5,
    "keep_sharp": True,
    "crease_angle": 0.5,
    "symmetry": "Y",
    "hide_original": False,
    "follow_shape": False,
    "show_guides": False,
    "preview": "RESULT",
    "weld": False,
    "scheme": "CUBIC",
    "reach": 12.5,
}


def grid(name, cuts):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=cuts, y_subdivisions=cuts)
    bpy.context.object.name = name
    return bpy.context.object


def run():
    ops = bpy.ops.frameop
    # Python cannot make annotations, so it starts from a grid that has one.
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).parents[1] / "annotated.blend"))
    bpy.context.object.name = "Stroked"
    ops.add_annotations()

    obj = grid("Guided", 16)
    for chosen, operator in ((range(6), ops.mark_guides), (range(2), ops.unmark_guides)):
        for edge in obj.data.edges:
            edge.select = edge.index in chosen
        operator()
    for name in ("Dropped", "Followed"):
        bpy.ops.curve.primitive_bezier_curve_add()
        bpy.context.object.name = name
        bpy.context.view_layer.objects.active = obj
        ops.add_curves()
    ops.remove_guide(index=0)
    ops.pattern(pattern_kind="STRIPES", across=True, wavelength=0.75, seed=2, follow_shape=False)
    for use in ("COLOR", "MATERIAL", "VERTEX_GROUP", "DISPLACEMENT"):
        ops.use_pattern(use=use)

    grid("Coarse", 2)
    ops.pattern(waves=2, hide_original=True)

    bpy.ops.mesh.primitive_cube_add()
    bpy.context.object.name = "Box"
    ops.quad_mesh(quad_count=96, keep_sharp=True, crease_angle=0.6, symmetry="X", seed=1)

    obj = grid("Set", 6)
    obj.data.attributes.new("heat", "FLOAT", "POINT").data[17].value = 1
    ops.smooth(target="FLOAT", float_attribute="heat", radius=0.4, steps=2, anisotropy=1)
    for name, value in SETTINGS.items():
        setattr(obj.data.frameop, name, value)
    ops.quad_mesh()


def values_of(attribute):
    key = {"FLOAT_COLOR": "color", "FLOAT_VECTOR": "vector"}.get(attribute.data_type, "value")
    rows = [getattr(item, key) for item in attribute.data]
    return [round(x, 6) for x in (rows if key == "value" else [number for row in rows for number in row])]


def contents():
    found = {}
    for obj in (obj for obj in bpy.data.objects if obj.type == "MESH"):
        mesh = obj.data
        own = [attribute for attribute in mesh.attributes if attribute.name.startswith(("frameop", "heat"))]
        found[obj.name] = {
            "made": {
                "settings": {name: getattr(mesh.frameop, name) for name in (*SETTINGS, "use_radius")},
                "attributes": {attribute.name: [attribute.domain, attribute.data_type] for attribute in own},
                "guides": [guide.curve.name for guide in mesh.frameop.guides],
                "children": {child["frameop_role"]: child.type for child in obj.children},
                "groups": [group.name for group in obj.vertex_groups],
                "modifiers": [[modifier.name, modifier.type] for modifier in obj.modifiers],
                "materials": [slot.material.name for slot in obj.material_slots if slot.material],
                "wavelength": round(mesh.get("frameop_wavelength", 0), 6),
                "corners": sorted({len(face.vertices) for face in mesh.polygons}),
                "is_hidden": obj.hide_render,
            },
            # Later versions may make other patterns and meshes, but must open these as they are.
            "computed": {
                "vertices": len(mesh.vertices),
                "values": {attribute.name: values_of(attribute) for attribute in own},
                "weights": [round(sum(item.weight for item in vertex.groups), 6) for vertex in mesh.vertices],
            },
        }
    return found

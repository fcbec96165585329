"""Renders the guide's picture with Cycles, in a Blender that has the extension.

blender --background --python tests/blender/render.py -- docs/images/blender.jpg
"""

import math
import sys
from pathlib import Path

import bmesh
import bpy
from bpy.types import Material, Object


def subdivided(levels: int) -> Object:
    obj = bpy.context.object
    obj.modifiers.new("Finer", "SUBSURF").levels = levels
    bpy.ops.object.modifier_apply(modifier="Finer")
    bpy.ops.object.shade_smooth()
    obj.data.frameop.curvature = 10
    return obj


def select_nearest(obj: Object, places: list[tuple[float, float, float]]) -> list[int]:
    """Selects the vertex nearest to each place, and makes the last the active one."""
    editable = bmesh.new()
    editable.from_mesh(obj.data)
    for element in (*editable.faces, *editable.edges, *editable.verts):
        element.select = False
    vertices = [min(editable.verts, key=lambda vertex: math.dist(vertex.co, place)) for place in places]
    for vertex in vertices:
        vertex.select = True
    editable.select_history.add(vertices[-1])
    editable.to_mesh(obj.data)
    return [vertex.index for vertex in vertices]


def paint(obj: Object, attribute: str) -> Material:
    material = bpy.data.materials.new(attribute)
    material.use_nodes = True
    source, shader = material.node_tree.nodes.new("ShaderNodeAttribute"), material.node_tree.nodes["Principled BSDF"]
    source.attribute_name = attribute
    material.node_tree.links.new(source.outputs["Color"], shader.inputs["Base Color"])
    obj.data.materials.append(material)
    return material


def eigenfunction(levels: int) -> None:
    bpy.ops.mesh.primitive_monkey_add(location=(-3, 0, 0), rotation=(0, 0, 0.3))
    obj = subdivided(levels)
    obj.data.frameop.mode_count = 160
    bpy.ops.frameop.eigenfunctions()
    obj.data.frameop.mode = 150
    paint(obj, "frameop_color")


def diffusion(levels: int) -> None:
    bpy.ops.mesh.primitive_torus_add(major_radius=0.9, minor_radius=0.42, rotation=(0.95, 0, 0))
    obj = subdivided(levels)
    hot, cold = select_nearest(obj, [(0.6, -0.8, 0.4), (-0.6, 0.6, 0.4)])
    heat = obj.data.attributes.new("heat", "FLOAT", "POINT")
    heat.data[hot].value, heat.data[cold].value = 1, -1
    settings = obj.data.frameop
    settings.target, settings.float_attribute, settings.anisotropy, settings.radius = "FLOAT", "heat", 3, 0.3
    bpy.ops.frameop.diffuse()
    paint(obj, "frameop_color")


def distance(levels: int) -> None:
    bpy.ops.mesh.primitive_monkey_add(location=(3, 0, 0), rotation=(0, 0, -0.3))
    obj = subdivided(levels)
    starts = [
        (side * x, y, z) for side in (-1, 1) for x, y, z in [(1.2, 0.4, 0.3), (0.7, -0.3, -0.1), (0.2, -0.7, -0.8)]
    ]
    select_nearest(obj, [*starts, (0, -0.6, 0.8)])
    obj.data.frameop.exponent = 1
    bpy.ops.frameop.distance()
    paint(obj, "frameop_color")
    obj.children[0].data.bevel_depth = 0.012


def render(path: Path, width: int = 1200, samples: int = 48, levels: int = 3) -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    for add in (eigenfunction, diffusion, distance):
        add(levels)
    bpy.ops.object.light_add(type="SUN", rotation=(1.15, 0, -0.45))
    bpy.context.object.data.energy, bpy.context.object.data.angle = 2.2, 0.4
    bpy.ops.object.camera_add(location=(0, -10, 0), rotation=(math.pi / 2, 0, 0))
    scene = bpy.context.scene
    scene.camera = bpy.context.object
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 9
    scene.world = bpy.data.worlds.new("Grey")
    scene.world.use_nodes = False
    scene.world.color = (0.3, 0.3, 0.32)
    scene.view_settings.view_transform = "Standard"
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", samples, False
    scene.render.resolution_x, scene.render.resolution_y = width, width * 3 // 10
    scene.render.image_settings.file_format = "JPEG" if path.suffix == ".jpg" else "PNG"
    scene.render.filepath = str(path.resolve())
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    render(Path(sys.argv[-1]))

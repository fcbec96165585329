"""Renders the guide's pictures with Cycles, in a Blender that has the extension.

blender --background --python tests/blender/render.py -- docs/images MESHES [PICTURE...]

MESHES is a folder with spot.obj and face.obj. By default all pictures are made.
"""

import math
import sys
from collections.abc import Callable
from pathlib import Path

import bmesh
import bpy
import numpy as np
from bpy.types import Material, Object

sys.path.append(str(Path(__file__).parent))
import shapes

ops = bpy.ops.frameop
Place = tuple[float, float, float]
# Ovals as the face is seen from the front: their centres, and half their widths and heights.
FACE_LOOPS = [(0.39, 0.64, 0.25, 0.14), (-0.39, 0.64, 0.25, 0.14), (0, -0.25, 0.44, 0.26)]


def suzanne(x: float) -> Object:
    bpy.ops.mesh.primitive_monkey_add(location=(x, 0, 0), rotation=(0, 0, -0.1 * x))
    bpy.ops.object.shade_smooth()
    bpy.context.object.modifiers.new("Finer", "SUBSURF").levels = 2
    return bpy.context.object


def torus(x: float) -> Object:
    sizes = {"major_radius": 0.85, "minor_radius": 0.42, "major_segments": 120, "minor_segments": 60}
    bpy.ops.mesh.primitive_torus_add(location=(x, 0, 0), rotation=(0.95, 0, 0), **sizes)
    bpy.ops.object.shade_smooth()
    return bpy.context.object


def material(obj: Object, color: Place = (0.8, 0.8, 0.8), attribute: str = "") -> Material:
    made = bpy.data.materials.new("Paint")
    if made.node_tree is None:
        made.use_nodes = True
    base = made.node_tree.nodes["Principled BSDF"].inputs["Base Color"]
    base.default_value = (*color, 1)
    if attribute:
        source = made.node_tree.nodes.new("ShaderNodeAttribute")
        source.attribute_name = attribute
        made.node_tree.links.new(source.outputs["Color"], base)
    obj.data.materials.append(made)
    return made


def show_edges(obj: Object, share: float = 0.003) -> None:
    obj.data.materials.clear()
    material(obj, (0.85, 0.75, 0.55))
    material(obj, (0.01, 0.03, 0.06))
    wires = obj.modifiers.new("Edges", "WIREFRAME")
    wires.thickness = share * max(obj.dimensions) / max(obj.scale)
    wires.use_replace, wires.use_even_offset, wires.use_boundary, wires.material_offset = False, False, True, 1


def imported(name: str, size: float) -> Object:
    """It stands upright around the origin, and has that height."""
    bpy.ops.wm.obj_import(filepath=str(Path(sys.argv[sys.argv.index("--") + 2], name)))
    obj = bpy.context.object
    bpy.ops.object.transform_apply()
    points = np.array([vertex.co for vertex in obj.data.vertices])
    points = (points - (points.min(axis=0) + points.max(axis=0)) / 2) * size / np.ptp(points[:, 2])
    obj.data.vertices.foreach_set("co", points.ravel())
    bpy.ops.object.shade_smooth()
    return obj


def add_group(obj: Object, name: str, weight_at: Callable[..., float]) -> None:
    group = obj.vertex_groups.new(name=name)
    for vertex in obj.data.vertices:
        group.add([vertex.index], min(max(weight_at(*vertex.co), 0), 1), "REPLACE")


def twin(obj: Object, x: float) -> Object:
    copy = obj.copy()
    copy.data, copy.location.x = obj.data.copy(), x
    bpy.context.collection.objects.link(copy)
    return copy


def select_nearest(obj: Object, places: list[Place]) -> list[int]:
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


def pattern() -> None:
    suzanne(-3)
    ops.pattern()
    suzanne(0)
    ops.pattern(pattern_kind="STRIPES")
    material(torus(3), (0.8, 0.45, 0.25))
    ops.pattern()
    ops.use_pattern(use="DISPLACEMENT")


def quads() -> None:
    suzanne(-3)
    ops.quad_mesh(symmetry="X")
    show_edges(bpy.context.object)
    bpy.ops.mesh.primitive_cylinder_add(radius=0.8, depth=1.7, end_fill_type="TRIFAN", rotation=(0.6, 0.3, 0))
    ops.quad_mesh(quad_count=800)
    show_edges(bpy.context.object, 0.006)
    torus(3)
    ops.quad_mesh(quad_count=800)
    show_edges(bpy.context.object, 0.005)


def steer() -> None:
    for x in (-3, 0, 3):
        bpy.ops.mesh.primitive_plane_add(size=2.4, location=(x, 0, 0), rotation=(math.pi / 2, 0, 0))
        plane = bpy.context.object
        if x >= 0:
            data = bpy.data.curves.new("Guide", "CURVE")
            data.dimensions, data.bevel_depth, points = "3D", 0.02, data.splines.new("POLY").points
            points.add(40)
            for step, point in enumerate(points):
                point.co = (x + (step - 20) / 19, -0.02, 0.2 * math.sin((step - 20) / 8), 1)
            bpy.context.collection.objects.link(guide := bpy.data.objects.new("Guide", data))
            material(guide, (1, 0.05, 0.3))
            guide.select_set(True)
            plane.data.frameop.align_boundary = False
            ops.add_curves()
        if x > 0:
            ops.quad_mesh(quad_count=400)
            show_edges(bpy.context.object, 0.006)
        else:
            ops.pattern(pattern_kind="STRIPES", waves=14)


def paint() -> None:
    obj = torus(-3)
    hot, cold = select_nearest(obj, [(0.6, -0.8, 0.4), (-0.6, 0.6, 0.4)])
    heat = obj.data.attributes.new("heat", "FLOAT", "POINT")
    heat.data[hot].value, heat.data[cold].value = 1, -1
    obj.data.frameop.curvature = 10
    ops.smooth(target="FLOAT", float_attribute="heat", anisotropy=3, radius=0.3)
    material(obj, attribute="frameop_color")

    obj = suzanne(0)
    bpy.ops.object.modifier_apply(modifier="Finer")
    spots = {(0, -0.6, 0.8): (0.9, 0.6, 0.05), (0, -0.8, -0.8): (0.7, 0.03, 0.1), (1.2, 0.4, 0.3): (0.02, 0.2, 0.7)}
    spots[-1.2, 0.4, 0.3] = (0.02, 0.5, 0.3)
    chosen = select_nearest(obj, list(spots))
    colors = obj.data.attributes.new("Paint", "FLOAT_COLOR", "POINT")
    for vertex, color in zip(chosen, spots.values(), strict=True):
        colors.data[vertex].color = (*color, 1)
    ops.fill()
    material(obj, attribute="Paint")

    obj = suzanne(3)
    bpy.ops.object.modifier_apply(modifier="Finer")
    starts = [
        (side * x, y, z) for side in (-1, 1) for x, y, z in [(1.2, 0.4, 0.3), (0.7, -0.3, -0.1), (0.2, -0.7, -0.8)]
    ]
    select_nearest(obj, [*starts, (0, -0.6, 0.8)])
    obj.data.frameop.curvature = 10
    ops.distance(exponent=1)
    material(obj, attribute="frameop_color")
    obj.children[0].data.bevel_depth = 0.012


def carried() -> None:
    obj = imported("spot.obj", 2.6)
    obj.data.materials.clear()
    tree, image = material(obj).node_tree, bpy.data.images.new("Checker", 1024, 1024)
    image.generated_type, (node := tree.nodes.new("ShaderNodeTexImage")).image = "COLOR_GRID", image
    tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs[0])
    obj.location.x, obj.rotation_euler.z = -3, -2.2
    ops.quad_mesh(quad_count=1500, hide_original=False)
    bpy.context.object.location.x = 0
    show_edges(twin(bpy.context.object, 3))


def loops() -> None:
    obj, angles = imported("face.obj", 4.2), np.linspace(0, 2 * np.pi, 48)
    add_group(obj, "Face", lambda x, y, z: 3 * (1.05 - math.hypot(x, (z - 0.25) / 1.15)) * (y < 0))
    for x, z, width, height in FACE_LOOPS:
        starts = [(x + width * math.cos(angle), -9, z + height * math.sin(angle)) for angle in angles]
        sys.modules["bl_ext.user_default.frameop"].jobs.guides.add_stroke(
            obj, np.array([obj.ray_cast(start, (0, 1, 0))[1] for start in starts])
        )
        obj.data.frameop.guides[-1].is_loop = True
    ops.quad_mesh(symmetry="X", density_group="Face")
    quads = bpy.context.object
    quads.location.x, quads.rotation_euler.z = -2.2, 0.25
    smooth = twin(quads, 2.2)
    smooth.data.materials.clear()
    material(smooth, (0.85, 0.75, 0.55))
    smooth.modifiers.new("Finer", "SUBSURF")
    show_edges(quads, 0.002)


def uses() -> None:
    obj = shapes.figure()
    shapes.pose(obj)
    ops.pattern(pattern_kind="STRIPES", across=True, waves=24)
    ops.use_pattern(use="IMAGE")
    rig = obj.find_armature()
    rig.location, rig.scale, rig.rotation_euler.z = (-2.6, 0, -1.8), (2, 2, 2), -0.3
    for x, use, tilt in ((0.6, "DISPLACEMENT", -0.5), (3.1, "CURVES", 0.2)):
        obj = shapes.vase(24)
        bpy.ops.object.shade_smooth()
        material(obj, (0.8, 0.45, 0.25))
        add_group(obj, "Wall", lambda x, y, z: 4 * (z - 0.1))
        obj.location, obj.scale, obj.rotation_euler.x = (x, 0, -1.4), (1.2, 1.2, 1.2), tilt
        ops.pattern(pattern_kind="STRIPES", waves=20, mask_group="Wall", across=use == "CURVES")
        ops.use_pattern(use=use)


def render(fill: Callable[[], object], path: Path, width: int = 1000, samples: int = 24, aspect: float = 0.3) -> None:
    """The camera looks along Y at what `fill` makes, and sees 9 units across."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    fill()
    bpy.ops.object.light_add(type="SUN", rotation=(1.15, 0, -0.45))
    bpy.context.object.data.energy, bpy.context.object.data.angle = 2.2, 0.4
    bpy.ops.object.camera_add(location=(0, -10, 0), rotation=(math.pi / 2, 0, 0))
    scene = bpy.context.scene
    scene.camera = bpy.context.object
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 9
    scene.world = bpy.data.worlds.new("Grey")
    scene.world.color = (0.3, 0.3, 0.32)
    if scene.world.node_tree is not None:
        scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (*scene.world.color, 1)
    scene.view_settings.view_transform = "Standard"
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", samples, False
    scene.render.resolution_x, scene.render.resolution_y = width, round(width * aspect)
    scene.render.image_settings.file_format = "JPEG" if path.suffix == ".jpg" else "PNG"
    scene.render.filepath = str(path.resolve())
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    folder, _, *wanted = sys.argv[sys.argv.index("--") + 1 :]
    for job, aspect in {
        pattern: 0.3,
        quads: 0.3,
        steer: 0.3,
        paint: 0.3,
        carried: 0.33,
        loops: 0.5,
        uses: 0.45,
    }.items():
        if job.__name__ in wanted or not wanted:
            render(job, Path(folder) / f"blender-{job.__name__}.jpg", aspect=aspect)

"""What a modeller makes, and expects each button to work on."""

import bpy
import numpy as np
from bpy.types import Object


def cube() -> Object:
    bpy.ops.mesh.primitive_cube_add()
    return bpy.context.object


def tall_cylinder() -> Object:
    bpy.ops.mesh.primitive_cylinder_add(radius=60, depth=500, end_fill_type="TRIFAN")
    return bpy.context.object


def small_plane() -> Object:
    bpy.ops.mesh.primitive_plane_add(size=0.01)
    return bpy.context.object


def subdivided_suzanne() -> Object:
    bpy.ops.mesh.primitive_monkey_add()
    bpy.ops.object.shade_smooth()
    bpy.context.object.modifiers.new("Subdivision", "SUBSURF").levels = 2
    return bpy.context.object


def split_sphere() -> Object:
    bpy.ops.mesh.primitive_uv_sphere_add(enter_editmode=True)
    bpy.ops.mesh.edge_split()
    bpy.ops.object.mode_set(mode="OBJECT")
    return bpy.context.object


def uneven_ball() -> Object:
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=3)
    bpy.context.object.scale = (3, 1, 0.6)
    return bpy.context.object


def vase(rings: int = 12) -> Object:
    """Its base is one flat face at height zero, and its top is open."""
    bpy.ops.mesh.primitive_circle_add(vertices=4 * rings, fill_type="NGON")
    obj, heights = bpy.context.object, np.linspace(0, 2.4, rings + 1)
    rim = np.array([vertex.co for vertex in obj.data.vertices])
    radii, count = 0.62 + 0.25 * np.sin(2.4 * heights - 0.3), len(rim)
    points = [point * radius + (0, 0, height) for radius, height in zip(radii, heights, strict=True) for point in rim]
    walls = [
        (ring + step, ring + (step + 1) % count, ring + count + (step + 1) % count, ring + count + step)
        for ring in range(0, rings * count, count)
        for step in range(count)
    ]
    obj.data.clear_geometry()
    obj.data.from_pydata(points, [], [range(count)[::-1], *walls])
    obj.name = "Vase"
    return obj


def figure(levels: int = 2) -> Object:
    """It is symmetric and has UVs, and its armature deforms it by Blender's automatic weights."""
    joints = {"hips": (0, 0, 0.95), "chest": (0, 0, 1.35), "neck": (0, 0, 1.55), "head": (0, 0, 1.8)}
    limbs = {"elbow": (0.45, 0, 1.35), "wrist": (0.8, 0, 1.35), "knee": (0.16, 0, 0.5), "ankle": (0.18, 0, 0.03)}
    bones = {"Spine": ("hips", "chest"), "Neck": ("chest", "neck"), "Head": ("neck", "head")}
    for side, sign in ((".L", 1), (".R", -1)):
        joints |= {name + side: (sign * x, y, z) for name, (x, y, z) in limbs.items()}
        bones |= {"Arm" + side: ("chest", "elbow" + side), "Forearm" + side: ("elbow" + side, "wrist" + side)}
        bones |= {"Thigh" + side: ("hips", "knee" + side), "Shin" + side: ("knee" + side, "ankle" + side)}
    bpy.ops.object.add(type="ARMATURE", enter_editmode=True)
    rig, made = bpy.context.object, {}
    for name, (head, tail) in bones.items():
        made[tail] = bone = rig.data.edit_bones.new(name)
        bone.head, bone.tail, bone.parent = joints[head], joints[tail], made.get(head)
    bpy.ops.object.mode_set(mode="OBJECT")

    bpy.ops.object.add(type="MESH")
    obj, order = bpy.context.object, list(joints)
    obj.name = "Figure"
    obj.data.from_pydata(list(joints.values()), [[order.index(end) for end in ends] for ends in bones.values()], [])
    obj.modifiers.new("Skin", "SKIN").use_smooth_shade = True
    radii = {"hips": 0.17, "chest": 0.19, "neck": 0.07, "head": 0.14, "elbow": 0.07, "knee": 0.1}
    for name, vertex in zip(order, obj.data.skin_vertices[0].data, strict=True):
        vertex.radius = [radii.get(name.partition(".")[0], 0.06)] * 2
    obj.modifiers.new("Finer", "SUBSURF").levels = levels
    bpy.ops.object.convert()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.symmetrize(threshold=0.002)
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.uv.smart_project(island_margin=0.02)
    bpy.ops.object.mode_set(mode="OBJECT")
    with bpy.context.temp_override(active_object=rig, object=rig, selected_editable_objects=[obj, rig]):
        bpy.ops.object.parent_set(type="ARMATURE_AUTO")
    return obj


def pose(obj: Object) -> None:
    """Bends the figure's limbs."""
    for name, angles in {
        "Arm.L": (0.5, 0, 0),
        "Forearm.L": (1, 0, 0),
        "Arm.R": (-0.8, 0, 0),
        "Thigh.L": (0, 0, -0.5),
    }.items():
        bone = obj.find_armature().pose.bones[name]
        bone.rotation_mode, bone.rotation_euler = "XYZ", angles


SHAPES = {
    "cube": cube,
    "cylinder": tall_cylinder,
    "plane": small_plane,
    "suzanne": subdivided_suzanne,
    "sphere": split_sphere,
    "uneven": uneven_ball,
}

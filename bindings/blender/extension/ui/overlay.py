# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws previews and guides over the 3D view.

Blender's own way to show colours is to make them the active attribute, which brushes paint on and exporters write.
Drawing them here leaves that attribute, and the view's shading, to the user.
"""

from typing import Any, cast

import bpy
import gpu
import numpy as np
from bpy.types import Mesh, Object
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from .. import names
from ..jobs import guides
from ..results import colors, edits
from ..scene import layers
from ..scene.arrays import Array, read
from ..scene.surface import mesh_of, settings_of

# The modes in which previews are drawn. In the others they would hide what the brush does.
PREVIEW_MODES = ("OBJECT", "EDIT")
# The points of the guide that is being drawn, in world space.
sketch: list[Any] = []

_GUIDE_COLOR, _GUIDE_WIDTH = (1.0, 0.1, 0.45, 1.0), 3
# How far faces and lines are drawn in front of the surface, as shares of their distance from the eye.
_FACE_LIFT, _LINE_LIFT = 4e-4, 6e-3
# In Edit Mode the vertices and the selection must show through.
_EDIT_OPACITY = 0.7

# Blender translates these for Metal, where version 4.4 cannot make a `mat3` of a `mat4`.
_VERTEX_SOURCE = """
void main() {
  gl_Position = projection * vec4(position, 1.0);
  tint = color;
  facing = (turn * vec4(normal, 0.0)).xyz;
}"""
_FRAGMENT_SOURCE = """
void main() {
  float light = abs(dot(normalize(facing), normalize(vec3(-0.25, 0.4, 1.0))));
  result = vec4(tint.rgb * (0.15 + 0.75 * light * light), tint.a);
}"""

# The type stubs of this module are wrong.
_gpu: Any = gpu
_shader: Any = None
_handle: Any = None
# For each object's session number, its batches by what they show.
_batches: dict[int, dict[str, Any]] = {}


def register() -> None:
    global _handle
    _handle = bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW")


def unregister() -> None:
    global _shader
    bpy.types.SpaceView3D.draw_handler_remove(_handle, "WINDOW")
    _shader = None
    _batches.clear()


def forget_changed(_: Any, depsgraph: Any) -> None:
    for update in depsgraph.updates if _batches and depsgraph.mode == "VIEWPORT" else ():
        if update.is_updated_geometry:
            _batches.pop(update.id.original.session_uid, None)


def forget_all(*_: Any) -> None:
    _batches.clear()


def preview_faces(mesh: Mesh, preview: str, hides: bool) -> dict[str, Array] | None:
    """The position, normal and colour at each corner of each triangle, if the mesh has that preview."""
    name = names.PATTERN if preview == "PATTERN" else names.COLOR
    if layers.kind(mesh, name) != edits.kind_of(name):
        return None
    tints = colors.pattern(layers.get(mesh, name)) if preview == "PATTERN" else layers.get(mesh, name)
    corners = read(mesh.loop_triangles, "loops", np.int32, 3)
    if hides:
        corners = corners[~read(mesh.polygons, "hide", bool)[read(mesh.loop_triangles, "polygon_index", np.int32)]]
        tints = tints * (1, 1, 1, _EDIT_OPACITY)
    vertices = read(mesh.loops, "vertex_index", np.int32)[corners.ravel()]
    return {
        "position": read(mesh.vertices, "co", np.float32, 3)[vertices],
        "normal": read(mesh.corner_normals, "vector", np.float32, 3)[corners.ravel()],
        "color": tints[vertices].astype(np.float32),
    }


def guide_lines(mesh: Mesh, is_curve: bool) -> Array:
    """The ends of the lines to draw. A curve with faces is seen without them."""
    if is_curve:
        return guides.ends_of(mesh, slice(0 if mesh.polygons else None)).reshape(-1, 3)
    is_marked = layers.kind(mesh, names.GUIDE) == edits.kind_of(names.GUIDE)
    return guides.ends_of(mesh, layers.get(mesh, names.GUIDE) if is_marked else slice(0)).reshape(-1, 3)


def _batch(obj: Object, shown: str) -> Any:
    batches = _batches.setdefault(obj.session_uid, {})
    key = f"{shown} {obj.mode}"
    if key not in batches:
        evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
        mesh, batches[key] = evaluated.to_mesh(), None
        if mesh and shown == "GUIDES" and len(lines := guide_lines(mesh, obj.type == "CURVE")):
            batches[key] = batch_for_shader(_line_shader(), "LINES", {"pos": lines})
        elif mesh and shown != "GUIDES" and (faces := preview_faces(mesh, shown, obj.mode == "EDIT")):
            batches[key] = batch_for_shader(_face_shader(), "TRIS", faces) if len(faces["color"]) else None
        evaluated.to_mesh_clear()
    return batches[key]


def _line_shader() -> Any:
    return gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")


def _face_shader() -> Any:
    global _shader
    if _shader is None:
        between = _gpu.types.GPUStageInterfaceInfo("frameop_preview")
        between.smooth("VEC4", "tint")
        between.smooth("VEC3", "facing")
        info = _gpu.types.GPUShaderCreateInfo()
        info.push_constant("MAT4", "projection")
        info.push_constant("MAT4", "turn")
        for place, (kind, name) in enumerate([("VEC3", "position"), ("VEC3", "normal"), ("VEC4", "color")]):
            info.vertex_in(place, kind, name)
        info.vertex_out(between)
        info.fragment_out(0, "VEC4", "result")
        info.vertex_source(_VERTEX_SOURCE)
        info.fragment_source(_FRAGMENT_SOURCE)
        _shader = _gpu.shader.create_from_info(info)
    return _shader


def _lifted(view: Any, lift: float) -> Any:
    """The view's projection, with everything nearer to the eye but in the same place on the screen."""
    projection = view.window_matrix.copy()
    projection[2][3] += lift * (projection[2][3] if view.is_perspective else projection[2][2] * view.view_distance)
    return projection


def _draw() -> None:
    context: Any = bpy.context
    space, view = context.space_data, context.region_data
    if not space.overlay.show_overlays:
        return
    gpu.state.depth_test_set("LESS_EQUAL")
    gpu.state.blend_set("ALPHA")
    try:
        if space.shading.type == "MATERIAL" or (space.shading.type == "SOLID" and not space.shading.show_xray):
            for obj in context.visible_objects:
                if obj.type == "MESH" and obj.mode in PREVIEW_MODES and settings_of(mesh_of(obj)).preview != "NONE":
                    _draw_preview(obj, view)
        _draw_guides(context.object, context.region, view)
    finally:
        gpu.state.blend_set("NONE")
        gpu.state.depth_test_set("NONE")


def _draw_preview(obj: Object, view: Any) -> None:
    if obj.display_type in ("SOLID", "TEXTURED") and (batch := _batch(obj, settings_of(mesh_of(obj)).preview)):
        shader, to_eye = _face_shader(), view.view_matrix @ obj.matrix_world
        shader.bind()
        shader.uniform_float("projection", _lifted(view, _FACE_LIFT) @ to_eye)
        shader.uniform_float("turn", to_eye.inverted_safe().transposed())
        batch.draw(shader)


def _draw_guides(obj: Object | None, region: Any, view: Any) -> None:
    if obj is None or obj.type != "MESH" or not obj.visible_get():
        return
    mesh, shader = mesh_of(obj), _line_shader()
    owners = [obj] * (names.GUIDE in mesh.attributes) + [
        each for each in guides.curves(mesh).values() if each.visible_get()
    ]
    drawn = [(each.matrix_world, _batch(each, "GUIDES")) for each in owners if settings_of(mesh).show_guides]
    if len(sketch) > 1:
        drawn.append((Matrix.Identity(4), batch_for_shader(shader, "LINE_STRIP", {"pos": sketch})))
    for matrix, batch in drawn:
        if batch is not None:
            with _gpu.matrix.push_pop(), _gpu.matrix.push_pop_projection():
                gpu.matrix.load_projection_matrix(_lifted(view, _LINE_LIFT))
                gpu.matrix.multiply_matrix(matrix)
                shader.bind()
                shader.uniform_float("viewportSize", (region.width, region.height))
                shader.uniform_float("lineWidth", _GUIDE_WIDTH * cast(Any, bpy.context.preferences).system.pixel_size)
                shader.uniform_float("color", _GUIDE_COLOR)
                batch.draw(shader)

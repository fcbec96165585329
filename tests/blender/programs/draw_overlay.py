"""Draws a preview and a guide on a square that is seen from above, and saves the pixels in the file named last.

In a window, Blender calls the overlay as it draws its 3D view. Blender as a Python module has no window, but it lends
its graphics context to a render engine, which then stands in for the view.
"""

import os
import sys
import traceback
from types import SimpleNamespace

import bpy
import gpu
import numpy as np
from mathutils import Matrix

SIDE = 64


def fill_scene() -> None:
    """The left half is green and the right half blue, and the guide runs across the middle."""
    for obj in list(bpy.data.objects):
        bpy.data.objects.remove(obj)
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=8, y_subdivisions=8, size=2)
    mesh = bpy.context.object.data
    for vertex, item in zip(mesh.vertices, mesh.attributes.new("frameop_color", "FLOAT_COLOR", "POINT").data):
        item.color = (0, 1, 0, 1) if vertex.co.x < 0 else (0, 0, 1, 1)
    for edge, item in zip(mesh.edges, mesh.attributes.new("frameop_guide", "BOOLEAN", "EDGE").data):
        item.value = all(abs(mesh.vertices[end].co.y) < 0.01 for end in edge.vertices)
    mesh.frameop.preview = "RESULT"


def save_and_end(x: int, y: int, width: int, height: int) -> None:
    pixels = gpu.state.active_framebuffer_get().read_color(x, y, width, height, 4, 0, "FLOAT")
    np.save(sys.argv[-1], pixels.to_list())
    os._exit(0)


def in_window() -> None:
    def after_overlay() -> None:
        region = bpy.context.region
        side = min(region.width, region.height)
        save_and_end((region.width - side) // 2, (region.height - side) // 2, side, side)

    space = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D").spaces.active
    space.overlay.show_axis_x = space.overlay.show_axis_y = space.overlay.show_cursor = False
    view = space.region_3d
    view.view_rotation, view.view_location, view.view_distance = (1, 0, 0, 0), (0, 0, 0), 1
    bpy.types.SpaceView3D.draw_handler_add(after_overlay, (), "WINDOW", "POST_VIEW")


class StandIn(bpy.types.RenderEngine):
    bl_idname, bl_label, bl_use_gpu_context = "STAND_IN", "Stand-In", True

    def render(self, _: object) -> None:
        overlay, obj = sys.modules["bl_ext.user_default.frameop"].ui.overlay, bpy.data.objects["Grid"]
        same = Matrix.Identity(4)
        view = SimpleNamespace(view_matrix=same, window_matrix=same, is_perspective=False, view_distance=1)
        screen = gpu.types.GPUOffScreen(SIDE, SIDE)
        with screen.bind():
            gpu.state.active_framebuffer_get().clear(color=(0, 0, 0, 1))
            gpu.matrix.load_matrix(same)
            gpu.state.blend_set("ALPHA")
            overlay._draw_preview(obj, view)
            overlay._draw_guides(obj, screen, view)
            save_and_end(0, 0, SIDE, SIDE)


try:
    zipped = os.environ["FRAMEOP_BLENDER_ZIP"]
    bpy.ops.extensions.package_install_files(filepath=zipped, repo="user_default", enable_on_install=True)
    fill_scene()
    if bpy.app.background:
        bpy.utils.register_class(StandIn)
        bpy.ops.object.camera_add()
        bpy.context.scene.camera, bpy.context.scene.render.engine = bpy.context.object, StandIn.bl_idname
        bpy.ops.render.render()
        raise RuntimeError("nothing was drawn")
    in_window()
except Exception:
    traceback.print_exc()
    os._exit(1)

"""Starts the jobs as their buttons do, in a Blender with a window, whose event loop then runs them."""

import os
import sys
import traceback
from collections.abc import Iterator

import bpy

ops, PAUSE_SECONDS = bpy.ops.frameop, 0.1


def pressed(operator: object, **given: object) -> Iterator[None]:
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
        assert operator("INVOKE_DEFAULT", True, **given) == {"RUNNING_MODAL"}
    yield
    while addon.jobs.lifecycle.Run.current is not None:
        yield


def session() -> Iterator[None]:
    objects = bpy.context.view_layer.objects
    # This closes the splash screen.
    window.event_simulate("ESC", "PRESS")
    yield
    yield from pressed(ops.quad_mesh, quad_count=50)
    assert {each.name for each in objects.selected} == {"Cube Quads", "Icosphere Quads"}
    objects["Cube Quads"].select_set(False)
    yield from pressed(ops.pattern, waves=3)
    yield from pressed(ops.use_pattern, use="IMAGE")
    assert not objects["Icosphere Quads"].data.uv_layers
    window.event_simulate("RET", "PRESS")
    while objects.active.name != "Icosphere Quads":
        yield
    assert objects.active.data.uv_layers and "Icosphere Quads Pattern" in bpy.data.images
    print("All buttons worked", flush=True)


def advance() -> float:
    try:
        next(steps)
    except StopIteration:
        os._exit(0)
    except Exception:
        traceback.print_exc()
        os._exit(1)
    return PAUSE_SECONDS


bpy.ops.extensions.package_install_files(
    filepath=os.environ["FRAMEOP_BLENDER_ZIP"], repo="user_default", enable_on_install=True
)
addon, window, steps = sys.modules["bl_ext.user_default.frameop"], bpy.context.window, session()
bpy.ops.mesh.primitive_ico_sphere_add(location=(3, 0, 0), calc_uvs=False)
bpy.data.objects["Cube"].select_set(True)
bpy.app.timers.register(advance, first_interval=PAUSE_SECONDS)

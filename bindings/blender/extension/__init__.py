# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame field operators for Blender. The `frameop` package does the mathematics, in a process of its own."""

from typing import Any

import bpy

from . import settings
from .jobs import copies, lifecycle
from .operators import computing, steering
from .process import client
from .results import children, exports
from .ui import overlay, panels

_CLASSES = (settings.Guide, settings.Settings, *computing.CLASSES, *steering.CLASSES, *panels.CLASSES)
_OWNERS: tuple[Any, ...] = (bpy.types.Mesh, bpy.types.Curve)
_HANDLERS = (
    ("depsgraph_update_post", copies.forget_deleted),
    ("depsgraph_update_post", children.remove_stranded),
    ("depsgraph_update_post", overlay.forget_changed),
    ("frame_change_post", overlay.forget_changed),
    *((event, overlay.forget_all) for event in ("load_post", "undo_post", "redo_post")),
)

# Blender's glTF exporter looks for this name in each add-on.
glTF2ExportUserExtension = exports.PreviewFilter


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for owner in _OWNERS:
        owner.frameop = bpy.props.PointerProperty(type=settings.Settings)  # type: ignore[func-returns-value]
    for event, handler in _HANDLERS:
        getattr(bpy.app.handlers, event).append(bpy.app.handlers.persistent(handler))
    overlay.register()


def unregister() -> None:
    if lifecycle.Run.current is not None:
        lifecycle.Run.current.close()
    client.stop()
    overlay.unregister()
    for event, handler in _HANDLERS:
        getattr(bpy.app.handlers, event).remove(handler)
    for owner in _OWNERS:
        del owner.frameop
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)

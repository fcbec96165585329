# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame field operators for Blender. The `frameop` package does the mathematics, in a process of its own."""

import bpy

from . import operators, panels, run, settings, solver

_CLASSES = (settings.Settings, *operators.CLASSES, *panels.CLASSES)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.Mesh.frameop = bpy.props.PointerProperty(type=settings.Settings)  # type: ignore[attr-defined, func-returns-value]


def unregister() -> None:
    if run.Run.current is not None:
        run.Run.current.close()
    solver.stop()
    del bpy.types.Mesh.frameop  # type: ignore[attr-defined]
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)

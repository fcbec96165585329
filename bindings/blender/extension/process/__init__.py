# SPDX-License-Identifier: GPL-3.0-or-later
"""The solver process: `worker` runs in it, and `client` is Blender's end. Nothing here imports `bpy`."""

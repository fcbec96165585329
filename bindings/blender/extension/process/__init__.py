# SPDX-License-Identifier: GPL-3.0-or-later
"""The solver process: `client` is Blender's end, and the other modules run in it. Nothing here imports `bpy`."""

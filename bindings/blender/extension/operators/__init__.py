# SPDX-License-Identifier: GPL-3.0-or-later
"""The operators in `bpy.ops.frameop`, which buttons and scripts call."""

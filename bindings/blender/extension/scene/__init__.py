# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads and writes Blender's meshes as arrays, in whatever mode the user is. It knows nothing of results."""

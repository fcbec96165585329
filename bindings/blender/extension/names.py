# SPDX-License-Identifier: GPL-3.0-or-later
"""What the add-on's data is called. Files, node trees and materials hold these names, so none may ever change."""

import re

# Attributes.
COLOR = "frameop_color"
DISTANCE = "frameop_distance"
FIELD = "frameop_field"
FIELD_WEIGHT = "frameop_field_weight"
GUIDE = "frameop_guide"
MODE = "frameop_mode"
PATTERN = "frameop_pattern"
PATTERN_COLOR = "frameop_pattern_color"
SINGULARITY = "frameop_singularity"

# The hidden attribute of a pattern's copy that has the vertices as they were without shape keys.
BASIS = ".frameop_basis"

# The vertex group, and the material and the modifier, that put a pattern to use.
PATTERN_WEIGHTS = "frameop_pattern_weights"
PATTERN_USE = "Frame Field Pattern"

# Custom properties of the mesh.
EIGENVALUES = "frameop_eigenvalues"
PATTERN_KIND = "frameop_pattern_kind"
WAVELENGTH = "frameop_wavelength"

# A custom property of the screen, which undo leaves alone as it does the views: what they were coloured by before they
# showed a pattern.
SHADING = "frameop_shading"

# A custom property of meshes, child objects and images, with the fingerprints of what the add-on wrote there.
MADE = "frameop_made"

# A custom property of child objects and materials, and its values.
ROLE = "frameop_role"
CRESTS = "CRESTS"
CROSSES = "CROSSES"
IMAGE = "IMAGE"
PATHS = "PATHS"
STROKE = "STROKE"


def mode(index: int) -> str:
    return f"{MODE}_{index}"


def is_mode(name: str) -> bool:
    return re.fullmatch(rf"{MODE}_\d+", name) is not None


def is_result(name: str) -> bool:
    return name in (COLOR, DISTANCE, FIELD, FIELD_WEIGHT, MODE, PATTERN, SINGULARITY) or is_mode(name)


def shadow(name: str) -> str:
    """The hidden attribute that tells whether the attribute `name` was edited."""
    return f".{name}"


def edited(name: str) -> str:
    """What a result is called once the user has made it theirs."""
    return name.replace("frameop", "edited", 1)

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
SINGULARITY = "frameop_singularity"

# A custom property of the mesh.
EIGENVALUES = "frameop_eigenvalues"

# A custom property of child objects, and its values.
ROLE = "frameop_role"
CROSSES = "CROSSES"
PATHS = "PATHS"


def mode(index: int) -> str:
    return f"{MODE}_{index}"


def is_mode(name: str) -> bool:
    return re.fullmatch(rf"{MODE}_\d+", name) is not None


def is_result(name: str) -> bool:
    return name in (COLOR, DISTANCE, FIELD, FIELD_WEIGHT, MODE, SINGULARITY) or is_mode(name)

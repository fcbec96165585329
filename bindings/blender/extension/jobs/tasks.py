# SPDX-License-Identifier: GPL-3.0-or-later
"""What a job hands over to be run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bpy.types import Object

# What was done, and then the warnings.
Outcome = list[str]
Store = Callable[[Object, Any], Outcome]


@dataclass(frozen=True)
class Task:
    # For `worker.reply_to`.
    request: dict[str, Any]
    # Stores the answer. It is given the object anew, since undo may have replaced it.
    store: Store

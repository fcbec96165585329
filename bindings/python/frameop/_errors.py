"""What the package raises and warns with."""

from __future__ import annotations

import enum
import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class Status(enum.IntEnum):
    """What kind of thing went wrong. The numbers are those of the C API."""

    INVALID_ARGUMENT = 1
    INVALID_MESH = 2
    INVALID_FIELD = 3
    UNDETERMINED = 4
    NOT_CONVERGED = 5
    OUT_OF_MEMORY = 6
    CANCELLED = 7
    IO_ERROR = 8
    INVALID_FILE = 9
    INVALID_HANDLE = 10
    BUSY = 11
    INTERNAL_ERROR = 12

    @classmethod
    def _missing_(cls, value: object) -> Status | None:
        # A newer library, named by FRAMEOP_LIBRARY, may have more codes.
        return cls.INTERNAL_ERROR if isinstance(value, int) and value > cls.INTERNAL_ERROR else None


class Error(Exception):
    """A failed call. The message names the cause and the place, and `status` its kind."""

    __module__ = "frameop"

    def __init__(self, message: str, status: Status = Status.INVALID_ARGUMENT) -> None:
        super().__init__(message)
        self.status = status


class WarningKind(enum.IntEnum):
    """What a warning is about. The numbers are those of the C API, whose header describes each."""

    __module__ = "frameop"

    UNKNOWN = 0
    INACCURATE = 1
    FEATURE_LOST = 2
    BAD_ELEMENTS = 3
    TARGET_MISSED = 4
    SPURIOUS_MODES = 5
    MESH_REPAIRED = 6
    OPEN_SEAM = 7
    PINHOLE = 8
    NON_MANIFOLD = 9
    DISCONNECTED = 10
    DEGENERATE_FIELD = 11
    FIELD_CHANGED = 12
    DATA_SKIPPED = 13
    AMBIGUOUS_INPUT = 14

    @classmethod
    def _missing_(cls, value: object) -> WarningKind | None:
        # A newer library may have more kinds too.
        return cls.UNKNOWN if isinstance(value, int) and value > max(cls) else None


class Warning(UserWarning):
    """Something that was worked around or fell short. Act on its `kind`, since the wording may change."""

    __module__ = "frameop"

    def __init__(self, *message: object, kind: WarningKind = WarningKind.UNKNOWN) -> None:
        super().__init__(*message)
        self.kind = kind


def warn(issued: Iterable[Warning]) -> None:
    """Issues warnings as from the nearest caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for warning in issued:
        warnings.warn(warning, stacklevel=level)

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


class Warning(UserWarning):
    """Something in the input that was worked around."""

    __module__ = "frameop"


def warn(messages: Iterable[str]) -> None:
    """Issues warnings as from the nearest caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, Warning, stacklevel=level)

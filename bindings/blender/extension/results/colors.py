# SPDX-License-Identifier: GPL-3.0-or-later
"""Colour maps, from a value at each vertex to linear RGBA."""

import numpy as np

from ..scene.arrays import Array

# Evenly spaced stops.
_BLUE_WHITE_RED = np.array(
    [(0.01, 0.06, 0.35), (0.1, 0.35, 0.7), (0.9, 0.9, 0.88), (0.85, 0.25, 0.09), (0.4, 0.01, 0.02)]
)
_DARK_TO_LIGHT = np.array(
    [(0.02, 0.01, 0.1), (0.02, 0.15, 0.35), (0.03, 0.42, 0.3), (0.45, 0.7, 0.1), (1.0, 0.9, 0.45)]
)
_GREY = (0.2, 0.2, 0.2, 1.0)
_BANDS = 8
# A pattern's troughs and crests, and the value at which it reaches them.
PATTERN = np.array([(0.015, 0.09, 0.2), (0.92, 0.78, 0.52)])
PATTERN_EDGE = 0.6
# Enough that neighbouring shades of a pattern differ by less than a byte's step.
_SHADES = 2048


def _between(stops: Array, shares: Array) -> Array:
    places = np.linspace(0, 1, len(stops))
    return np.column_stack([*(np.interp(shares, places, channel) for channel in stops.T), np.ones(len(shares))])


def ramp(shares: Array) -> Array:
    """Dark at 0 and light at 1."""
    return _between(_DARK_TO_LIGHT, shares)


def signed(values: Array) -> Array:
    """Blue below zero, white at it and red above."""
    return _between(_BLUE_WHITE_RED, 0.5 + 0.5 * values / (np.abs(values).max(initial=0) or 1))


def pattern(values: Array) -> Array:
    return _between(PATTERN, 0.5 + 0.5 * values / PATTERN_EDGE)


def pattern_in_srgb(values: Array) -> Array:
    """As an image of bytes holds the colours. An image has many values, so they are looked up in a table."""
    linear = pattern(np.linspace(-PATTERN_EDGE, PATTERN_EDGE, _SHADES))
    table = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear).astype(np.float32)
    return np.asarray(table[np.rint((0.5 + 0.5 * values / PATTERN_EDGE).clip(0, 1) * (_SHADES - 1)).astype(int)])


def distances(values: Array) -> Array:
    """Light at the source and dark far from it, in bands that show the level sets. What is out of reach is grey."""
    reached = np.isfinite(values)
    shares = np.where(reached, values, 0) / (values[reached].max() or 1)
    banded = ramp(1 - shares)
    banded[:, :3] *= 0.75 + 0.25 * np.cos(2 * np.pi * _BANDS * shares)[:, np.newaxis]
    return np.where(reached[:, np.newaxis], banded, _GREY)

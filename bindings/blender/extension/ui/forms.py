# SPDX-License-Identifier: GPL-3.0-or-later
"""Rows of settings that the sidebar and Adjust Last Operation both show. `source` is the settings or an operator."""

from typing import Any


def split(owner: Any) -> Any:
    """The layout of a panel or an operator, with labels beside their values."""
    owner.layout.use_property_split, owner.layout.use_property_decorate = True, False
    return owner.layout


def column(layout: Any, source: Any, *keys: str, is_active: bool = True) -> None:
    rows = layout.column(align=True)
    rows.active = is_active
    for key in keys:
        rows.prop(source, key)


def optional(layout: Any, source: Any, switch: str, value: str, heading: str) -> None:
    row = layout.row(align=True, heading=heading)
    row.prop(source, switch, text="")
    dimmed = row.row(align=True)
    dimmed.active = getattr(source, switch)
    dimmed.prop(source, value, text="")


def _count_or_length(layout: Any, source: Any, count: str, length: str) -> None:
    rows = layout.column(align=True)
    column(rows, source, count, is_active=not getattr(source, length))
    column(rows, source, length, is_active=bool(getattr(source, length)))


def pattern(layout: Any, source: Any) -> None:
    layout.row().prop(source, "pattern_kind", expand=True)
    if source.pattern_kind == "STRIPES":
        layout.prop(source, "across")
    _count_or_length(layout, source, "waves", "wavelength")
    layout.prop(source, "seed")


def quads(layout: Any, source: Any) -> None:
    _count_or_length(layout, source, "quad_count", "edge_length")
    optional(layout, source, "keep_sharp", "crease_angle", "Keep Sharp")
    layout.row().prop(source, "symmetry", expand=True)


def quad_details(layout: Any, source: Any) -> None:
    layout.prop(source, "adaptivity")
    kept = layout.column(align=True, heading="Keep")
    for key in ("keep_borders", "keep_marked", "keep_face_sets"):
        kept.prop(source, key)
    layout.prop(source, "seed")


def painted(layout: Any, source: Any, obj: Any, group: str, detail: str) -> None:
    """A vertex group of the object, and a setting that counts only with it."""
    rows = layout.column(align=True)
    rows.prop_search(source, group, obj, "vertex_groups")
    column(rows, source, detail, is_active=bool(getattr(source, group)))

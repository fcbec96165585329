"""Makes a field from a mesh."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import closing

import numpy as np
from numpy.typing import ArrayLike

from ._calls import Handle, Progress, Resources
from ._convert import as_indices, as_numbers, defaults, describe, describe_polylines, flag, optional_positive, real
from ._declarations import CDesignOptions
from ._errors import Error
from ._field import Field, describe_field, receive_field
from ._library import library


def design_field(
    vertices: ArrayLike,
    elements: ArrayLike,
    *,
    align_boundary: bool = True,
    crease_angle: float | None = None,
    curvature: float = 0.0,
    conformal: bool = False,
    constraints: tuple[ArrayLike, ArrayLike] | None = None,
    guides: Iterable[ArrayLike] | None = None,
    lines: bool = False,
    follow: Field | None = None,
    strength: float = 1.0,
    weld: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
) -> Field:
    """Designs a smooth field of crosses or frames, as axes at the vertices. The result is the same on every run.

    Args:
        align_boundary: follow the boundary.
        crease_angle: follow the edges where the normal turns by more than this, in radians. By default, no edges of a
            surface, and those of a volume's boundary from 35 degrees on.
        curvature: on surfaces, how strongly to follow the principal directions of curvature: 1 is gentle, 100 firm.
        conformal: let the weights fall to zero at singularities.
        constraints: (vertices, directions); an axis lies along each direction at its vertex. In a volume a vertex
            may come twice.
        guides: a list of polylines, each an array of points on or near the mesh. The first axis runs along them.
        lines: make the first axis a line field, as stripes need, so that it never changes places with the second.
        follow: a field to draw the design to, which is thus smoothed. The boundary, creases and constraints go first.
        strength: how strongly to follow it. 1 smooths over about a twentieth of the mesh's size, 100 over a tenth of
            that, and 0 is off.

    The other arguments are as for `Operator`.
    """
    options = defaults(CDesignOptions, library.frameop_design_options_init)
    options.align_boundary, options.conformal = bool(align_boundary), bool(conformal)
    options.curvature = real(curvature, "curvature")
    options.crease_angle = optional_positive(crease_angle, "crease_angle")
    # These keep the arrays alive, which the copies in `options` do not.
    places = directions = describe(None)
    if constraints is not None:
        if not isinstance(constraints, (tuple, list)) or len(constraints) != 2:
            raise Error("constraints must be a pair: (vertices, directions)")
        places = describe(as_indices(constraints[0], "the list of constraint vertices"))
        rows = as_numbers(constraints[1], "the array of constraint directions")
        directions = describe(np.atleast_2d(rows) if rows.size else None)
    options.constraint_vertices, options.constraint_directions = places, directions
    polylines = describe_polylines(guides, "guides")
    options.guides, options.lines = polylines, flag(lines, "lines")
    if follow is not None and real(strength, "strength") != 0:
        followed = describe_field(follow)
        options.follow, options.strength = followed, real(strength, "strength")
    resources = Resources(threads, memory_limit, progress, weld)
    return _make(vertices, elements, resources, library.frameop_design_field, options)


def coframe_field(
    vertices: ArrayLike,
    elements: ArrayLike,
    mapped: ArrayLike,
    *,
    weld: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
) -> Field:
    """The coframe field of the map that takes `vertices` to `mapped`: the coordinate axes, pulled back to the mesh."""
    image = describe(as_numbers(mapped, "mapped", (2,)))
    resources = Resources(threads, memory_limit, progress, weld)
    return _make(vertices, elements, resources, library.frameop_coframe_field, image)


def _make(
    vertices: ArrayLike, elements: ArrayLike, resources: Resources, function: Callable[..., object], argument: object
) -> Field:
    with closing(Handle.create(vertices, elements, None, resources)) as handle:
        handle.call(function, argument)
        return receive_field(lambda field: handle.call(library.frameop_get_field, field))

"""Even waves that follow a field."""

from __future__ import annotations

from collections.abc import Iterable
from typing import get_args

from numpy.typing import ArrayLike

from ._calls import Progress, Resources, call_alone
from ._convert import Reals, choice, defaults, describe, describe_polylines, mesh_arrays, one_or_more, result, whole
from ._declarations import CPatternOptions, PatternKind
from ._field import Field, describe_field
from ._library import library


def pattern(
    vertices: ArrayLike,
    elements: ArrayLike,
    wavelength: ArrayLike,
    field: Field | None = None,
    kind: PatternKind = "grid",
    seed: int = 0,
    *,
    arm: int = 0,
    guides: Iterable[ArrayLike] | None = None,
    weld: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
) -> Reals:
    """An even wave that follows a field on triangles or tetrahedra: a value a vertex, with mean 0 and variance 1.

    It needs about 6 edges to a wavelength. A mesh that is too coarse is refused, with the length to give to `refine`.

    Args:
        wavelength: one length, or one for each vertex.
        field: the axes to follow. Without one, a field is designed.
        kind: "grid" for waves along all of the axes, or "stripes".
        seed: the same seed gives the same pattern.
        arm: the axis of the field that stripes run along: 0, 1, or in a volume 2.
        guides: in place of a field, a list of polylines that steer it, each an array of points on or near the mesh.

    The other arguments are as for `Operator`.
    """
    options = defaults(CPatternOptions, library.frameop_pattern_options_init)
    options.kind = choice(kind, "kind", get_args(PatternKind))
    options.arm, options.seed = whole(arm, "arm", most=2), whole(seed, "seed", most=2**64 - 1)
    polylines = describe_polylines(guides, "guides")
    options.guides = polylines
    mesh, lengths = mesh_arrays(vertices, elements), describe(one_or_more(wavelength, "wavelength"))
    inputs = [*mesh, lengths, None if field is None else describe_field(field), options]
    values = result(mesh[0].rows)
    call_alone(Resources(threads, memory_limit, progress, weld), library.frameop_pattern, inputs, describe(values))
    return values

"""Meshes of quads that follow a field."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from ._calls import Progress, Resources, call_alone
from ._convert import (
    Indices,
    as_indices,
    as_numbers,
    defaults,
    describe,
    describe_polylines,
    flag,
    mesh_arrays,
    optional_positive,
    real,
    receive,
    whole,
)
from ._declarations import CQuadOptions
from ._errors import Error
from ._field import Field, describe_field
from ._library import library


@dataclass(frozen=True, eq=False)
class QuadReport:
    """What `quad_mesh` tells about its result.

    Attributes:
        regions: the region of each quad; 0 if none were given.
        elements: the triangle under the centre of each quad.
        bad: the quads that are folded, or whose corners are about 40 degrees off or more.
        along_edges: a row for each new edge that follows one of the given `edges`: its two vertices, and that row.
        along_loops: a row for each new edge that follows one of the `loops`: its two vertices, and the loop's number.
    """

    regions: Indices
    elements: Indices
    bad: Indices
    along_edges: Indices
    along_loops: Indices


def quad_mesh(
    vertices: ArrayLike,
    triangles: ArrayLike,
    count: int | None = None,
    field: Field | None = None,
    crease_angle: float | None = None,
    *,
    edge_length: float | None = None,
    sizes: ArrayLike | None = None,
    adaptivity: float | None = None,
    regions: ArrayLike | None = None,
    edges: ArrayLike | None = None,
    loops: Iterable[ArrayLike] | None = None,
    guides: Iterable[ArrayLike] | None = None,
    symmetry: str | None = None,
    report: bool = False,
    seed: int = 0,
    weld: bool = True,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
) -> tuple[Any, ...]:
    """Turns a surface of triangles into a mesh of quads only, whose edges follow a field.

    It keeps the topology, the pieces and the open boundaries. It returns the new vertices and the (q, 4) corners of
    the quads, which `write_mesh` saves.

    Args:
        count: about how many quads to make; 3000 if there is no `edge_length` either.
        field: the axes to follow. Without one, a field is designed.
        crease_angle: keep the edges where the normal turns by more than this, in radians, and their corners.
            By default, only closed outlines that are sharper than 50 degrees are kept. Pi keeps none.
        edge_length: about how long the quads' edges are, in place of a count.
        sizes: a relative size for each vertex. A count still holds, and an `edge_length` is that at size 1.
        adaptivity: how much smaller quads get where the surface bends, from 0 to 1. The default is 0.5.
        regions: a whole number for each triangle, such as its material. The borders between them become edges.
        edges: edges of the triangles that become chains of edges, each a row of two vertices.
        loops: a list of polylines, each an array of points on or near the surface, that become chains of edges.
            One that ends where it starts becomes an edge loop.
        guides: a list of such polylines along which the quads run, with no need of edges on them.
        symmetry: the axes along which the result is mirrored, such as "x" or "xz". The planes pass through the
            origin, and the half on their positive side stands for all.
        report: return a `QuadReport` as well.
        seed: the same seed gives the same mesh.
        weld: close seams first. Without it they stay open boundaries.

    The other arguments are as for `Operator`.
    """
    options = defaults(CQuadOptions, library.frameop_quad_options_init)
    options.count = 0 if count is None else whole(count, "count", least=1)
    options.edge_length = optional_positive(edge_length, "edge_length")
    options.crease_angle = optional_positive(crease_angle, "crease_angle")
    options.seed = whole(seed, "seed", most=2**64 - 1)
    if adaptivity is not None:
        # To the library, 0 would mean the default.
        options.adaptivity = real(adaptivity, "adaptivity") or sys.float_info.min
    # The struct holds only addresses, so these keep the arrays alive.
    arrays = (
        describe(None if sizes is None else as_numbers(sizes, "sizes")),
        describe(None if regions is None else as_numbers(regions, "regions")),
        describe(None if edges is None else as_indices(edges, "edges", (1, 2))),
    )
    polylines = describe_polylines(loops, "loops"), describe_polylines(guides, "guides")
    options.sizes, options.regions, options.edges = arrays
    options.loops, options.guides = polylines
    if symmetry is not None and not (isinstance(symmetry, str) and symmetry.isprintable()):
        raise Error(f"symmetry must name axes, as 'x' or 'xz' does, but is {symmetry!r}")
    options.symmetry = None if symmetry is None else symmetry.encode()
    has_report = flag(report, "report")

    inputs = [*mesh_arrays(vertices, triangles), None if field is None else describe_field(field), options]
    resources = Resources(threads, memory_limit, progress, weld)
    points, quads, of_quads, elements, bad, along_edges, along_loops = receive(
        7, lambda *new: call_alone(resources, library.frameop_quad_mesh_with, inputs, *new)
    )
    if not has_report:
        return points, quads
    return points, quads, QuadReport(of_quads.ravel(), elements.ravel(), bad.ravel(), along_edges, along_loops)

"""Meshes that are mostly hexahedra."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from ._calls import Progress, Resources, call_alone
from ._convert import (
    Indices,
    Reals,
    as_indices,
    as_numbers,
    copy_out,
    defaults,
    describe,
    mesh_arrays,
    optional_positive,
    whole,
)
from ._declarations import CHexes, CHexOptions
from ._errors import Error
from ._field import Field, describe_field
from ._library import library


@dataclass(frozen=True, eq=False, repr=False)
class HexMesh:
    """A conforming mesh of hexahedra, prisms, pyramids and tetrahedra, which `write_hex_mesh` saves.

    Each cell has its corners in Gmsh's order. Where cells have numbers, they count in the order of the four arrays.

    Attributes:
        hex_share: the share of the volume that is in hexahedra, from 0 to 1.
        vertices: (n, 3).
        hexahedra, prisms, pyramids, tetrahedra: 8, 6, 5 and 4 vertices in each row.
        scaled_jacobians: for each cell, the least of its corners. It is positive, and 1 for a regular cell.
        boundary_triangles, boundary_quads: the faces of the boundary, counter-clockwise as seen from outside.
        triangle_sources, quad_sources: for each of those, the input's face under its middle: a tetrahedron, and the
            corner of it, from 0 to 3, that is opposite the face.
        triangle_tags, quad_tags: the tag of that face, or 0.
    """

    __module__ = "frameop"
    hex_share: float
    vertices: Reals
    hexahedra: Indices
    prisms: Indices
    pyramids: Indices
    tetrahedra: Indices
    scaled_jacobians: Reals
    boundary_triangles: Indices
    boundary_quads: Indices
    triangle_sources: Indices
    quad_sources: Indices
    triangle_tags: Indices
    quad_tags: Indices

    def worst_cells(self, count: int = 10) -> Indices:
        """The numbers of the cells with the lowest scaled Jacobians, from the worst on."""
        return np.argsort(self.scaled_jacobians, kind="stable")[: whole(count, "count")].astype(np.int64)

    def __repr__(self) -> str:
        cells = ", ".join(f"{len(getattr(self, name))} {name}" for name in _SHAPES)
        return f"<frameop.HexMesh: {cells}; {self.hex_share:.1%} of the volume in hexahedra>"


_SHAPES = ("hexahedra", "prisms", "pyramids", "tetrahedra")
_ARRAYS = [member.name for member in fields(HexMesh) if member.name != "hex_share"]
_LISTS = ("scaled_jacobians", "triangle_tags", "quad_tags")


def describe_hexes(mesh: HexMesh) -> CHexes:
    """The descriptor of a mesh. It keeps the arrays alive."""
    if not isinstance(mesh, HexMesh):
        raise Error(f"mesh must be a frameop.HexMesh, but is a {type(mesh).__name__}")
    hexes = defaults(CHexes, library.frameop_hexes_init)
    hexes.owner = {name: describe(as_numbers(getattr(mesh, name), name)) for name in _ARRAYS}
    for name, array in hexes.owner.items():
        setattr(hexes, name, array)
    return hexes


def hex_mesh(
    vertices: ArrayLike,
    tetrahedra: ArrayLike,
    count: int | None = None,
    field: Field | None = None,
    *,
    edge_length: float | None = None,
    tagged_faces: ArrayLike | None = None,
    tags: ArrayLike | None = None,
    seed: int = 0,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
) -> HexMesh:
    """Turns a solid of tetrahedra into a mesh that is mostly hexahedra, which follow a field.

    The rest is prisms, pyramids and tetrahedra. It keeps the pieces, the topology, the creases and the corners.

    Args:
        count: about how many hexahedra would fill the volume; 5000 if there is no `edge_length` either.
        field: the axes to follow. Without one, a field is designed.
        edge_length: about how long the hexahedra's edges are, in place of a count.
        tagged_faces: triangles of the boundary, each a row of three vertices in any order. See `read_face_tags`.
        tags: a whole number of at most nine digits for each of those, such as that of its boundary condition.
        seed: the same seed gives the same mesh.

    The other arguments are as for `Operator`.
    """
    options = defaults(CHexOptions, library.frameop_hex_options_init)
    options.count = 0 if count is None else whole(count, "count", least=1)
    options.edge_length = optional_positive(edge_length, "edge_length")
    options.seed = whole(seed, "seed", most=2**64 - 1)
    # The struct holds only addresses, so these keep the arrays alive.
    arrays = (
        describe(None if tagged_faces is None else as_indices(tagged_faces, "tagged_faces", (1, 2))),
        describe(None if tags is None else as_numbers(tags, "tags")),
    )
    options.tagged_faces, options.tags = arrays
    inputs = [*mesh_arrays(vertices, tetrahedra), None if field is None else describe_field(field), options]
    hexes = defaults(CHexes, library.frameop_hexes_init)
    try:
        call_alone(Resources(threads, memory_limit, progress), library.frameop_hex_mesh, inputs, hexes)
        made = {name: copy_out(getattr(hexes, name)) for name in _ARRAYS}
        made.update({name: made[name].ravel() for name in _LISTS})
        return HexMesh(hexes.hex_share, **made)
    finally:
        library.frameop_free_hexes(hexes)

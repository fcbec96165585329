"""Carries values and fields from a mesh to any points."""

from __future__ import annotations

import math
from typing import NoReturn, get_args

from numpy.typing import ArrayLike

from ._calls import Owner, Progress, Resources, call_alone
from ._convert import Indices, Reals, as_numbers, choice, defaults, describe, mesh_arrays, receive, result
from ._declarations import CCarryOptions, CTransferOptions, Per
from ._field import Field, describe_field, receive_field
from ._library import library


class Transfer:
    """Carries values and fields from a mesh to any points, each of which takes them from its nearest point there.

    Args:
        elements: (m, 3) triangles or (m, 4) tetrahedra. Those without area or volume are passed over.
        points: (p, 3), or (p, 2) for a planar mesh.
        regions: a whole number for each element, such as its material or UV island.
        point_regions: with `regions`, such a number for each point. A point then takes the nearest point of its own
            region, so that values which jump at a border are not mixed.

    The other arguments are as for `Operator`.

    Attributes:
        elements: for each point, the element that holds its nearest point: `materials[transfer.elements]`.
        weights: for each point, the barycentric weights of that element's corners.
        distances: how far each point is from its nearest point.
    """

    __module__ = "frameop"
    elements: Indices
    weights: Reals
    distances: Reals

    def __init__(
        self,
        vertices: ArrayLike,
        elements: ArrayLike,
        points: ArrayLike,
        regions: ArrayLike | None = None,
        point_regions: ArrayLike | None = None,
        *,
        threads: int | None = None,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        mesh = mesh_arrays(vertices, elements)
        of_elements = describe(None if regions is None else as_numbers(regions, "regions"))
        of_points = describe(None if point_regions is None else as_numbers(point_regions, "point_regions"))
        options = defaults(CTransferOptions, library.frameop_transfer_options_init)
        options.regions, options.point_regions = of_elements, of_points
        inputs = [*mesh, describe(as_numbers(points, "points", (2,))), options]
        self._corners = (mesh[1].rows, mesh[1].columns)
        self._native = Owner(library.frameop_destroy_transfer)
        resources = Resources(threads, memory_limit, progress)
        call_alone(resources, library.frameop_create_transfer, inputs, self._native.pointer)
        found, self.weights, distances = receive(
            3, lambda *new: self._native.call(library.frameop_transfer_origins, *new)
        )
        self.elements, self.distances = found.ravel(), distances.ravel()

    def carry(self, values: ArrayLike, per: Per = "auto") -> Reals:
        """The `values` at the points, with one row for each.

        Args:
            values: a row for each vertex, each element, or each corner of one element after another. Values on corners,
                such as UVs, may also have the shape (m, corners, channels).
            per: "vertex", "element" or "corner". By default the number of rows tells, and vertices win a tie.
        """
        array = as_numbers(values, "values", (1, 2, 3))
        if array.shape[:2] == self._corners and (per == "corner" or (per == "auto" and array.ndim == 3)):
            array, per = array.reshape(math.prod(self._corners), *array.shape[2:]), "corner"
        options = defaults(CCarryOptions, library.frameop_carry_options_init)
        options.per = choice(per, "per", get_args(Per))
        rows = array.reshape(len(array), math.prod(array.shape[1:]))
        carried = result(len(self.elements), rows.shape[1])
        self._native.call(library.frameop_transfer_values, describe(rows), options, describe(carried))
        return carried.reshape(len(carried), *array.shape[1:])

    def carry_field(self, field: Field) -> Field:
        """A field of the mesh, in any form, as one with a row for each point."""
        return receive_field(lambda new: self._native.call(library.frameop_transfer_field, describe_field(field), new))

    def __repr__(self) -> str:
        return f"<frameop.Transfer: to {len(self.elements)} points, from {self._corners[0]} elements>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Transfer cannot be pickled or copied; pass its arrays instead")

"""Refines a mesh, and carries values and fields over to the result."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cached_property
from typing import Any, NoReturn, get_args

from numpy.typing import ArrayLike, NDArray

from ._calls import Owner, Progress, Resources, call_alone
from ._convert import Indices, Reals, as_numbers, defaults, describe, flag, mesh_arrays, one_or_more, receive, result
from ._declarations import CRefineOptions, Smooth
from ._errors import Error
from ._field import Field, describe_field, receive_field
from ._library import library


def smoothness(smooth: bool | None) -> int:
    """The `frameop_smooth` for an option, where `None` leaves it to the call."""
    return get_args(Smooth).index("default" if smooth is None else "on" if flag(smooth, "smooth") else "off")


class Refinement:
    """A mesh whose triangles or tetrahedra are cut until no edge is longer than `edge_length`.

    The topology stays, and the given vertices come first. Edges between coplanar triangles may be flipped, to avoid
    thin triangles.

    Args:
        triangles: (m, 3) triangles or (m, 4) tetrahedra.
        edge_length: one length, or one for each vertex.
        regions: a whole number for each element, such as its material. Borders between regions are kept.
        smooth: put the new vertices on a smooth shape through the old ones, and not on the old elements. Creases and
            corners of more than 35 degrees stay sharp, and flat faces stay flat.

    The other arguments are as for `Operator`.

    Attributes:
        vertices: the refined mesh's positions.
        elements: its triangles or tetrahedra. `triangles` is the same array.
    """

    __module__ = "frameop"
    vertices: Reals
    elements: Indices
    triangles: Indices

    def __init__(
        self,
        vertices: ArrayLike,
        triangles: ArrayLike,
        edge_length: ArrayLike,
        regions: ArrayLike | None = None,
        *,
        smooth: bool = False,
        threads: int | None = None,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        mesh = mesh_arrays(vertices, triangles)
        labels = describe(None if regions is None else as_numbers(regions, "regions"))
        options = defaults(CRefineOptions, library.frameop_refine_options_init)
        options.regions, options.smooth = labels, smoothness(smooth)
        inputs = [*mesh, describe(one_or_more(edge_length, "edge_length")), options]
        resources = Resources(threads, memory_limit, progress)
        self._open(mesh[0].rows, lambda pointer: call_alone(resources, library.frameop_refine_with, inputs, pointer))

    def _open(self, original_count: int, make: Callable[[ctypes.c_void_p], object]) -> None:
        """Takes the refinement that `make` has the library write to a pointer."""
        self._original_count = original_count
        self._native = Owner(library.frameop_destroy_refinement)
        make(self._native.pointer)
        self.vertices, self.elements = receive(2, lambda *new: self._native.call(library.frameop_refined_mesh, *new))
        self.triangles = self.elements

    @property
    def parents(self) -> Indices:
        """For each refined element, the original one that it takes its data from: `materials[refined.parents]`."""
        return self._origins[0].ravel()

    @property
    def sources(self) -> Indices:
        """For each refined vertex, the corners of an original element that it lies in."""
        return self._origins[1]

    @property
    def weights(self) -> Reals:
        """For each refined vertex, the weights of its `sources`, which sum to 1."""
        return self._origins[2]

    def carry(self, values: ArrayLike) -> Reals:
        """Interpolates `values`, of shape (n,) or (n, channels), from the original vertices to the refined ones."""
        array, rows = as_numbers(values, "values"), self._original_count
        if len(array) != rows:
            raise Error(f"values has shape {array.shape}, but needs ({rows},) or ({rows}, channels)")
        carried = result(len(self.vertices), *array.shape[1:])
        self._native.call(library.frameop_carry_values, describe(array), describe(carried))
        return carried

    def carry_field(self, field: Field) -> Field:
        """A field of the original mesh, in any form, as one of the refined mesh."""
        return receive_field(lambda new: self._native.call(library.frameop_carry_field, describe_field(field), new))

    def __repr__(self) -> str:
        return f"<frameop.Refinement: {len(self.vertices)} vertices, from {self._original_count}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Refinement cannot be pickled or copied; pass its arrays instead")

    @cached_property
    def _origins(self) -> list[NDArray[Any]]:
        return receive(3, lambda *new: self._native.call(library.frameop_refined_origins, *new))


def refine(
    vertices: ArrayLike,
    triangles: ArrayLike,
    edge_length: ArrayLike,
    *,
    smooth: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
) -> tuple[Reals, Indices]:
    """The mesh with no edge longer than `edge_length`, as vertices and elements. The given vertices come first.

    `triangles` may also be tetrahedra. `Refinement` explains the arguments, and can also carry values and fields over.
    """
    refined = Refinement(
        vertices, triangles, edge_length, smooth=smooth, threads=threads, memory_limit=memory_limit, progress=progress
    )
    return refined.vertices, refined.elements

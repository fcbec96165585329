"""Frame fields, in the forms that the library takes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._convert import Reals, allocating, as_array, as_numbers, choice, copy_out, describe
from ._declarations import CField, Form, Location
from ._errors import Error, Status
from ._library import library

# The shape of a vertex's axes, by the count of their numbers.
_AXES_SHAPES = {4: (2, 2), 6: (2, 3), 9: (3, 3)}


class Field:
    """A field of crosses or frames. It is immutable, and is made by the `from_*` methods or by `design_field`.

    Values have a row for each vertex, or for each element; one row, with or without that dimension, is a constant.
    Which of these holds is told by the length, with vertices in a tie, unless `location` says.
    """

    __module__ = "frameop"
    _form: Form
    _location: Location
    _values: Reals | None
    _weights: Reals | None

    def __init__(self) -> None:
        raise TypeError("make a Field with Field.from_axes, another from_* method, or frameop.design_field")

    @staticmethod
    def from_axes(axes: ArrayLike, weights: ArrayLike | None = None, *, location: Location = "auto") -> Field:
        """Orthogonal axes, where `axes[i, a]` is axis a at vertex or element i. On a surface they are projected.

        `weights`, at least 0, is one number, one for each row, one for each axis, or of shape (rows, axes). Unequal
        weights stretch nothing: an axis of less weight is only less soft. For lengths and angles, see `from_frames`.
        """
        values = _vector_rows(axes, "axes")
        numbers = values.shape[1]
        count = _AXES_SHAPES[numbers][0]
        if weights is None:
            return _checked("axes", location, values)
        scales = as_numbers(weights, "weights", (0, 1, 2))
        if scales.ndim < 2:
            scales = scales.reshape((1, -1) if scales.size == count != len(values) else (-1, 1))
        if len(values) == 1:
            values = np.broadcast_to(values, (len(scales), numbers))
        return _checked("axes", location, values, scales)

    @staticmethod
    def from_frames(vectors: ArrayLike, *, location: Location = "auto") -> Field:
        """Vectors of any length and angle, where `vectors[i, a]` is vector a at vertex or element i.

        Triangles take two, which are projected to the surface, and a volume takes three. The operator is soft along
        each, and patterns and quads follow their angles and the ratios of their lengths.
        """
        return _checked("frames", location, _vector_rows(vectors, "vectors"))

    @staticmethod
    def from_matrices(matrices: ArrayLike, *, location: Location = "auto") -> Field:
        """The eigenvectors of symmetric matrices, such as stresses, of shape (rows, 2, 2) or (rows, 3, 3).

        The first axis is that of the greatest eigenvalue. On a surface the matrices are restricted to it.
        """
        array = as_numbers(matrices, "matrices", (2, 3))
        if array.shape[-2:] not in ((2, 2), (3, 3)):
            message = f"matrices has shape {array.shape}, but needs (rows, 2, 2) or (rows, 3, 3)"
            raise Error(message, Status.INVALID_FIELD)
        return _checked("matrices", location, _vector_rows(array, "matrices"))

    @staticmethod
    def from_directions(directions: ArrayLike, *, location: Location = "auto") -> Field:
        """One direction of 2 or 3 numbers in each row, which stands for the cross through it. For triangles."""
        return _from_rows("directions", location, directions)

    @staticmethod
    def from_tensors(coefficients: ArrayLike, *, location: Location = "auto") -> Field:
        """Symmetric tensors of order four: 5 coefficients (xxxx xxxy xxyy xyyy yyyy) or 15 (xxxx xxxy ... zzzz).

        The tensor of a skew frame does not make results follow that frame: use `from_frames`.
        """
        return _from_rows("tensors", location, coefficients)

    @staticmethod
    def from_z4(z4: ArrayLike, *, location: Location = "auto") -> Field:
        """Fourth powers of planar directions, as complex numbers or rows of (re, im). The modulus is the weight."""
        array = as_array(z4, "z4")
        if array.dtype.kind == "c":
            if array.shape[1:] not in ((), (1,)):
                raise Error(f"z4 has shape {array.shape}, but needs one complex number a row", Status.INVALID_FIELD)
            array = np.column_stack([array.real, array.imag])
        return _from_rows("z4", location, array)

    @staticmethod
    def from_harmonics(harmonics: ArrayLike, *, location: Location = "auto") -> Field:
        """Rows of 9 real spherical harmonics of band 4, m = -4..4, without the Condon-Shortley sign. For tetrahedra."""
        return _from_rows("harmonics", location, harmonics)

    @staticmethod
    def axis_aligned() -> Field:
        """The coordinate axes, everywhere, for any mesh."""
        return _made("axis_aligned", "constant", None, None)

    @property
    def form(self) -> Form:
        """What a row of `values` holds."""
        return self._form

    @property
    def location(self) -> Location:
        """What the rows belong to."""
        return self._location

    @property
    def values(self) -> Reals:
        """The field's numbers, of shape (rows, numbers). `Field.axis_aligned()` has none."""
        return np.empty((1, 0)) if self._values is None else self._values

    @property
    def axes(self) -> Reals:
        """Axes or frames' vectors, of shape (rows, axes, coordinates). `Operator.frames` has them for any form."""
        if self._form not in ("axes", "frames"):
            raise AttributeError(f"a field of form {self._form!r} has no axes; use Operator.frames().axes")
        return self.values.reshape(-1, *_AXES_SHAPES[self.values.shape[1]])

    @property
    def weights(self) -> Reals | None:
        """The weights of the axes, of shape (rows or 1, axes or 1), if there are any."""
        return self._weights

    def __repr__(self) -> str:
        return f"<frameop.Field: {self._form}, {len(self.values)} rows, location {self._location!r}>"

    def __getstate__(self) -> tuple[Form, Location, Reals | None, Reals | None]:
        return self._form, self._location, self._values, self._weights

    def __setstate__(self, state: tuple[Form, Location, Reals | None, Reals | None]) -> None:
        self._form, self._location, self._values, self._weights = state
        for array in (self._values, self._weights):
            if array is not None:
                array.flags.writeable = False


def _made(form: Form, location: Location, values: Reals | None, weights: Reals | None) -> Field:
    field = Field.__new__(Field)
    field.__setstate__((form, location, values, weights))
    return field


def _checked(form: Form, location: Location, values: NDArray[Any], weights: NDArray[Any] | None = None) -> Field:
    library.frameop_check_field(_describe(form, location, values, weights), None)
    with allocating("the field"):
        copies = [None if array is None else np.array(array, np.float64, order="C") for array in (values, weights)]
    return _made(form, location, *copies)


def _vector_rows(vectors: ArrayLike, name: str) -> NDArray[Any]:
    """Each row's vectors, one after another."""
    array = as_numbers(vectors, name, (2, 3))
    if array.shape[-2:] not in _AXES_SHAPES.values():
        message = f"{name} has shape {array.shape}, but needs (rows, 2, 2), (rows, 2, 3) or (rows, 3, 3)"
        raise Error(f"{message}; for one direction in each row, use Field.from_directions", Status.INVALID_FIELD)
    with allocating(name):
        return array.reshape(-1, array.shape[-2] * array.shape[-1])


def _from_rows(form: Form, location: Location, values: ArrayLike) -> Field:
    return _checked(form, location, np.atleast_2d(as_numbers(values, form)))


def _describe(form: Form, location: Location, values: NDArray[Any] | None, weights: NDArray[Any] | None) -> CField:
    place = choice(location, "location", get_args(Location))
    return CField(get_args(Form).index(form), place, describe(values), describe(weights))


def describe_field(field: Field) -> CField:
    """The descriptor of a field, which the caller must keep alive."""
    if not isinstance(field, Field):
        raise Error(f"field must be a frameop.Field, such as Field.from_axes gives, but is a {type(field).__name__}")
    return _describe(*field.__getstate__())


def receive_field(fill: Callable[[CField], object]) -> Field:
    """The field that `fill` has the library allocate."""
    field = CField()
    try:
        fill(field)
        values, weights = (copy_out(array) if array.data else None for array in (field.values, field.weights))
        return _made(get_args(Form)[field.form], get_args(Location)[field.location], values, weights)
    finally:
        library.frameop_free_field(field)


def frames_field(form: Form, axes: Reals, weights: Reals) -> Field:
    """The field of the library's own frames at the vertices, for a field that had this `form`."""
    if form == "frames":
        return _made("frames", "vertices", axes, None)
    return _made("axes", "vertices", axes, weights)

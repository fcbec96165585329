"""The operator of a mesh and a field."""

from __future__ import annotations

import ctypes
import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn, get_args

from numpy.typing import ArrayLike, NDArray

from ._calls import Handle, Progress, Resources
from ._convert import (
    Indices,
    Reals,
    as_indices,
    as_numbers,
    choice,
    count,
    defaults,
    describe,
    one_or_more,
    real,
    receive,
    result,
    whole,
)
from ._declarations import (
    Boundary,
    CAdaptOptions,
    CBoundaryOptions,
    CEigsOptions,
    CErrorOptions,
    CMeshInfo,
    CSolveOptions,
    MeshKind,
    Scheme,
)
from ._errors import Error
from ._field import Field, describe_field, frames_field, receive_field
from ._library import library
from ._refine import Refinement, smoothness

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


class Operator:
    """The frame field operator A and mass matrix M of a mesh. It keeps its factors and spectra between calls.

    Args:
        vertices: (n, 2) or (n, 3) positions.
        elements: (m, 3) triangles or (m, 4) tetrahedra, counted from 0.
        field: the axes to follow. Without one, `design_field`'s default is made when it is first needed.
        epsilon: in (0, 1]; the smaller, the more the operator keeps to the axes.
        boundary: "neumann" for no slope across the boundary, "natural" for no condition, "pinned" for the value zero,
            or "clamped" for the value and the gradient zero. `set_boundary` gives parts a condition of their own.
        scheme: "cubic" is by far the most accurate, and the one to use on triangles. "hermite" is its cheaper
            reduction. "mixed" is the paper's, and converges on regular meshes only. Without a choice it is "mixed",
            with a warning if the mesh is not regular.
        threads: the most to use; by default one for each core.
        weld: close seams, by joining the boundary vertices that coincide. Your numbering stays, and twins get equal
            values. Without it a seam is a boundary, and gives a warning.
        memory_limit: in bytes; work that would need more is refused. By default, what the system has free.
        progress: called as `progress(phase, fraction)` on the calling thread. An exception in it cancels the
            call, and is raised from it.

    All but the mesh and `weld` can be changed later, as attributes. A call that fails leaves the operator as it was.
    """

    __module__ = "frameop"
    # A misspelt setting is then an error, and not a new attribute that has no effect.
    __slots__ = ("__weakref__", "_handle", "_mesh")

    def __init__(
        self,
        vertices: ArrayLike,
        elements: ArrayLike,
        field: Field | None = None,
        epsilon: float = 0.01,
        boundary: Boundary = "neumann",
        scheme: Scheme | None = None,
        threads: int | None = None,
        *,
        weld: bool = False,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        described = None if field is None else describe_field(field)
        self._adopt(Handle.create(vertices, elements, described, Resources(threads, memory_limit, progress, weld)))
        self.epsilon, self.boundary = epsilon, boundary
        if scheme is not None:
            self.scheme = scheme

    @property
    def epsilon(self) -> float:
        return float(self._get(library.frameop_get_epsilon, ctypes.c_double()))

    @epsilon.setter
    def epsilon(self, epsilon: float) -> None:
        self._handle.call(library.frameop_set_epsilon, real(epsilon, "epsilon"))

    @property
    def boundary(self) -> Boundary:
        names: tuple[Boundary, ...] = get_args(Boundary)
        return names[int(self._get(library.frameop_get_boundary, ctypes.c_int32()))]

    @boundary.setter
    def boundary(self, boundary: Boundary) -> None:
        self._handle.call(library.frameop_set_boundary, choice(boundary, "boundary", get_args(Boundary)))

    def set_boundary(self, boundary: Boundary, vertices: ArrayLike | None = None) -> None:
        """Sets what holds on the boundary edges, or in a volume triangles, whose vertices are all among `vertices`.

        The rest stays as it is. Without `vertices` it sets the whole boundary, as assigning to `boundary` does.
        """
        named = describe(None if vertices is None else as_indices(vertices, "vertices"))
        options = defaults(CBoundaryOptions, library.frameop_boundary_options_init)
        options.vertices = named
        self._handle.call(library.frameop_set_boundary_with, choice(boundary, "boundary", get_args(Boundary)), options)

    @property
    def scheme(self) -> Scheme:
        names: tuple[Scheme, ...] = get_args(Scheme)
        return names[int(self._get(library.frameop_get_scheme, ctypes.c_int32()))]

    @scheme.setter
    def scheme(self, scheme: Scheme) -> None:
        self._handle.call(library.frameop_set_scheme, choice(scheme, "scheme", get_args(Scheme)))

    @property
    def field(self) -> Field:
        return receive_field(lambda field: self._handle.call(library.frameop_get_field, field))

    @field.setter
    def field(self, field: Field) -> None:
        self._handle.call(library.frameop_set_field, describe_field(field))

    @property
    def threads(self) -> int | None:
        return self._handle.resources.threads

    @threads.setter
    def threads(self, threads: int | None) -> None:
        self._handle.resources = dataclasses.replace(self._handle.resources, threads=threads)

    @property
    def memory_limit(self) -> int | None:
        return self._handle.resources.memory_limit

    @memory_limit.setter
    def memory_limit(self, memory_limit: int | None) -> None:
        self._handle.resources = dataclasses.replace(self._handle.resources, memory_limit=memory_limit)

    @property
    def progress(self) -> Progress | None:
        return self._handle.resources.progress

    @progress.setter
    def progress(self, progress: Progress | None) -> None:
        self._handle.resources = dataclasses.replace(self._handle.resources, progress=progress)

    @property
    def vertex_count(self) -> int:
        return int(self._mesh.vertex_count)

    @property
    def element_count(self) -> int:
        return int(self._mesh.element_count)

    @property
    def mesh_kind(self) -> MeshKind:
        """Triangles are "planar" if they have two coordinates or a constant third, and otherwise a "surface"."""
        names: tuple[MeshKind, ...] = get_args(MeshKind)
        return names[int(self._mesh.kind)]

    def eigs(self, k: int, near: float | None = None, *, tolerance: float | None = None) -> tuple[Reals, Reals]:
        """The k smallest eigenpairs of A x = lambda M x, or the k whose eigenvalues are nearest to `near`.

        Returns the eigenvalues, ascending, and (n, k) M-orthonormal eigenvectors with the same signs on every run.
        A `tolerance`, such as 1e-4, is the relative error that the eigenvalues may have, and saves time.
        """
        k = count(k, "k")
        if k > self.vertex_count:
            raise Error(f"k is {k}, but a mesh of {self.vertex_count} vertices has at most that many modes")
        options = defaults(CEigsOptions, library.frameop_eigs_options_init)
        options.target = 0.0 if near is None else real(near, "near")
        options.tolerance = 0.0 if tolerance is None else real(tolerance, "tolerance")
        values, vectors = result(k), result(self.vertex_count, k)
        self._handle.call(library.frameop_eigs_with, k, options, describe(values), describe(vectors))
        return values, vectors

    def eigenvalue_errors(self, vectors: ArrayLike, *, smooth: bool | None = None) -> Reals:
        """An estimate of the relative error of the eigenvalue of each column of `vectors`. It is 0 for a zero mode.

        The estimate is usually within a factor of three of the error. It needs the scheme "cubic" or
        "hermite". `smooth=False` says that the mesh is itself the shape that is meant, and stands for no smooth one.
        """
        return self._errors(vectors, smooth)[0]

    def element_errors(self, vectors: ArrayLike, *, smooth: bool | None = None) -> Reals:
        """Each element's share of the sum of `eigenvalue_errors`. The mesh is too coarse where it is large."""
        return self._errors(vectors, smooth)[1]

    def adapt(
        self, k: int, accuracy: float = 0.01, *, max_vertices: int | None = None, smooth: bool = True
    ) -> tuple[Operator, Refinement]:
        """Refines where it matters, until the k smallest eigenvalues have a relative error of at most `accuracy`.

        Returns a cubic operator with the same field and settings, and the `Refinement` that it lives on. If memory or
        `max_vertices` stops it, they are the best that it reached, and a warning gives their accuracy. By default the
        limit is 500,000 vertices for triangles and 40,000 for tetrahedra. `smooth` is as for `Refinement`.
        """
        options = defaults(CAdaptOptions, library.frameop_adapt_options_init)
        options.accuracy, options.smooth = real(accuracy, "accuracy"), smoothness(smooth)
        options.max_vertices = 0 if max_vertices is None else count(max_vertices, "max_vertices")
        # To the library, 0 would mean the default.
        if max_vertices == 0:
            raise Error("max_vertices is 0, but must be positive, or None for the default")
        fine, mesh, handle = Operator.__new__(Operator), Refinement.__new__(Refinement), Handle(self._handle.resources)
        inputs = count(k, "k"), options, handle.pointer
        mesh._open(self.vertex_count, lambda pointer: self._handle.call(library.frameop_adapt, *inputs, pointer))
        fine._adopt(handle)
        return fine, mesh

    def diffuse(self, u0: ArrayLike, time: float, steps: int = 1) -> Reals:
        """Diffuses `u0`, of shape (n,) or (n, channels), by implicit steps (M + time / steps A) u = M u0.

        `time` has units of length^4: detail is smoothed over a distance of about time^(1/4).
        """
        u0, u = self._with_result(u0, "u0", self.vertex_count)
        self._handle.call(library.frameop_diffuse, describe(u0), real(time, "time"), count(steps, "steps"), describe(u))
        return u

    def apply(self, u: ArrayLike) -> Reals:
        """A u, for u of shape (n,) or (n, channels). In every scheme, A is the operator on vertex values."""
        u, product = self._with_result(u, "u", self.vertex_count)
        self._handle.call(library.frameop_apply, describe(u), describe(product))
        return product

    def solve(
        self,
        load: ArrayLike,
        weights: ArrayLike | None = None,
        fixed: ArrayLike | None = None,
        values: ArrayLike | None = None,
    ) -> Reals:
        """Solves (A + diag(weights)) u = load where u is not fixed, for a load of shape (n,) or (n, channels).

        The load is a force on each vertex, so multiply a density by `mass()`. `weights` is one number or one for each
        vertex, and none may be negative. The vertices `fixed` get the rows of `values`, or else zero. Another call
        with the same weights and fixed vertices reuses the factor.
        """
        load, u = self._with_result(load, "load", self.vertex_count)
        # The options hold only addresses, so these keep the arrays alive.
        arrays = (
            describe(None if weights is None else one_or_more(weights, "weights")),
            describe(None if fixed is None else as_indices(fixed, "fixed")),
            describe(None if values is None else as_numbers(values, "values")),
        )
        options = defaults(CSolveOptions, library.frameop_solve_options_init)
        options.weights, options.fixed, options.values = arrays
        self._handle.call(library.frameop_solve, describe(load), options, describe(u))
        return u

    def gradient(self, u: ArrayLike) -> Reals:
        """The gradient of `u`, of shape (n,), at each vertex: (n, d), in the coordinates of the vertices.

        The cubic and Hermite schemes give their own slopes, which meet the boundary conditions. So use natural
        boundaries for a function that does not.
        """
        gradient = result(self.vertex_count, self._mesh.coordinates)
        self._handle.call(library.frameop_gradient, describe(as_numbers(u, "u")), None, describe(gradient))
        return gradient

    def hessian(self, u: ArrayLike) -> Reals:
        """The Hessian of `u` at each vertex, (n, d, d), from the same slopes as `gradient`."""
        rows, d = self.vertex_count, self._mesh.coordinates
        hessian = result(rows, d * d)
        self._handle.call(library.frameop_hessian, describe(as_numbers(u, "u")), None, describe(hessian))
        return hessian.reshape(rows, d, d)

    def interpolate(self, vertices: ArrayLike, values: ArrayLike, bounded: bool = False) -> Reals:
        """The function of least energy that has `values`, of shape (given,) or (given, channels), at `vertices`.

        If `bounded`, it is the least among those whose channels stay within the range of their given values.
        """
        vertices = as_indices(vertices, "vertices")
        values, u = self._with_result(values, "values", vertices.size)
        function = library.frameop_interpolate_bounded if bounded else library.frameop_interpolate
        self._handle.call(function, describe(vertices), describe(values), describe(u))
        return u

    def distance(self, source: int, modes: int = 200, exponent: float = 2.0) -> Reals:
        """The spectral distance from the vertex `source` to all. Other connected pieces are infinitely far.

        Its square sums (x[source] - x)^2 / lambda^exponent over the first `modes` non-zero eigenpairs (lambda, x).
        """
        distance = result(self.vertex_count)
        arguments = whole(source, "source"), count(modes, "modes"), real(exponent, "exponent")
        self._handle.call(library.frameop_distance, *arguments, describe(distance))
        return distance

    def descent_paths(self, distance: ArrayLike, starts: ArrayLike) -> list[Reals]:
        """Polylines, (points, coordinates), that follow `distance` downhill from each of the vertices `starts`."""
        inputs = describe(as_numbers(distance, "distance")), describe(as_indices(starts, "starts"))
        bounds, points = self._receive(2, library.frameop_descent_paths, *inputs)
        return [points[first:last] for first, last in zip(bounds[:-1, 0], bounds[1:, 0])]

    def matrix(self) -> csr_matrix:
        """A as a SciPy sparse matrix. Unless the scheme is "mixed", the slopes' unknowns follow the vertex values."""
        try:
            from scipy.sparse import csr_matrix
        except ImportError as error:
            raise ImportError("Operator.matrix() needs SciPy: pip install scipy") from error
        starts, indices, values = (array.ravel() for array in self._receive(3, library.frameop_matrix))
        return csr_matrix((values, indices, starts), shape=(len(starts) - 1, len(starts) - 1))

    def mass(self) -> Reals:
        """The diagonal of M: the area or volume that belongs to each vertex."""
        mass = result(self.vertex_count)
        self._handle.call(library.frameop_mass, describe(mass))
        return mass

    def boundary_vertices(self) -> Indices:
        """The vertices on the boundary, ascending. Interpolating from them solves the Dirichlet problem."""
        return self._receive(1, library.frameop_boundary_vertices)[0].ravel()

    def pieces(self) -> Indices:
        """The number of the connected piece that each vertex is in, or -1 if no element uses it."""
        return self._receive(1, library.frameop_pieces)[0].ravel()

    def frames(self) -> Field:
        """The field, whatever its form, as the nearest unit axes and their weights at each vertex.

        A field of `Field.from_frames` stays one: its axes keep their lengths and angles.
        """
        rows, dimension = self.vertex_count, self._mesh.dimension
        axes, weights = result(rows, dimension * self._mesh.coordinates), result(rows, dimension)
        self._handle.call(library.frameop_frames, describe(axes), describe(weights))
        return frames_field(self.field.form, axes, weights)

    def singularities(self) -> tuple[Indices, Reals]:
        """The elements in which the field is singular, and the index of each: on triangles, a multiple of 1/4."""
        elements, indices = self._receive(2, library.frameop_singularities)
        return elements.ravel(), indices.ravel()

    def close(self) -> None:
        """Frees the factors now, without waiting for the garbage collector. Leaving a `with` block does the same."""
        self._handle.close()

    def __enter__(self) -> Operator:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<frameop.Operator: {self.mesh_kind}, {self.vertex_count} vertices, {self.element_count} elements>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("an Operator cannot be pickled or copied; pass its vertices, elements and field instead")

    def _adopt(self, handle: Handle) -> None:
        self._handle, self._mesh = handle, CMeshInfo()
        handle.call(library.frameop_get_mesh_info, self._mesh)

    def _errors(self, vectors: ArrayLike, smooth: bool | None) -> tuple[Reals, Reals]:
        array = as_numbers(vectors, "vectors")
        if len(array) != self.vertex_count:
            raise Error(f"vectors has shape {array.shape}, but needs ({self.vertex_count}, k)")
        options = defaults(CErrorOptions, library.frameop_error_options_init)
        options.smooth = smoothness(smooth)
        of_pairs, of_elements = result(array.size // len(array)), result(self.element_count)
        outputs = describe(of_pairs), describe(of_elements)
        self._handle.call(library.frameop_eigenvalue_errors, describe(array), options, *outputs)
        return of_pairs, of_elements

    def _get(self, function: Callable[..., object], place: ctypes.c_double | ctypes.c_int32) -> float:
        self._handle.call(function, place)
        return place.value

    def _receive(self, number: int, function: Callable[..., object], *inputs: object) -> list[NDArray[Any]]:
        return receive(number, lambda *new: self._handle.call(function, *inputs, *new))

    def _with_result(self, values: ArrayLike, name: str, rows: int) -> tuple[NDArray[Any], Reals]:
        """The values as an array, and room for as many channels on the whole mesh."""
        array = as_numbers(values, name)
        if len(array) != rows:
            raise Error(f"{name} has shape {array.shape}, but needs ({rows},) or ({rows}, channels)")
        return array, result(self.vertex_count, *array.shape[1:])

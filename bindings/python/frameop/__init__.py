"""Frame field operators: eigenfunctions, diffusion, distances, patterns and quad meshes that follow a field.

V, F = frameop.read_mesh("horse.off")
values, vectors = frameop.Operator(V, F, scheme="cubic").eigs(64)
"""

from ._design import coframe_field, design_field
from ._errors import Error, Status, Warning, WarningKind
from ._field import Field
from ._files import read_field, read_mesh, write_field, write_mesh, write_vtk
from ._library import library
from ._operator import Operator
from ._pattern import pattern
from ._quads import QuadReport, quad_mesh
from ._refine import Refinement, refine
from ._transfer import Transfer

__all__ = [
    "Error",
    "Field",
    "Operator",
    "QuadReport",
    "Refinement",
    "Status",
    "Transfer",
    "Warning",
    "WarningKind",
    "coframe_field",
    "design_field",
    "pattern",
    "quad_mesh",
    "read_field",
    "read_mesh",
    "refine",
    "write_field",
    "write_mesh",
    "write_vtk",
]
__version__: str = library.frameop_version().decode()
del library

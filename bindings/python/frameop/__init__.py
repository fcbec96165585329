"""Frame field operators: eigenfunctions, diffusion, distances, patterns, quads and hexahedra that follow a field.

V, F = frameop.read_mesh("horse.off")
values, vectors = frameop.Operator(V, F, scheme="cubic").eigs(64)
"""

from ._design import coframe_field, design_field
from ._errors import Error, Status, Warning, WarningKind
from ._field import Field
from ._files import read_face_tags, read_field, read_mesh, write_field, write_hex_mesh, write_mesh, write_vtk
from ._hexes import HexMesh, hex_mesh
from ._library import library
from ._operator import Operator
from ._pattern import pattern
from ._quads import QuadReport, quad_mesh
from ._refine import Refinement, refine
from ._transfer import Transfer

__all__ = [
    "Error",
    "Field",
    "HexMesh",
    "Operator",
    "QuadReport",
    "Refinement",
    "Status",
    "Transfer",
    "Warning",
    "WarningKind",
    "coframe_field",
    "design_field",
    "hex_mesh",
    "pattern",
    "quad_mesh",
    "read_face_tags",
    "read_field",
    "read_mesh",
    "refine",
    "write_field",
    "write_hex_mesh",
    "write_mesh",
    "write_vtk",
]
__version__: str = library.frameop_version().decode()
del library

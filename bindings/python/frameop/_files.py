"""Reads and writes meshes, fields and results."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Union

from numpy.typing import ArrayLike

from ._calls import Progress, Relay, Resources, call_alone
from ._convert import Indices, Reals, as_numbers, describe, mesh_arrays, receive
from ._declarations import CAttribute
from ._errors import Error
from ._field import Field, describe_field, receive_field
from ._hexes import HexMesh, describe_hexes
from ._library import library

FilePath = Union[str, bytes, "os.PathLike[str]", "os.PathLike[bytes]"]


def _c_string(text: bytes, name: str) -> bytes:
    if b"\0" in text:
        raise Error(f"{name} {text!r} holds a null character")
    return text


def _c_path(path: FilePath) -> bytes:
    return _c_string(os.fsencode(path), "the path")


def read_mesh(
    path: FilePath, *, memory_limit: int | None = None, progress: Progress | None = None
) -> tuple[Reals, Indices]:
    """Reads vertices, (n, 2) or (n, 3), and elements: (m, 3) triangles or (m, 4) tetrahedra.

    The extension tells the format: .obj, .off, .ply, .stl, .vtk, .vtu, .vtp, .pvtu, .pvtp, .mesh (Medit),
    .msh (Gmsh), .node or .ele (TetGen). `memory_limit` and `progress` are as for `Operator`.
    """
    resources = Resources(memory_limit=memory_limit, progress=progress)
    vertices, elements = receive(
        2, lambda *new: call_alone(resources, library.frameop_read_mesh, [_c_path(path)], *new)
    )
    return vertices, elements


def write_mesh(path: FilePath, vertices: ArrayLike, faces: ArrayLike) -> None:
    """Writes (m, 3) triangles or (m, 4) quads as .obj, .ply or .off. For tetrahedra, use `write_vtk`."""
    library.frameop_write_mesh(_c_path(path), None, *mesh_arrays(vertices, faces))


def read_face_tags(
    path: FilePath, *, memory_limit: int | None = None, progress: Progress | None = None
) -> tuple[Indices, Indices]:
    """Reads (k, 3) triangles and their k tags, which `hex_mesh` takes as `tagged_faces` and `tags`.

    The tags are the labels of a .mesh, or the physical surfaces of a .msh. A .msh without those gives the numbers of
    its model's surfaces, and other formats give no faces.
    """
    resources = Resources(memory_limit=memory_limit, progress=progress)
    faces, tags = receive(2, lambda *new: call_alone(resources, library.frameop_read_face_tags, [_c_path(path)], *new))
    return faces, tags.ravel()


def write_hex_mesh(path: FilePath, mesh: HexMesh) -> None:
    """Writes the cells, the boundary faces and their tags as .msh (Gmsh 2.2), .mesh (Medit), .vtu or .vtk."""
    library.frameop_write_hex_mesh(_c_path(path), None, describe_hexes(mesh))


def read_field(path: FilePath, *, memory_limit: int | None = None, progress: Progress | None = None) -> Field:
    """Reads a file of `write_field`, or a bare table: 4, 6 or 9 columns for axes (ARFF), 3, or 5 or 15 for tensors."""
    relay = Relay(Resources(memory_limit=memory_limit, progress=progress))
    return receive_field(lambda field: relay.call(library.frameop_read_field, _c_path(path), relay.options, field))


def write_field(path: FilePath, field: Field) -> None:
    """Writes a field as text, usually named .field. A name in .txt or .csv gives a bare table of axes."""
    library.frameop_write_field(_c_path(path), None, describe_field(field))


def write_vtk(
    path: FilePath, vertices: ArrayLike, elements: ArrayLike, data: Mapping[str, ArrayLike] | None = None
) -> None:
    """Writes a mesh for ParaView, as .vtk or .vtu, with named arrays that have a row for each vertex or element.

    The elements are triangles, quads or tetrahedra. The last two are told apart by how they meet.
    """
    arrays = {name: describe(as_numbers(values, name)) for name, values in (data or {}).items()}
    attributes = [CAttribute(_c_string(str(name).encode(), "the name"), array) for name, array in arrays.items()]
    listed = (CAttribute * len(attributes))(*attributes)
    library.frameop_write_vtk(_c_path(path), None, *mesh_arrays(vertices, elements), listed, len(attributes))

"""Loads the shared library and declares what frameop.h declares."""

from __future__ import annotations

import ctypes
import os
import sys
from ctypes import POINTER, Structure, c_char_p, c_double, c_int32, c_int64, c_size_t, c_ssize_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

from ._errors import Error, Status


class CArray(Structure):
    _fields_ = (
        ("data", c_void_p),
        ("type", c_int32),
        ("rows", c_size_t),
        ("columns", c_size_t),
        ("row_stride", c_ssize_t),
        ("column_stride", c_ssize_t),
    )


class CField(Structure):
    _fields_ = (("form", c_int32), ("location", c_int32), ("values", CArray), ("weights", CArray))


class CProgress(Structure):
    _fields_ = (("phase", c_char_p), ("fraction", c_double))


# The callback's second argument is left undeclared, which C's calling conventions allow: see `_calls.Relay`.
CCallback = ctypes.CFUNCTYPE(c_int32, POINTER(CProgress))


class COptions(Structure):
    _fields_ = (
        ("size", c_size_t),
        ("index_base", c_int32),
        ("threads", c_int32),
        ("memory_limit", c_uint64),
        ("progress", CCallback),
        ("progress_data", c_void_p),
    )


class CDesignOptions(Structure):
    _fields_ = (
        ("size", c_size_t),
        ("align_boundary", c_int32),
        ("conformal", c_int32),
        ("crease_angle", c_double),
        ("curvature", c_double),
        ("constraint_vertices", CArray),
        ("constraint_directions", CArray),
    )


class CMeshInfo(Structure):
    _fields_ = (
        ("vertex_count", c_size_t),
        ("element_count", c_size_t),
        ("coordinates", c_size_t),
        ("dimension", c_size_t),
        ("kind", c_int32),
    )


class CAttribute(Structure):
    _fields_ = (("name", c_char_p), ("values", CArray))


_OP, _NEW, _FIELD, _OPTIONS = c_void_p, POINTER(CArray), POINTER(CField), POINTER(COptions)

# The arguments of each function that returns a status.
ARGUMENTS: dict[str, list[Any]] = {
    "options_init": [_OPTIONS, c_size_t],
    "create": [CArray, CArray, _FIELD, _OPTIONS, POINTER(_OP)],
    "destroy": [_OP],
    "set_epsilon": [_OP, c_double],
    "set_boundary": [_OP, c_int32],
    "set_scheme": [_OP, c_int32],
    "set_options": [_OP, _OPTIONS],
    "get_epsilon": [_OP, POINTER(c_double)],
    "get_boundary": [_OP, POINTER(c_int32)],
    "get_scheme": [_OP, POINTER(c_int32)],
    "next_warning": [_OP, POINTER(c_char_p)],
    "eigs": [_OP, c_size_t, CArray, CArray],
    "eigs_near": [_OP, c_size_t, c_double, CArray, CArray],
    "diffuse": [_OP, CArray, c_double, c_size_t, CArray],
    "apply": [_OP, CArray, CArray],
    "interpolate": [_OP, CArray, CArray, CArray],
    "interpolate_bounded": [_OP, CArray, CArray, CArray],
    "distance": [_OP, c_int64, c_size_t, c_double, CArray],
    "matrix": [_OP, _NEW, _NEW, _NEW],
    "mass": [_OP, CArray],
    "get_mesh_info": [_OP, POINTER(CMeshInfo)],
    "boundary_vertices": [_OP, _NEW],
    "pieces": [_OP, _NEW],
    "read_field": [c_char_p, _OPTIONS, _FIELD],
    "write_field": [c_char_p, _OPTIONS, _FIELD],
    "check_field": [_FIELD, _OPTIONS],
    "set_field": [_OP, _FIELD],
    "get_field": [_OP, _FIELD],
    "free_field": [_FIELD],
    "design_options_init": [POINTER(CDesignOptions), c_size_t],
    "design_field": [_OP, POINTER(CDesignOptions)],
    "coframe_field": [_OP, CArray],
    "frames": [_OP, CArray, CArray],
    "singularities": [_OP, _NEW, _NEW],
    "descent_paths": [_OP, CArray, CArray, _NEW, _NEW],
    "read_mesh": [c_char_p, _OPTIONS, _NEW, _NEW],
    "write_vtk": [c_char_p, _OPTIONS, CArray, CArray, POINTER(CAttribute), c_size_t],
    "free_array": [_NEW],
}


def _raise_on_failure(status: Any, _function: Any, _arguments: Any) -> Any:
    if status != 0:
        raise Error(library.frameop_last_error().decode(), Status(status))


def _load() -> ctypes.CDLL:
    name = {"win32": "frameop.dll", "darwin": "libframeop.dylib"}.get(sys.platform, "libframeop.so")
    path = Path(os.environ.get("FRAMEOP_LIBRARY") or Path(__file__).with_name(name)).resolve()
    try:
        loaded = ctypes.CDLL(str(path))
    except OSError as error:
        advice = "install the package with pip, or name a build of the library in FRAMEOP_LIBRARY"
        raise ImportError(f"cannot load {path} ({error}); {advice}") from error
    for text in (loaded.frameop_version, loaded.frameop_last_error):
        text.argtypes, text.restype = [], c_char_p
    for suffix, arguments in ARGUMENTS.items():
        function = getattr(loaded, f"frameop_{suffix}")
        function.argtypes, function.restype, function.errcheck = arguments, c_int32, _raise_on_failure
    return loaded


library = _load()

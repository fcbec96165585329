"""What frameop.h declares, for ctypes.

This file is generated from the header. To renew both: FRAMEOP_UPDATE_HEADER=1 cargo test --test capi header
"""

from __future__ import annotations

import ctypes as c
from typing import Any, Literal

# The names of each enum's values, in the order of their numbers.
Boundary = Literal["neumann", "natural", "pinned", "clamped"]
Scheme = Literal["mixed", "hermite", "cubic"]
MeshKind = Literal["planar", "surface", "volume"]
Form = Literal["axes", "directions", "tensors", "z4", "harmonics", "axis_aligned", "frames", "matrices"]
Location = Literal["auto", "vertices", "elements", "constant"]
PatternKind = Literal["grid", "stripes"]
Per = Literal["auto", "vertex", "element", "corner"]
Smooth = Literal["default", "on", "off"]
Weld = Literal["default", "on", "off"]


class CProgress(c.Structure):
    _fields_ = (
        ("phase", c.c_char_p),
        ("fraction", c.c_double),
    )


# The callback's second argument is left undeclared, which C's calling conventions allow: see `_calls.Relay`.
CCallback = c.CFUNCTYPE(c.c_int32, c.POINTER(CProgress))


class COptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("index_base", c.c_int32),
        ("threads", c.c_int32),
        ("memory_limit", c.c_uint64),
        ("progress", CCallback),
        ("progress_data", c.c_void_p),
        ("weld", c.c_int32),
        ("reserved", c.c_int32),
    )


class CArray(c.Structure):
    _fields_ = (
        ("data", c.c_void_p),
        ("type", c.c_int32),
        ("rows", c.c_size_t),
        ("columns", c.c_size_t),
        ("row_stride", c.c_ssize_t),
        ("column_stride", c.c_ssize_t),
    )


class CField(c.Structure):
    _fields_ = (
        ("form", c.c_int32),
        ("location", c.c_int32),
        ("values", CArray),
        ("weights", CArray),
    )


class CEigsOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("target", c.c_double),
        ("tolerance", c.c_double),
    )


class CBoundaryOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("vertices", CArray),
    )


class CSolveOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("weights", CArray),
        ("fixed", CArray),
        ("values", CArray),
    )


class CDerivativeOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("reserved", c.c_size_t),
    )


class CMeshInfo(c.Structure):
    _fields_ = (
        ("vertex_count", c.c_size_t),
        ("element_count", c.c_size_t),
        ("coordinates", c.c_size_t),
        ("dimension", c.c_size_t),
        ("kind", c.c_int32),
    )


class CPolylines(c.Structure):
    _fields_ = (
        ("points", CArray),
        ("starts", CArray),
    )


class CDesignOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("align_boundary", c.c_int32),
        ("conformal", c.c_int32),
        ("crease_angle", c.c_double),
        ("curvature", c.c_double),
        ("constraint_vertices", CArray),
        ("constraint_directions", CArray),
        ("follow", CField),
        ("strength", c.c_double),
        ("guides", CPolylines),
        ("lines", c.c_int32),
        ("reserved", c.c_int32),
    )


class CRefineOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("regions", CArray),
        ("smooth", c.c_int32),
        ("reserved", c.c_int32),
    )


class CTransferOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("regions", CArray),
        ("point_regions", CArray),
    )


class CCarryOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("per", c.c_int32),
        ("reserved", c.c_int32),
    )


class CErrorOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("smooth", c.c_int32),
        ("reserved", c.c_int32),
    )


class CAdaptOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("accuracy", c.c_double),
        ("max_vertices", c.c_size_t),
        ("smooth", c.c_int32),
        ("reserved", c.c_int32),
    )


class CPatternOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("kind", c.c_int32),
        ("arm", c.c_int32),
        ("seed", c.c_uint64),
        ("guides", CPolylines),
    )


class CQuadOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("count", c.c_size_t),
        ("edge_length", c.c_double),
        ("crease_angle", c.c_double),
        ("seed", c.c_uint64),
        ("sizes", CArray),
        ("adaptivity", c.c_double),
        ("regions", CArray),
        ("edges", CArray),
        ("loops", CPolylines),
        ("guides", CPolylines),
        ("symmetry", c.c_char_p),
    )


class CHexOptions(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("count", c.c_size_t),
        ("edge_length", c.c_double),
        ("seed", c.c_uint64),
        ("tagged_faces", CArray),
        ("tags", CArray),
    )


class CHexes(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("hex_share", c.c_double),
        ("vertices", CArray),
        ("hexahedra", CArray),
        ("prisms", CArray),
        ("pyramids", CArray),
        ("tetrahedra", CArray),
        ("scaled_jacobians", CArray),
        ("boundary_triangles", CArray),
        ("boundary_quads", CArray),
        ("triangle_sources", CArray),
        ("quad_sources", CArray),
        ("triangle_tags", CArray),
        ("quad_tags", CArray),
    )


class CAttribute(c.Structure):
    _fields_ = (
        ("name", c.c_char_p),
        ("values", CArray),
    )


# The arguments of each function that returns a status.
ARGUMENTS: dict[str, list[Any]] = {
    "frameop_options_init": [c.POINTER(COptions), c.c_size_t],
    "frameop_create": [CArray, CArray, c.POINTER(CField), c.POINTER(COptions), c.POINTER(c.c_void_p)],
    "frameop_destroy": [c.c_void_p],
    "frameop_set_epsilon": [c.c_void_p, c.c_double],
    "frameop_set_boundary": [c.c_void_p, c.c_int32],
    "frameop_set_scheme": [c.c_void_p, c.c_int32],
    "frameop_set_options": [c.c_void_p, c.POINTER(COptions)],
    "frameop_get_epsilon": [c.c_void_p, c.POINTER(c.c_double)],
    "frameop_get_boundary": [c.c_void_p, c.POINTER(c.c_int32)],
    "frameop_get_scheme": [c.c_void_p, c.POINTER(c.c_int32)],
    "frameop_next_warning": [c.c_void_p, c.POINTER(c.c_char_p)],
    "frameop_next_warning_with_kind": [c.c_void_p, c.POINTER(c.c_char_p), c.POINTER(c.c_int32)],
    "frameop_eigs": [c.c_void_p, c.c_size_t, CArray, CArray],
    "frameop_eigs_near": [c.c_void_p, c.c_size_t, c.c_double, CArray, CArray],
    "frameop_eigs_options_init": [c.POINTER(CEigsOptions), c.c_size_t],
    "frameop_eigs_with": [c.c_void_p, c.c_size_t, c.POINTER(CEigsOptions), CArray, CArray],
    "frameop_diffuse": [c.c_void_p, CArray, c.c_double, c.c_size_t, CArray],
    "frameop_apply": [c.c_void_p, CArray, CArray],
    "frameop_interpolate": [c.c_void_p, CArray, CArray, CArray],
    "frameop_interpolate_bounded": [c.c_void_p, CArray, CArray, CArray],
    "frameop_distance": [c.c_void_p, c.c_int64, c.c_size_t, c.c_double, CArray],
    "frameop_matrix": [c.c_void_p, c.POINTER(CArray), c.POINTER(CArray), c.POINTER(CArray)],
    "frameop_mass": [c.c_void_p, CArray],
    "frameop_boundary_options_init": [c.POINTER(CBoundaryOptions), c.c_size_t],
    "frameop_set_boundary_with": [c.c_void_p, c.c_int32, c.POINTER(CBoundaryOptions)],
    "frameop_solve_options_init": [c.POINTER(CSolveOptions), c.c_size_t],
    "frameop_solve": [c.c_void_p, CArray, c.POINTER(CSolveOptions), CArray],
    "frameop_derivative_options_init": [c.POINTER(CDerivativeOptions), c.c_size_t],
    "frameop_gradient": [c.c_void_p, CArray, c.POINTER(CDerivativeOptions), CArray],
    "frameop_hessian": [c.c_void_p, CArray, c.POINTER(CDerivativeOptions), CArray],
    "frameop_get_mesh_info": [c.c_void_p, c.POINTER(CMeshInfo)],
    "frameop_boundary_vertices": [c.c_void_p, c.POINTER(CArray)],
    "frameop_pieces": [c.c_void_p, c.POINTER(CArray)],
    "frameop_descent_paths": [c.c_void_p, CArray, CArray, c.POINTER(CArray), c.POINTER(CArray)],
    "frameop_check_field": [c.POINTER(CField), c.POINTER(COptions)],
    "frameop_set_field": [c.c_void_p, c.POINTER(CField)],
    "frameop_get_field": [c.c_void_p, c.POINTER(CField)],
    "frameop_free_field": [c.POINTER(CField)],
    "frameop_design_options_init": [c.POINTER(CDesignOptions), c.c_size_t],
    "frameop_design_field": [c.c_void_p, c.POINTER(CDesignOptions)],
    "frameop_coframe_field": [c.c_void_p, CArray],
    "frameop_frames": [c.c_void_p, CArray, CArray],
    "frameop_singularities": [c.c_void_p, c.POINTER(CArray), c.POINTER(CArray)],
    "frameop_refine": [CArray, CArray, c.c_double, CArray, c.POINTER(COptions), c.POINTER(c.c_void_p)],
    "frameop_refine_options_init": [c.POINTER(CRefineOptions), c.c_size_t],
    "frameop_refine_with": [
        CArray,
        CArray,
        CArray,
        c.POINTER(CRefineOptions),
        c.POINTER(COptions),
        c.POINTER(c.c_void_p),
    ],
    "frameop_destroy_refinement": [c.c_void_p],
    "frameop_refined_mesh": [c.c_void_p, c.POINTER(CArray), c.POINTER(CArray)],
    "frameop_refined_origins": [c.c_void_p, c.POINTER(CArray), c.POINTER(CArray), c.POINTER(CArray)],
    "frameop_carry_values": [c.c_void_p, CArray, CArray],
    "frameop_carry_field": [c.c_void_p, c.POINTER(CField), c.POINTER(CField)],
    "frameop_transfer_options_init": [c.POINTER(CTransferOptions), c.c_size_t],
    "frameop_create_transfer": [
        CArray,
        CArray,
        CArray,
        c.POINTER(CTransferOptions),
        c.POINTER(COptions),
        c.POINTER(c.c_void_p),
    ],
    "frameop_destroy_transfer": [c.c_void_p],
    "frameop_transfer_origins": [c.c_void_p, c.POINTER(CArray), c.POINTER(CArray), c.POINTER(CArray)],
    "frameop_carry_options_init": [c.POINTER(CCarryOptions), c.c_size_t],
    "frameop_transfer_values": [c.c_void_p, CArray, c.POINTER(CCarryOptions), CArray],
    "frameop_transfer_field": [c.c_void_p, c.POINTER(CField), c.POINTER(CField)],
    "frameop_error_options_init": [c.POINTER(CErrorOptions), c.c_size_t],
    "frameop_eigenvalue_errors": [c.c_void_p, CArray, c.POINTER(CErrorOptions), CArray, CArray],
    "frameop_adapt_options_init": [c.POINTER(CAdaptOptions), c.c_size_t],
    "frameop_adapt": [c.c_void_p, c.c_size_t, c.POINTER(CAdaptOptions), c.POINTER(c.c_void_p), c.POINTER(c.c_void_p)],
    "frameop_pattern_options_init": [c.POINTER(CPatternOptions), c.c_size_t],
    "frameop_pattern": [
        CArray,
        CArray,
        CArray,
        c.POINTER(CField),
        c.POINTER(CPatternOptions),
        c.POINTER(COptions),
        CArray,
    ],
    "frameop_quad_options_init": [c.POINTER(CQuadOptions), c.c_size_t],
    "frameop_quad_mesh": [
        CArray,
        CArray,
        c.POINTER(CField),
        c.POINTER(CQuadOptions),
        c.POINTER(COptions),
        c.POINTER(CArray),
        c.POINTER(CArray),
    ],
    "frameop_quad_mesh_with": [
        CArray,
        CArray,
        c.POINTER(CField),
        c.POINTER(CQuadOptions),
        c.POINTER(COptions),
        c.POINTER(CArray),
        c.POINTER(CArray),
        c.POINTER(CArray),
        c.POINTER(CArray),
        c.POINTER(CArray),
        c.POINTER(CArray),
        c.POINTER(CArray),
    ],
    "frameop_hex_options_init": [c.POINTER(CHexOptions), c.c_size_t],
    "frameop_hexes_init": [c.POINTER(CHexes), c.c_size_t],
    "frameop_hex_mesh": [
        CArray,
        CArray,
        c.POINTER(CField),
        c.POINTER(CHexOptions),
        c.POINTER(COptions),
        c.POINTER(CHexes),
    ],
    "frameop_free_hexes": [c.POINTER(CHexes)],
    "frameop_write_hex_mesh": [c.c_char_p, c.POINTER(COptions), c.POINTER(CHexes)],
    "frameop_read_mesh": [c.c_char_p, c.POINTER(COptions), c.POINTER(CArray), c.POINTER(CArray)],
    "frameop_read_face_tags": [c.c_char_p, c.POINTER(COptions), c.POINTER(CArray), c.POINTER(CArray)],
    "frameop_write_mesh": [c.c_char_p, c.POINTER(COptions), CArray, CArray],
    "frameop_read_field": [c.c_char_p, c.POINTER(COptions), c.POINTER(CField)],
    "frameop_write_field": [c.c_char_p, c.POINTER(COptions), c.POINTER(CField)],
    "frameop_write_vtk": [c.c_char_p, c.POINTER(COptions), CArray, CArray, c.POINTER(CAttribute), c.c_size_t],
    "frameop_free_array": [c.POINTER(CArray)],
}

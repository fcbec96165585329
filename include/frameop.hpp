// frameop for C++17: frame field operators on triangle and tetrahedral meshes. Link with the C library.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
//     auto [V, F] = frameop::read_mesh("horse.off");
//     frameop::Operator op(V, F);
//     op.set_scheme(frameop::Scheme::cubic);
//     auto [values, vectors] = op.eigs(16);
//
// If Eigen is on the include path, results are Eigen matrices; define FRAMEOP_NO_EIGEN to do without. Where a result's
// type is a template parameter, the library writes straight into that type: either layout, float or double.
// Failures throw `frameop::Error`. Throughout, n is the number of vertices. frameop.h says more of each call.
// The namespaces `detail`, `arrays` and `files` are internal, and may change.

#ifndef FRAMEOP_HPP
#define FRAMEOP_HPP

#if __cplusplus < 201703L && (!defined(_MSVC_LANG) || _MSVC_LANG < 201703L)
#error "frameop.hpp needs C++17 or later; frameop.h works in any C or C++"
#endif

#include "frameop/files.hpp"
#include "frameop/hexes.hpp"
#include "frameop/operator.hpp"
#include "frameop/pattern.hpp"
#include "frameop/quads.hpp"
#include "frameop/refine.hpp"
#include "frameop/transfer.hpp"

namespace frameop {

/// The library's version, such as "1.2.3".
inline std::string_view version() { return frameop_version(); }

} // namespace frameop

#undef FRAMEOP_NAMESPACE

#endif

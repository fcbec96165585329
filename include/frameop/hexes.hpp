// Part of frameop.hpp: meshes that are mostly hexahedra, and their files.
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef FRAMEOP_HEXES_HPP
#define FRAMEOP_HEXES_HPP

#include "files.hpp"

namespace frameop {
inline namespace FRAMEOP_NAMESPACE {

/// Which hex-dominant mesh to make.
struct HexOptions {
    /// About how many hexahedra would fill the volume. 0 means 5000, unless there is an `edge_length`.
    Index count = 0;
    /// About how long their edges are, in place of a count.
    double edge_length = 0;
    /// The same seed gives the same mesh.
    std::uint64_t seed = 0;
    /// The axes to follow. Without one, a field is designed.
    std::optional<Field> field = std::nullopt;
    /// Triangles of the input's boundary, each a row of three vertices in any order; or none.
    IndexMatrix tagged_faces = {};
    /// A number of at most nine digits for each of those, such as that of its boundary condition. 0 means none.
    IndexVector tags = {};
};

/// Each cell has its corners in Gmsh's order. Where cells have numbers, they count in the order of the four matrices.
struct HexMesh {
    /// The share of the volume that is in hexahedra, from 0 to 1.
    double hex_share = 0;
    Matrix vertices;
    IndexMatrix hexahedra, prisms, pyramids, tetrahedra;
    /// For each cell, the least scaled Jacobian of its corners, which is 1 at best. The lowest mark the worst cells.
    Vector scaled_jacobians;
    /// The faces of the boundary, counter-clockwise as seen from outside.
    IndexMatrix boundary_triangles, boundary_quads;
    /// For each of those, the input's face under its middle: a tetrahedron, and its corner opposite that face.
    IndexMatrix triangle_sources, quad_sources;
    /// The tag of that face, or 0.
    IndexVector triangle_tags, quad_tags;
};

/// As `HexOptions` takes them.
struct FaceTags {
    IndexMatrix tagged_faces;
    IndexVector tags;
};

/// Turns a solid of tetrahedra into a conforming mesh that is mostly hexahedra, which follow a field. It keeps the
/// pieces, the topology, the creases and the corners.
inline HexMesh hex_mesh(const View &vertices, const View &tetrahedra, const HexOptions &wanted = {},
                        const Options &options = {}) {
    auto described = detail::defaults(frameop_hex_options_init);
    described.count = detail::count(wanted.count, "count");
    described.edge_length = wanted.edge_length;
    described.seed = wanted.seed;
    described.tagged_faces = View(wanted.tagged_faces).array();
    described.tags = View(wanted.tags).array();
    const frameop_field field = wanted.field ? wanted.field->describe() : frameop_field{};
    const frameop_options running = detail::to_c(options, options);
    arrays::Owned<frameop_hexes, frameop_free_hexes> owner;
    frameop_hexes &made = owner.value = detail::defaults(frameop_hexes_init);
    detail::check(frameop_hex_mesh(vertices.array(), tetrahedra.array(), wanted.field ? &field : nullptr, &described,
                                   &running, &made));
    detail::deliver_warnings(nullptr, options);
    const auto table = [](const frameop_array &array) { return arrays::copy<IndexMatrix>(array); };
    HexMesh mesh;
    mesh.hex_share = made.hex_share;
    mesh.vertices = arrays::copy<Matrix>(made.vertices);
    mesh.hexahedra = table(made.hexahedra);
    mesh.prisms = table(made.prisms);
    mesh.pyramids = table(made.pyramids);
    mesh.tetrahedra = table(made.tetrahedra);
    mesh.scaled_jacobians = arrays::copy<Vector>(made.scaled_jacobians);
    mesh.boundary_triangles = table(made.boundary_triangles);
    mesh.boundary_quads = table(made.boundary_quads);
    mesh.triangle_sources = table(made.triangle_sources);
    mesh.quad_sources = table(made.quad_sources);
    mesh.triangle_tags = arrays::copy<IndexVector>(made.triangle_tags);
    mesh.quad_tags = arrays::copy<IndexVector>(made.quad_tags);
    return mesh;
}

/// Reads the labels of the triangles in a .mesh, or the physical surfaces of a .msh. Other formats give no faces.
inline FaceTags read_face_tags(const std::string &path, const Options &options = {}) {
    arrays::NewArray faces, tags;
    files::call(frameop_read_face_tags, path, options, &faces.value, &tags.value);
    detail::deliver_warnings(nullptr, options);
    return {arrays::copy<IndexMatrix>(faces.value), arrays::copy<IndexVector>(tags.value)};
}

/// Writes the cells, the boundary faces and their tags as .msh (Gmsh 2.2), .mesh (Medit), .vtu or .vtk.
inline void write_hex_mesh(const std::string &path, const HexMesh &mesh, const Options &options = {}) {
    const auto describe = [](const View &view) { return view.rows() > 0 ? view.array() : frameop_no_array(); };
    auto hexes = detail::defaults(frameop_hexes_init);
    hexes.vertices = describe(mesh.vertices);
    hexes.hexahedra = describe(mesh.hexahedra);
    hexes.prisms = describe(mesh.prisms);
    hexes.pyramids = describe(mesh.pyramids);
    hexes.tetrahedra = describe(mesh.tetrahedra);
    hexes.scaled_jacobians = describe(mesh.scaled_jacobians);
    hexes.boundary_triangles = describe(mesh.boundary_triangles);
    hexes.boundary_quads = describe(mesh.boundary_quads);
    hexes.triangle_tags = describe(mesh.triangle_tags);
    hexes.quad_tags = describe(mesh.quad_tags);
    files::call(frameop_write_hex_mesh, path, options, &hexes);
}

} // namespace FRAMEOP_NAMESPACE
} // namespace frameop

#endif

// Part of frameop.hpp: meshes of quads that follow a field.
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef FRAMEOP_QUADS_HPP
#define FRAMEOP_QUADS_HPP

#include "field.hpp"

namespace frameop {
inline namespace FRAMEOP_NAMESPACE {

/// Which quad mesh to make.
struct QuadOptions {
    /// About how many quads to make. 0 means 3000, unless there is an `edge_length`.
    Index count = 0;
    /// About how long their edges are, in place of a count.
    double edge_length = 0;
    /// Keeps the edges that bend by more than this, in radians, and their corners. 0 keeps only closed outlines
    /// that are sharper than 50 degrees, and pi keeps none.
    double crease_angle = 0;
    /// The same seed gives the same mesh.
    std::uint64_t seed = 0;
    /// The axes to follow. Without one, a field is designed.
    std::optional<Field> field = std::nullopt;
    /// A relative size for each vertex, or none. A count still holds, and an `edge_length` is that at size 1.
    std::vector<double> sizes = {};
    /// How much smaller quads get where the surface bends: from 0, not at all, to 1. By default it is 0.5.
    std::optional<double> adaptivity = std::nullopt;
    /// A number for each triangle, such as its material, or none. The borders between them become edges.
    std::vector<int> regions = {};
    /// Edges of the triangles that become chains of edges, each given by its two vertices.
    std::vector<std::array<Index, 2>> edges = {};
    /// Polylines on or near the surface that become chains of edges. A closed one becomes an edge loop.
    Polylines loops = {};
    /// Polylines on or near the surface along which the quads run, with no need of edges on them.
    Polylines guides = {};
    /// The axes along which the result is mirrored, such as "x" or "xz". The planes pass through the origin, and the
    /// half on their positive side stands for all.
    std::string symmetry = {};
};

struct QuadMesh {
    Matrix vertices;
    /// The four corners of each quad, in order around it.
    IndexMatrix quads;
};

/// What `quad_mesh` can tell about its result.
struct QuadReport {
    /// The region of each quad; 0 if none were given.
    IndexVector regions;
    /// The triangle under the centre of each quad.
    IndexVector elements;
    /// The quads that are folded, or whose corners are about 40 degrees off or more.
    IndexVector bad;
    /// A row for each new edge that follows one of the given `edges`: its two vertices, and the number of that edge.
    IndexMatrix along_edges;
    /// A row for each new edge that follows one of the `loops`: its two vertices, and the number of the loop.
    IndexMatrix along_loops;
};

/// Turns a surface of triangles into a mesh of quads only, whose edges follow a field. It keeps the topology, the
/// pieces and the open boundaries. Seams are closed first, unless `options.weld` is false. A `report` is filled in.
inline QuadMesh quad_mesh(const View &vertices, const View &triangles, const QuadOptions &wanted = {},
                          const Options &options = {}, QuadReport *report = nullptr) {
    auto described = detail::defaults(frameop_quad_options_init);
    described.count = detail::count(wanted.count, "count");
    described.edge_length = wanted.edge_length;
    described.crease_angle = wanted.crease_angle;
    described.seed = wanted.seed;
    described.sizes = wanted.sizes.empty() ? frameop_no_array() : View(wanted.sizes).array();
    // To the library, 0 would mean the default.
    described.adaptivity =
        wanted.adaptivity == 0.0 ? (std::numeric_limits<double>::min)() : wanted.adaptivity.value_or(0);
    described.regions = wanted.regions.empty() ? frameop_no_array() : View(wanted.regions).array();
    described.edges = wanted.edges.empty() ? frameop_no_array() : View(wanted.edges).array();
    const arrays::JoinedPolylines loops(wanted.loops, "loops"), guides(wanted.guides, "guides");
    described.loops = loops.describe();
    described.guides = guides.describe();
    described.symmetry = wanted.symmetry.c_str();
    const frameop_field field = wanted.field ? wanted.field->describe() : frameop_field{};
    const frameop_options running = detail::to_c(options, options);
    arrays::NewArray points, quads, regions, elements, bad, along_edges, along_loops;
    detail::check(frameop_quad_mesh_with(vertices.array(), triangles.array(), wanted.field ? &field : nullptr,
                                         &described, &running, &points.value, &quads.value, &regions.value,
                                         &elements.value, &bad.value, &along_edges.value, &along_loops.value));
    detail::deliver_warnings(nullptr, options);
    if (report) {
        *report = {arrays::copy<IndexVector>(regions.value), arrays::copy<IndexVector>(elements.value),
                   arrays::copy<IndexVector>(bad.value), arrays::copy<IndexMatrix>(along_edges.value),
                   arrays::copy<IndexMatrix>(along_loops.value)};
    }
    return {arrays::copy<Matrix>(points.value), arrays::copy<IndexMatrix>(quads.value)};
}

} // namespace FRAMEOP_NAMESPACE
} // namespace frameop

#endif

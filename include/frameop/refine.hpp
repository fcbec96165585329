// Part of frameop.hpp: refining a mesh, and carrying values and fields over to the result.
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef FRAMEOP_REFINE_HPP
#define FRAMEOP_REFINE_HPP

#include "files.hpp"

namespace frameop {
inline namespace FRAMEOP_NAMESPACE {

/// Where a refined mesh lies in the original.
struct Origins {
    /// For each refined element, the original one that it takes its data from.
    IndexVector parents;
    /// For each refined vertex, a row of three original vertices that it lies between, or four in a volume.
    IndexMatrix sources;
    /// The weights of those, which sum to 1.
    Matrix weights;
};

/// How a refinement treats the shape.
struct RefineOptions {
    /// A whole number for each element, such as its material, or nothing. Borders between regions are kept.
    IndexVector regions;
    /// Puts new vertices on a smooth shape through the old ones. Creases, corners and flat faces stay.
    bool smooth = false;
};

class Operator;

/// A mesh whose triangles or tetrahedra are cut until no edge is longer than a given length. The topology stays, and
/// the given vertices come first. It can be moved but not copied, and serves one call at a time.
class Refinement {
public:
    /// Keeps the shape. `regions` is as in `RefineOptions`.
    Refinement(const View &vertices, const View &elements, double edge_length, const View &regions = {},
               const Options &options = {}) {
        const frameop_options described = detail::to_c(options, options);
        detail::check(
            open(frameop_refine, vertices.array(), elements.array(), edge_length, regions.array(), &described));
        detail::deliver_warnings(nullptr, options);
        fetch_mesh();
    }

    /// `edge_lengths` has a length for each vertex, or one for all, as in `{0.1}`.
    Refinement(const View &vertices, const View &elements, const View &edge_lengths, const RefineOptions &wanted = {},
               const Options &options = {}) {
        auto described = detail::defaults(frameop_refine_options_init);
        described.regions = wanted.regions.size() > 0 ? View(wanted.regions).array() : frameop_no_array();
        described.smooth = detail::to_c(wanted.smooth);
        const frameop_options common = detail::to_c(options, options);
        detail::check(
            open(frameop_refine_with, vertices.array(), elements.array(), edge_lengths.array(), &described, &common));
        detail::deliver_warnings(nullptr, options);
        fetch_mesh();
    }

    const Matrix &vertices() const { return mesh_.vertices; }
    const IndexMatrix &elements() const { return mesh_.elements; }
    /// The same as `elements`.
    const IndexMatrix &triangles() const { return mesh_.elements; }

    Origins origins() const {
        arrays::NewArray parents, sources, weights;
        detail::check(frameop_refined_origins(handle(), &parents.value, &sources.value, &weights.value));
        return {arrays::copy<IndexVector>(parents.value), arrays::copy<IndexMatrix>(sources.value),
                arrays::copy<Matrix>(weights.value)};
    }

    /// Interpolates values, with a row for each original vertex, to the refined vertices.
    template <class Result = Matrix> Result carry(const View &values) const {
        Result result;
        // A mesh has more than one vertex, so one row is a list lying on its side.
        const Index channels = values.rows() == 1 ? 1 : values.cols();
        detail::check(
            frameop_carry_values(handle(), values.array(), arrays::output(result, vertices().rows(), channels)));
        return result;
    }

    /// A field of the original mesh, in any form, as one of the refined mesh.
    Field carry_field(const Field &field) const {
        const frameop_field described = field.describe();
        arrays::NewField carried;
        detail::check(frameop_carry_field(handle(), &described, &carried.value));
        return Field(carried.value);
    }

    /// For the C API. It stays this object's to destroy.
    frameop_refinement *handle() const noexcept { return handle_.get(); }

private:
    friend class Operator;

    struct Destroy {
        void operator()(frameop_refinement *handle) const noexcept { frameop_destroy_refinement(handle); }
    };

    Refinement() = default;

    /// Owns the handle that `function` gives in its last argument, before any callback can throw.
    template <class Function, class... Arguments> frameop_status open(Function function, Arguments... arguments) {
        frameop_refinement *made = nullptr;
        const frameop_status status = function(arguments..., &made);
        handle_.reset(made);
        return status;
    }

    void fetch_mesh() {
        arrays::NewArray points, corners;
        detail::check(frameop_refined_mesh(handle(), &points.value, &corners.value));
        mesh_ = {arrays::copy<Matrix>(points.value), arrays::copy<IndexMatrix>(corners.value)};
    }

    std::unique_ptr<frameop_refinement, Destroy> handle_;
    Mesh mesh_;
};

/// The same shape with no edge longer than `edge_length`. To carry values or fields over, use `Refinement`.
inline Mesh refine(const View &vertices, const View &elements, double edge_length, const Options &options = {}) {
    const Refinement refinement(vertices, elements, edge_length, {}, options);
    return {refinement.vertices(), refinement.elements()};
}

/// With a length for each vertex, or one for all as in `{0.1}`, and perhaps on the smooth shape.
inline Mesh refine(const View &vertices, const View &elements, const View &edge_lengths,
                   const RefineOptions &wanted = {}, const Options &options = {}) {
    const Refinement refinement(vertices, elements, edge_lengths, wanted, options);
    return {refinement.vertices(), refinement.elements()};
}

} // namespace FRAMEOP_NAMESPACE
} // namespace frameop

#endif

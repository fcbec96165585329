// Part of frameop.hpp: carrying values and fields from a mesh to any points.
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef FRAMEOP_TRANSFER_HPP
#define FRAMEOP_TRANSFER_HPP

#include "field.hpp"

namespace frameop {

/// What the rows of values on a mesh belong to. `automatic` tells by their number, and prefers vertices in a tie.
enum class Per {
    automatic = FRAMEOP_PER_AUTO,
    vertex = FRAMEOP_PER_VERTEX,
    element = FRAMEOP_PER_ELEMENT,
    /// The corners of one element after another, as UVs have.
    corner = FRAMEOP_PER_CORNER,
};

inline namespace FRAMEOP_NAMESPACE {

/// Where the points of a transfer may look. By default, anywhere on the mesh.
struct TransferOptions {
    /// A whole number for each element, such as its material or UV island, or nothing.
    IndexVector regions;
    /// With `regions`, such a number for each point. A point then takes the nearest point of its own region.
    IndexVector point_regions;
};

/// Carries values and fields from a mesh of triangles or tetrahedra to any points, each of which takes them from its
/// nearest point there. It can be moved but not copied, and serves one call at a time.
class Transfer {
public:
    Transfer(const View &vertices, const View &elements, const View &points, const TransferOptions &wanted = {},
             const Options &options = {})
        : element_count_(elements.rows()) {
        const auto optional = [](const IndexVector &ids) { return ids.size() > 0 ? View(ids) : View(); };
        auto described = detail::defaults(frameop_transfer_options_init);
        described.regions = optional(wanted.regions).array();
        described.point_regions = optional(wanted.point_regions).array();
        const frameop_options common = detail::to_c(options, options);
        frameop_transfer *made = nullptr;
        const frameop_status status =
            frameop_create_transfer(vertices.array(), elements.array(), points.array(), &described, &common, &made);
        // It is owned before a callback's exception can be thrown.
        handle_.reset(made);
        detail::check(status);

        arrays::NewArray found, weights, distances;
        detail::check(frameop_transfer_origins(handle(), &found.value, &weights.value, &distances.value));
        elements_ = arrays::copy<IndexVector>(found.value);
        weights_ = arrays::copy<Matrix>(weights.value);
        distances_ = arrays::copy<Vector>(distances.value);
    }

    /// For each point, the element that holds its nearest point.
    const IndexVector &elements() const { return elements_; }
    /// For each point, the barycentric weights of that element's corners.
    const Matrix &weights() const { return weights_; }
    /// How far each point is from its nearest point.
    const Vector &distances() const { return distances_; }

    /// Values with a row for each vertex, each element or each corner of an element, at the points.
    template <class Result = Matrix> Result carry(const View &values, Per per = Per::automatic) const {
        auto described = detail::defaults(frameop_carry_options_init);
        described.per = static_cast<frameop_per>(per);
        Result result;
        // One row is a list on its side, unless the mesh has one element.
        const Index channels = values.rows() == 1 && element_count_ > 1 ? 1 : values.cols();
        detail::check(frameop_transfer_values(handle(), values.array(), &described,
                                              arrays::output(result, elements_.rows(), channels)));
        return result;
    }

    /// A field of the mesh, in any form, as one with a row for each point.
    Field carry_field(const Field &field) const {
        const frameop_field described = field.describe();
        arrays::NewField carried;
        detail::check(frameop_transfer_field(handle(), &described, &carried.value));
        return Field(carried.value);
    }

    /// For the C API. It stays this object's to destroy.
    frameop_transfer *handle() const noexcept { return handle_.get(); }

private:
    struct Destroy {
        void operator()(frameop_transfer *handle) const noexcept { frameop_destroy_transfer(handle); }
    };

    std::unique_ptr<frameop_transfer, Destroy> handle_;
    Index element_count_;
    IndexVector elements_;
    Matrix weights_;
    Vector distances_;
};

} // namespace FRAMEOP_NAMESPACE
} // namespace frameop

#endif

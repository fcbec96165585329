// Part of frameop.hpp: frame fields, and what a designed one follows.
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef FRAMEOP_FIELD_HPP
#define FRAMEOP_FIELD_HPP

#include <optional>

#include "arrays.hpp"

namespace frameop {

/// What a row of a field's values holds. `Field`'s makers describe each.
enum class Form {
    axes = FRAMEOP_FORM_AXES,
    directions = FRAMEOP_FORM_DIRECTIONS,
    tensors = FRAMEOP_FORM_TENSORS,
    z4 = FRAMEOP_FORM_Z4,
    harmonics = FRAMEOP_FORM_HARMONICS,
    axis_aligned = FRAMEOP_FORM_AXIS_ALIGNED,
    frames = FRAMEOP_FORM_FRAMES,
    matrices = FRAMEOP_FORM_MATRICES,
};

/// What the rows of a field belong to. `automatic` tells by their number, and prefers vertices in a tie.
enum class Location {
    automatic = FRAMEOP_LOCATION_AUTO,
    vertices = FRAMEOP_LOCATION_VERTICES,
    elements = FRAMEOP_LOCATION_ELEMENTS,
    constant = FRAMEOP_LOCATION_CONSTANT,
};

inline namespace FRAMEOP_NAMESPACE {

/// A field of crosses or frames, with a row for each vertex, a row for each element, or one row. It owns its numbers.
class Field {
public:
    /// Checks and copies a field as C describes it.
    explicit Field(const frameop_field &field, const Options &options = {})
        : form_(static_cast<Form>(field.form)), location_(static_cast<Location>(field.location)) {
        const frameop_options described = detail::to_c(options, options);
        detail::check(frameop_check_field(&field, &described));
        values_ = arrays::copy<Matrix>(field.values);
        weights_ = arrays::copy<Matrix>(field.weights);
    }

    /// Orthogonal axes, one after another in a row of 4, 6 or 9 numbers. On a surface they are projected.
    /// `weights` has as many rows or one, and a column for each axis or one.
    static Field from_axes(const View &axes, const View &weights = {}) {
        return Field({FRAMEOP_FORM_AXES, FRAMEOP_LOCATION_AUTO, axes.array(), weights.array()});
    }

    /// Vectors of any length and angle, one after another: 4 or 6 numbers on triangles, 9 in a volume. The operator is
    /// soft along each, and patterns and quads follow their angles and the ratios of their lengths.
    static Field from_frames(const View &vectors) { return of(FRAMEOP_FORM_FRAMES, vectors); }
    /// The eigenvectors of symmetric matrices of 4 or 9 numbers, such as stresses. That of the greatest comes first.
    static Field from_matrices(const View &matrices) { return of(FRAMEOP_FORM_MATRICES, matrices); }
    /// One direction of 2 or 3 numbers, which stands for the cross through it. For triangles.
    static Field from_directions(const View &directions) { return of(FRAMEOP_FORM_DIRECTIONS, directions); }
    /// Symmetric tensors of order four: 5 coefficients (xxxx xxxy xxyy xyyy yyyy) or 15 (xxxx xxxy xxxz ... zzzz).
    static Field from_tensors(const View &coefficients) { return of(FRAMEOP_FORM_TENSORS, coefficients); }
    /// The real and imaginary parts of a direction's fourth power, whose modulus is the weight. For planar meshes.
    static Field from_z4(const View &z4) { return of(FRAMEOP_FORM_Z4, z4); }
    /// 9 real spherical harmonics of band 4, m = -4..4, without the Condon-Shortley sign. For tetrahedra.
    static Field from_harmonics(const View &harmonics) { return of(FRAMEOP_FORM_HARMONICS, harmonics); }
    /// The coordinate axes, everywhere, for any mesh.
    static Field axis_aligned() { return of(FRAMEOP_FORM_AXIS_ALIGNED, {}); }

    /// The same field, with what its rows belong to made explicit.
    [[nodiscard]] Field at(Location location) const {
        Field field = *this;
        field.location_ = location;
        return field;
    }

    Form form() const { return form_; }
    Location location() const { return location_; }
    const Matrix &values() const { return values_; }
    /// Empty if there are none.
    const Matrix &weights() const { return weights_; }

    /// The field as C describes it. It points into this object.
    frameop_field describe() const {
        return {static_cast<frameop_form>(form_), static_cast<frameop_location>(location_), View(values_).array(),
                View(weights_).array()};
    }

private:
    static Field of(frameop_form form, const View &values) { return Field(frameop_field_of(form, values.array())); }

    Form form_;
    Location location_;
    Matrix values_;
    Matrix weights_;
};

/// What a designed field follows.
struct DesignOptions {
    bool align_boundary = true;
    /// Lets the weights fall to zero at singularities.
    bool conformal = false;
    /// Follows the edges that bend by more than this, in radians. 0 leaves the default, which on surfaces is none.
    double crease_angle = 0;
    /// On surfaces, how strongly to follow the principal directions of curvature: 1 is gentle and 100 firm.
    double curvature = 0;
    /// Vertices at which an axis is prescribed. In a volume a vertex may come twice.
    IndexVector constraint_vertices;
    /// A row for each of those vertices.
    Matrix constraint_directions;
    /// A field to draw the design to, which is thus smoothed. The boundary, creases and constraints go before it.
    std::optional<Field> follow = std::nullopt;
    /// How strongly: 1 smooths over about a twentieth of the mesh's size, 100 over a tenth of that, and 0 is off.
    double strength = 1;
    /// Polylines on or near the mesh, along which the first axis runs. They go before the boundary and creases.
    Polylines guides = {};
    /// Makes the first axis a line field, as stripes need: it never changes places with the second. For triangles.
    bool lines = false;
};

} // namespace FRAMEOP_NAMESPACE
} // namespace frameop

#endif

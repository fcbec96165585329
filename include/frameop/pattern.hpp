// Part of frameop.hpp: even waves that follow a field.
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef FRAMEOP_PATTERN_HPP
#define FRAMEOP_PATTERN_HPP

#include "field.hpp"

namespace frameop {

/// Waves along all of the field's axes, or stripes that run along one.
enum class PatternKind { grid = FRAMEOP_PATTERN_GRID, stripes = FRAMEOP_PATTERN_STRIPES };

inline namespace FRAMEOP_NAMESPACE {

/// Which pattern to make.
struct PatternOptions {
    PatternKind kind = PatternKind::grid;
    /// The axis of the field that stripes run along: 0, 1, or in a volume 2.
    int arm = 0;
    /// The same seed gives the same pattern.
    std::uint64_t seed = 0;
    /// The axes to follow. Without one, a field is designed.
    std::optional<Field> field = std::nullopt;
    /// Polylines on or near the mesh that steer the designed field, in place of a given one.
    Polylines guides = {};
};

/// An even wave that follows a field, with a wavelength for each vertex or one for all. It needs about 6 edges to a
/// wavelength. A mesh that is too coarse is refused, with the edge length to give to `refine`.
template <class Result = Vector>
Result pattern(const View &vertices, const View &elements, const View &wavelength, const PatternOptions &wanted = {},
               const Options &options = {}) {
    auto described = detail::defaults(frameop_pattern_options_init);
    described.kind = static_cast<frameop_pattern_kind>(wanted.kind);
    described.arm = wanted.arm;
    described.seed = wanted.seed;
    const arrays::JoinedPolylines guides(wanted.guides, "guides");
    described.guides = guides.describe();
    const frameop_field field = wanted.field ? wanted.field->describe() : frameop_field{};
    const frameop_options running = detail::to_c(options, options);
    Result result;
    detail::check(frameop_pattern(vertices.array(), elements.array(), wavelength.array(),
                                  wanted.field ? &field : nullptr, &described, &running,
                                  arrays::output(result, vertices.rows(), 1)));
    detail::deliver_warnings(nullptr, options);
    return result;
}

template <class Result = Vector>
Result pattern(const View &vertices, const View &elements, double wavelength, const PatternOptions &wanted = {},
               const Options &options = {}) {
    return pattern<Result>(vertices, elements, View(&wavelength, 1, 1), wanted, options);
}

} // namespace FRAMEOP_NAMESPACE
} // namespace frameop

#endif

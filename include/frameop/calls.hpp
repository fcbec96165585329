// Part of frameop.hpp: how a call runs and ends. Errors, options, progress and warnings.
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef FRAMEOP_CALLS_HPP
#define FRAMEOP_CALLS_HPP

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "../frameop.h"

namespace frameop {

/// Counts and indices. It is signed, like Eigen's.
using Index = std::ptrdiff_t;

/// What every failure throws. The message names the cause and the place, and the operator is as it was.
class Error : public std::runtime_error {
public:
    Error(frameop_status status, const std::string &message) : std::runtime_error(message), status_(status) {}

    frameop_status status() const noexcept { return status_; }

private:
    frameop_status status_;
};

/// What a warning is about. frameop.h describes each kind, and later versions may add more.
enum class WarningKind {
    unknown = FRAMEOP_WARNING_UNKNOWN,
    inaccurate = FRAMEOP_WARNING_INACCURATE,
    feature_lost = FRAMEOP_WARNING_FEATURE_LOST,
    bad_elements = FRAMEOP_WARNING_BAD_ELEMENTS,
    target_missed = FRAMEOP_WARNING_TARGET_MISSED,
    spurious_modes = FRAMEOP_WARNING_SPURIOUS_MODES,
    mesh_repaired = FRAMEOP_WARNING_MESH_REPAIRED,
    open_seam = FRAMEOP_WARNING_OPEN_SEAM,
    pinhole = FRAMEOP_WARNING_PINHOLE,
    non_manifold = FRAMEOP_WARNING_NON_MANIFOLD,
    disconnected = FRAMEOP_WARNING_DISCONNECTED,
    degenerate_field = FRAMEOP_WARNING_DEGENERATE_FIELD,
    field_changed = FRAMEOP_WARNING_FIELD_CHANGED,
    data_skipped = FRAMEOP_WARNING_DATA_SKIPPED,
    ambiguous_input = FRAMEOP_WARNING_AMBIGUOUS_INPUT,
};

/// A kind's name, such as "feature_lost".
inline std::string_view warning_kind_name(WarningKind kind) {
    return frameop_warning_kind_name(static_cast<frameop_warning_kind>(kind));
}

/// How calls run. The callbacks run on the calling thread, and what they throw comes out of the call.
struct Options {
    /// The most threads to use; 0 means one for each core.
    int threads = 0;
    /// Work that is estimated to need more bytes than this is refused; 0 means what the system has free.
    std::uint64_t memory_limit = 0;
    /// 0 or 1: the number of the first vertex or element, in inputs, results and messages.
    int index_base = 0;
    /// Hears how much of a phase is done, from 0 to 1. Returning false cancels the call, with FRAMEOP_CANCELLED.
    std::function<bool(std::string_view phase, double fraction)> progress;
    /// Hears of each thing that was worked around or fell short.
    std::function<void(std::string_view message)> warning;
    /// Whether to close the seams of the mesh that a call is given, by joining the boundary vertices that coincide.
    /// Twins then get equal values. If it is not set, only `quad_mesh` does. An operator's mesh never changes.
    std::optional<bool> weld = std::nullopt;
    /// As `warning`, with the kind to act on. If both are set, both are called.
    std::function<void(WarningKind kind, std::string_view message)> warning_with_kind = nullptr;
};

namespace detail {

/// What a progress callback threw. It must not unwind through the library, so it waits here for the call to end.
inline std::exception_ptr &thrown() {
    static thread_local std::exception_ptr exception;
    return exception;
}

inline std::int32_t relay_progress(const frameop_progress *progress, void *options) noexcept {
    try {
        return thrown() || !static_cast<const Options *>(options)->progress(progress->phase, progress->fraction);
    } catch (...) {
        thrown() = std::current_exception();
        return 1;
    }
}

inline void check(frameop_status status) {
    if (thrown()) std::rethrow_exception(std::exchange(thrown(), nullptr));
    if (status != FRAMEOP_OK) throw Error(status, frameop_last_error());
}

/// A struct of options, as its `_init` function fills it in.
template <class T> T defaults(frameop_status (*initialise)(T *, std::size_t)) {
    T options;
    check(initialise(&options, sizeof options));
    return options;
}

/// The options for C. The progress callback is looked up in `home`, which must outlive their use.
inline frameop_options to_c(const Options &options, const Options &home) {
    frameop_options result = defaults(frameop_options_init);
    result.index_base = options.index_base;
    result.threads = options.threads;
    result.memory_limit = options.memory_limit;
    result.progress = options.progress ? relay_progress : nullptr;
    result.progress_data = const_cast<Options *>(&home);
    result.weld = !options.weld ? FRAMEOP_WELD_DEFAULT : *options.weld ? FRAMEOP_WELD_ON : FRAMEOP_WELD_OFF;
    return result;
}

inline frameop_smooth to_c(std::optional<bool> smooth) {
    return !smooth ? FRAMEOP_SMOOTH_DEFAULT : *smooth ? FRAMEOP_SMOOTH_ON : FRAMEOP_SMOOTH_OFF;
}

/// Passes on the unread warnings of an operator or, given null, of the last call that had none.
inline void deliver_warnings(frameop_operator *op, const Options &options) {
    if (!options.warning && !options.warning_with_kind) return;
    const char *text = nullptr;
    frameop_warning_kind kind = FRAMEOP_WARNING_UNKNOWN;
    while (frameop_next_warning_with_kind(op, &text, &kind) == FRAMEOP_OK && text) {
        // Copied, since a callback may itself take warnings, which ends the life of `text`.
        const std::string message = text;
        if (options.warning) options.warning(message);
        if (options.warning_with_kind) options.warning_with_kind(static_cast<WarningKind>(kind), message);
    }
}

inline std::size_t count(Index value, const std::string &name) {
    if (value < 0) throw Error(FRAMEOP_INVALID_ARGUMENT, name + " is " + std::to_string(value) + ", which is negative");
    return static_cast<std::size_t>(value);
}

} // namespace detail
} // namespace frameop

#endif

// Part of frameop.hpp: the matrices that go in and come out.
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef FRAMEOP_ARRAYS_HPP
#define FRAMEOP_ARRAYS_HPP

#include <array>
#include <cstring>
#include <initializer_list>
#include <limits>
#include <memory>
#include <type_traits>
#include <vector>

#include "calls.hpp"

// The types differ with and without Eigen. Each choice has its own inline namespace, so one program can hold both.
#if !defined(FRAMEOP_NO_EIGEN) && __has_include(<Eigen/SparseCore>)
#include <Eigen/SparseCore>
#define FRAMEOP_HAS_EIGEN 1
#define FRAMEOP_NAMESPACE with_eigen
#else
#define FRAMEOP_HAS_EIGEN 0
#define FRAMEOP_NAMESPACE without_eigen
#endif

namespace frameop {
inline namespace FRAMEOP_NAMESPACE {

#if FRAMEOP_HAS_EIGEN

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using IndexMatrix = Eigen::MatrixXi;
using IndexVector = Eigen::VectorXi;
using SparseMatrix = Eigen::SparseMatrix<double>;

#else

/// Stands in for Eigen's matrices, with a few of their members. It lies column after column.
template <class T> class Dense {
public:
    Dense() = default;
    explicit Dense(Index rows, Index cols = 1) { resize(rows, cols); }

    void resize(Index rows, Index cols = 1) {
        entries_.assign(detail::count(rows, "rows") * detail::count(cols, "cols"), T());
        cols_ = cols;
    }

    Index rows() const { return cols_ > 0 ? size() / cols_ : 0; }
    Index cols() const { return cols_; }
    Index size() const { return static_cast<Index>(entries_.size()); }
    T *data() { return entries_.data(); }
    const T *data() const { return entries_.data(); }
    T &operator()(Index row, Index col = 0) { return data()[row + col * rows()]; }
    const T &operator()(Index row, Index col = 0) const { return data()[row + col * rows()]; }

private:
    std::vector<T> entries_;
    Index cols_ = 0;
};

using Matrix = Dense<double>;
using Vector = Dense<double>;
using IndexMatrix = Dense<int>;
using IndexVector = Dense<int>;

/// Compressed rows, counted from 0: row i has the entries from starts(i) up to, but not including, starts(i + 1).
struct SparseMatrix {
    IndexVector starts;
    IndexVector indices;
    Vector values;
};

#endif

/// Curves, each a matrix with a row of 2 or 3 coordinates for each point. One is closed if it ends where it starts.
using Polylines = std::vector<Matrix>;

/// An input of floats, doubles, or integers of 32 or 64 bits. Like `std::string_view` it refers to the caller's memory,
/// and is meant for parameters only.
class View {
public:
    /// Leaves out an optional input.
    View() = default;
    /// Any strides.
    View(const frameop_array &array) : array_(array) {}

    /// Packed rows.
    template <class T>
    View(const T *data, Index rows, Index cols)
        : array_(frameop_row_major(data, type<T>(), detail::count(rows, "rows"), detail::count(cols, "cols"))) {}

    template <class T, std::size_t Rows, std::size_t Cols>
    View(const T (&rows)[Rows][Cols]) : View(*rows, Rows, Cols) {}

    template <class T, std::size_t Cols>
    View(const std::vector<std::array<T, Cols>> &rows)
        : array_(frameop_row_major(rows.data(), type<T>(), rows.size(), Cols)) {
        array_.row_stride = sizeof(std::array<T, Cols>);
    }

    /// One column.
    template <class T> View(const std::vector<T> &list) : View(list.data(), static_cast<Index>(list.size()), 1) {}

    /// One row, which also serves as a list.
    template <class T> View(std::initializer_list<T> row) : View(row.begin(), 1, static_cast<Index>(row.size())) {}

#if FRAMEOP_HAS_EIGEN
    /// A matrix, array, map or block of either layout, as it lies. Only an expression is evaluated first.
    template <class Derived> View(const Eigen::DenseBase<Derived> &dense) {
        if constexpr ((Derived::Flags & Eigen::DirectAccessBit) != 0) {
            using T = typename Derived::Scalar;
            const Derived &matrix = dense.derived();
            array_ = View(matrix.data(), matrix.rows(), matrix.cols()).array_;
            array_.row_stride = matrix.rowStride() * Index{sizeof(T)};
            array_.column_stride = matrix.colStride() * Index{sizeof(T)};
        } else {
            const auto plain = std::make_shared<typename Derived::PlainObject>(dense);
            array_ = View(*plain).array_;
            evaluated_ = plain;
        }
    }
#else
    template <class T>
    View(const Dense<T> &matrix)
        : array_(frameop_column_major(matrix.data(), type<T>(), static_cast<std::size_t>(matrix.rows()),
                                      static_cast<std::size_t>(matrix.cols()))) {}
#endif

    Index rows() const { return static_cast<Index>(array_.rows); }
    Index cols() const { return static_cast<Index>(array_.columns); }
    const frameop_array &array() const { return array_; }

private:
    template <class T> static constexpr frameop_type type() {
        static_assert(std::is_arithmetic_v<T> && (sizeof(T) == 4 || sizeof(T) == 8),
                      "frameop takes float, double, and integers of 32 or 64 bits");
        if (std::is_floating_point_v<T>) return sizeof(T) == 8 ? FRAMEOP_FLOAT64 : FRAMEOP_FLOAT32;
        if (std::is_signed_v<T>) return sizeof(T) == 8 ? FRAMEOP_INT64 : FRAMEOP_INT32;
        return sizeof(T) == 8 ? FRAMEOP_UINT64 : FRAMEOP_UINT32;
    }

    frameop_array array_ = frameop_no_array();
    std::shared_ptr<const void> evaluated_;
};

namespace arrays {

/// Whether a matrix type allows this shape. Eigen's may have fixed sizes.
template <class M> constexpr auto can_hold(Index rows, Index cols) -> decltype(M::RowsAtCompileTime < 0) {
    return (M::RowsAtCompileTime < 0 || M::RowsAtCompileTime == rows) &&
           (M::ColsAtCompileTime < 0 || M::ColsAtCompileTime == cols);
}

template <class M, class... Ignored> constexpr bool can_hold(Ignored...) { return true; }

/// Gives `matrix` a shape, and describes it for the library to write to.
template <class M> frameop_array output(M &matrix, Index rows, Index cols) {
    if (!can_hold<M>(rows, cols)) {
        const std::string shape = std::to_string(rows) + " x " + std::to_string(cols);
        throw Error(FRAMEOP_INVALID_ARGUMENT, "the result is " + shape + ", which its matrix type cannot hold");
    }
    matrix.resize(rows, cols);
    const View view = matrix;
    return view.array();
}

/// An entry of an array that the library has made or checked.
inline double entry(const frameop_array &array, Index row, Index col = 0) {
    const auto read = [&](auto value) {
        const char *start = static_cast<const char *>(array.data);
        std::memcpy(&value, start + row * array.row_stride + col * array.column_stride, sizeof value);
        return static_cast<double>(value);
    };
    switch (array.type) {
    case FRAMEOP_FLOAT32: return read(float());
    case FRAMEOP_INT64: return read(std::int64_t());
    case FRAMEOP_INT32: return read(std::int32_t());
    case FRAMEOP_UINT64: return read(std::uint64_t());
    case FRAMEOP_UINT32: return read(std::uint32_t());
    default: return read(double());
    }
}

/// A copy of such an array, less `base`.
template <class M> M copy(const View &view, int base = 0) {
    using T = std::remove_reference_t<decltype(*std::declval<M &>().data())>;
    M matrix;
    if (view.cols() > 0) output(matrix, view.rows(), view.cols());
    for (Index col = 0; col < view.cols(); ++col) {
        for (Index row = 0; row < view.rows(); ++row) {
            const double value = entry(view.array(), row, col) - base;
            if (std::is_integral_v<T> && value > static_cast<double>((std::numeric_limits<T>::max)())) {
                throw Error(FRAMEOP_INVALID_ARGUMENT, "an index of the result is too large for its matrix type");
            }
            matrix(row, col) = static_cast<T>(value);
        }
    }
    return matrix;
}

/// Polylines, joined as C takes them.
class JoinedPolylines {
public:
    /// `name` is the option's, for errors.
    JoinedPolylines(const Polylines &lines, const std::string &name) : cols_(lines.empty() ? 0 : lines[0].cols()) {
        for (const Matrix &line : lines) {
            if (line.cols() != cols_) {
                throw Error(FRAMEOP_INVALID_ARGUMENT, "the polylines of the " + name + " differ in their columns");
            }
            for (Index row = 0; row < line.rows(); ++row) {
                for (Index col = 0; col < cols_; ++col) points_.push_back(line(row, col));
            }
            starts_.push_back(starts_.back() + line.rows());
        }
    }

    /// It points into this object.
    frameop_polylines describe() const {
        return {View(points_.data(), static_cast<Index>(starts_.back()), cols_).array(), View(starts_).array()};
    }

private:
    Index cols_;
    std::vector<double> points_;
    std::vector<std::int64_t> starts_{0};
};

/// Owns a `frameop_array` or `frameop_field` that the library allocates.
template <class T, frameop_status (*Free)(T *)> struct Owned {
    T value{};

    Owned() = default;
    Owned(const Owned &) = delete;
    Owned &operator=(const Owned &) = delete;
    ~Owned() { Free(&value); }
};

using NewArray = Owned<frameop_array, frameop_free_array>;
using NewField = Owned<frameop_field, frameop_free_field>;

} // namespace arrays
} // namespace FRAMEOP_NAMESPACE
} // namespace frameop

#endif

// Arguments and results of the MEX gateway. It uses only the C matrix API that both MATLAB and Octave document.

#ifndef FRAMEOP_GATEWAY_CONVERT_HPP
#define FRAMEOP_GATEWAY_CONVERT_HPP

#include <algorithm>
#include <cctype>
#include <cmath>

#include <mex.h>

#define FRAMEOP_NO_EIGEN
#include <frameop.hpp>

namespace gateway {

using frameop::Index;

/// The words for an enum, in the order of its values.
using Names = std::vector<std::string>;

inline const Names forms = {"axes", "directions", "tensors", "z4", "harmonics", "axisAligned"};
inline const Names locations = {"auto", "vertices", "elements", "constant"};
inline const Names boundaries = {"neumann", "natural"};
inline const Names schemes = {"mixed", "hermite"};
inline const Names mesh_kinds = {"planar", "surface", "volume"};

[[noreturn]] inline void refuse(const std::string &message) { throw frameop::Error(FRAMEOP_INVALID_ARGUMENT, message); }

/// Calls a function of the host for one result. The host frees that when the gateway returns.
inline mxArray *call_host(const char *name, std::vector<mxArray *> inputs) {
    mxArray *result = nullptr;
    if (mexCallMATLABWithTrap(1, &result, static_cast<int>(inputs.size()), inputs.data(), name)) return nullptr;
    return result;
}

/// The arguments of a call, taken one after another. Each method's `name` is for its errors.
class Arguments {
public:
    Arguments(const mxArray **first, int count) : next_(first), end_(first + count) {}

    bool has_more() const { return next_ != end_; }

    const mxArray *any(const std::string &name) {
        if (!has_more()) refuse(name + " is missing");
        return *next_++;
    }

    /// Takes the next argument only if it is empty, which asks for a default, and tells whether it was not.
    bool given() {
        if (!has_more() || !mxIsEmpty(*next_)) return true;
        ++next_;
        return false;
    }

    /// A real, full matrix, where it lies. Logical arrays and narrow integers are converted first.
    frameop::View numbers(const std::string &name) {
        const mxArray *array = any(name);
        if (!mxIsNumeric(array) && !mxIsLogical(array)) refuse(name + " must be numeric, not " + mxGetClassName(array));
        if (mxIsComplex(array)) refuse(name + " must be real, not complex");
        if (mxIsSparse(array)) refuse(name + " must not be sparse; use full()");
        if (mxGetNumberOfDimensions(array) > 2) refuse(name + " must be a matrix, but has more than two dimensions");
        if (mxIsEmpty(array) && mxGetM(array) == mxGetN(array)) return {};
        const auto as = [&](frameop_type type) {
            return frameop_column_major(mxGetData(array), type, mxGetM(array), mxGetN(array));
        };
        switch (mxGetClassID(array)) {
        case mxDOUBLE_CLASS: return as(FRAMEOP_FLOAT64);
        case mxSINGLE_CLASS: return as(FRAMEOP_FLOAT32);
        case mxINT64_CLASS: return as(FRAMEOP_INT64);
        case mxINT32_CLASS: return as(FRAMEOP_INT32);
        case mxUINT64_CLASS: return as(FRAMEOP_UINT64);
        case mxUINT32_CLASS: return as(FRAMEOP_UINT32);
        default:
            array = call_host("double", {const_cast<mxArray *>(array)});
            if (!array) throw std::bad_alloc();
            return as(FRAMEOP_FLOAT64);
        }
    }

    /// Like `numbers`, but a mask is refused: its ones would all be taken for vertex 1.
    frameop::View indices(const std::string &name) {
        if (has_more() && mxIsLogical(*next_)) refuse(name + " must be indices, not logical; use find()");
        return numbers(name);
    }

    double scalar(const std::string &name) {
        const frameop::View view = numbers(name);
        if (view.rows() != 1 || view.cols() != 1) refuse(name + " must be one number");
        return frameop::arrays::entry(view.array(), 0);
    }

    Index whole(const std::string &name, double most = 9e15) {
        const double value = scalar(name);
        if (!(value >= 0) || value != std::floor(value)) refuse(name + " must be a whole number that is not negative");
        if (value > most) refuse(name + " is too large");
        return static_cast<Index>(value);
    }

    bool flag(const std::string &name) {
        const double value = scalar(name);
        if (value != 0 && value != 1) refuse(name + " must be true or false");
        return value == 1;
    }

    /// Text that frameop.internal.utf8 has encoded.
    std::string utf8(const std::string &name) {
        const mxArray *array = any(name);
        if (!mxIsUint8(array) || mxIsComplex(array) || mxIsEmpty(array)) refuse(name + " must be text");
        return {static_cast<const char *>(mxGetData(array)), mxGetNumberOfElements(array)};
    }

    /// A short word in ASCII, as characters or as a string; nothing if the argument is anything else.
    std::string word(const std::string &name) {
        const mxArray *array = any(name);
        if (mxIsClass(array, "string")) array = call_host("char", {const_cast<mxArray *>(array)});
        char text[32] = "";
        return array && mxIsChar(array) && mxGetString(array, text, sizeof text) == 0 ? text : "";
    }

    /// One of `names`, in any case.
    template <class Enum> Enum choice(const std::string &name, const Names &names) {
        const std::string text = word(name);
        const auto alike = [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); };
        std::string listed;
        for (std::size_t i = 0; i < names.size(); ++i) {
            if (std::equal(text.begin(), text.end(), names[i].begin(), names[i].end(), alike)) return Enum(i);
            listed += (i == 0 ? "'" : i + 1 < names.size() ? ", '" : " or '") + names[i] + "'";
        }
        refuse(name + " must be " + listed);
    }

    /// The four arguments of frameop.internal.fieldParts.
    frameop::Field field(const frameop::Options &options) {
        // A braced list is evaluated in order.
        return frameop::Field({choice<frameop_form>("Form", forms), choice<frameop_location>("Location", locations),
                               numbers("the field").array(), numbers("Weights").array()},
                              options);
    }

private:
    const mxArray **next_;
    const mxArray **end_;
};

/// A matrix of the host's that the library writes straight into.
struct Result {
    mxArray *array = nullptr;

    void resize(Index rows, Index cols) {
        array = mxCreateDoubleMatrix(static_cast<mwSize>(rows), static_cast<mwSize>(cols), mxREAL);
    }

    operator frameop::View() const {
        return frameop_column_major(mxGetData(array), FRAMEOP_FLOAT64, mxGetM(array), mxGetN(array));
    }
};

inline mxArray *to_host(mxArray *array) { return array; }
inline mxArray *to_host(const Result &result) { return result.array; }
inline mxArray *to_host(double value) { return mxCreateDoubleScalar(value); }

/// For ASCII only.
inline mxArray *to_host(std::string_view word) { return mxCreateString(std::string(word).c_str()); }

template <class Enum> mxArray *to_host(const Names &names, Enum value) { return to_host(names.at(std::size_t(value))); }

/// Indices too become doubles, as the host's own functions give them.
template <class T> mxArray *to_host(const frameop::Dense<T> &matrix) {
    Result result;
    result.resize(matrix.rows(), matrix.cols());
    std::copy_n(matrix.data(), matrix.size(), static_cast<double *>(mxGetData(result.array)));
    return result.array;
}

/// The matrix is symmetric, so its rows serve as columns.
inline mxArray *to_host(const frameop::SparseMatrix &matrix) {
    const auto size = static_cast<mwSize>(matrix.starts.size() - 1);
    mxArray *array = mxCreateSparse(size, size, static_cast<mwSize>(std::max<Index>(matrix.values.size(), 1)), mxREAL);
    mwIndex *starts = mxGetJc(array), *rows = mxGetIr(array), kept = 0;
    auto *values = static_cast<double *>(mxGetData(array));
    for (Index column = 0; column + 1 < matrix.starts.size(); ++column) {
        starts[column] = kept;
        for (Index entry = matrix.starts(column); entry < matrix.starts(column + 1); ++entry) {
            // The host's sparse matrices never store a zero.
            if (matrix.values(entry) == 0) continue;
            rows[kept] = static_cast<mwIndex>(matrix.indices(entry));
            values[kept++] = matrix.values(entry);
        }
    }
    starts[size] = kept;
    return array;
}

/// A row of cells.
inline mxArray *to_host(const std::vector<mxArray *> &items) {
    mxArray *cells = mxCreateCellMatrix(1, static_cast<mwSize>(items.size()));
    for (std::size_t i = 0; i < items.size(); ++i) mxSetCell(cells, static_cast<mwIndex>(i), items[i]);
    return cells;
}

/// The arguments of frameop.Field's constructor, in a cell array.
inline mxArray *to_host(const frameop::Field &field) {
    return to_host(std::vector<mxArray *>{to_host(forms, field.form()), to_host(locations, field.location()),
                                          to_host(field.values()), to_host(field.weights())});
}

/// UTF-8 text as a row of uint8, for native2unicode.
inline mxArray *to_bytes(std::string_view text) {
    mxArray *array = mxCreateNumericMatrix(1, static_cast<mwSize>(text.size()), mxUINT8_CLASS, mxREAL);
    std::copy(text.begin(), text.end(), static_cast<char *>(mxGetData(array)));
    return array;
}

} // namespace gateway

#endif

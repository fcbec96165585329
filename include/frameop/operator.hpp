// Part of frameop.hpp: the operator, and the fields that are made with one.
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef FRAMEOP_OPERATOR_HPP
#define FRAMEOP_OPERATOR_HPP

#include <atomic>

#include "field.hpp"
#include "refine.hpp"

namespace frameop {

/// What holds on the boundary: no slope across it, nothing, the value zero, or the value and the gradient zero.
enum class Boundary {
    neumann = FRAMEOP_BOUNDARY_NEUMANN,
    natural = FRAMEOP_BOUNDARY_NATURAL,
    pinned = FRAMEOP_BOUNDARY_PINNED,
    clamped = FRAMEOP_BOUNDARY_CLAMPED,
};

/// How the operator is discretised. `cubic` is by far the most accurate, and the one to use on triangles. `hermite` is
/// its cheaper reduction. `mixed` is the paper's, and converges on regular meshes only.
enum class Scheme { mixed = FRAMEOP_SCHEME_MIXED, hermite = FRAMEOP_SCHEME_HERMITE, cubic = FRAMEOP_SCHEME_CUBIC };

enum class MeshKind { planar = FRAMEOP_MESH_PLANAR, surface = FRAMEOP_MESH_SURFACE, volume = FRAMEOP_MESH_VOLUME };

inline namespace FRAMEOP_NAMESPACE {

template <class Vectors = Matrix> struct Eigenpairs {
    /// Ascending, in units of length^-4.
    Vector values;
    /// n x k, M-orthonormal, with the same signs on every run.
    Vectors vectors;
};

/// Which eigenpairs to find, and how well.
struct EigsOptions {
    /// Finds the eigenvalues that are nearest to this. None is negative, so 0 gives the smallest.
    double target = 0;
    /// The relative error that the eigenvalues may have, such as 1e-4, which saves time. 0 means full accuracy.
    double tolerance = 0;
};

/// What estimated errors are measured against.
struct ErrorOptions {
    /// Whether the mesh stands for a smooth shape, or is itself the polygon or polyhedron that is meant. If it is not
    /// set it does, unless the operator was adapted without one.
    std::optional<bool> smooth = std::nullopt;
};

/// How far `adapt` refines.
struct AdaptOptions {
    /// The relative error that each eigenvalue may have: above 0 and below 1.
    double accuracy = 0.01;
    /// 0 means 500,000 for triangles and 40,000 for tetrahedra, or twice the given mesh's if that is more.
    Index max_vertices = 0;
    /// As in `ErrorOptions`.
    bool smooth = true;
};

struct Adapted;

struct Singularities {
    IndexVector elements;
    /// The index of each; on triangles a multiple of 1/4.
    Vector indices;
};

/// The operator A and mass matrix M of a mesh and a field. It keeps its factors and spectra between calls.
///
/// It starts with epsilon 0.01, Neumann boundaries and the mixed scheme. It can be moved but not copied. It serves one
/// call at a time, and refuses others with FRAMEOP_BUSY.
class Operator {
public:
    /// From n x 2 or n x 3 positions, and triangles or tetrahedra. A field is designed when one is first needed.
    Operator(const View &vertices, const View &elements, Options options = {}) {
        create(vertices, elements, nullptr, std::move(options));
    }

    Operator(const View &vertices, const View &elements, const Field &field, Options options = {}) {
        const frameop_field described = field.describe();
        create(vertices, elements, &described, std::move(options));
    }

    /// How weakly the operator acts between the field's axes: 0 < epsilon <= 1, where 1 ignores the axes.
    double epsilon() const { return get(frameop_get_epsilon); }
    void set_epsilon(double epsilon) { call(frameop_set_epsilon, epsilon); }

    Boundary boundary() const { return static_cast<Boundary>(get(frameop_get_boundary)); }
    void set_boundary(Boundary boundary) { call(frameop_set_boundary, static_cast<frameop_boundary>(boundary)); }

    /// Sets what holds on the boundary edges, or in a volume triangles, whose vertices are all among `vertices`. The
    /// rest stays as it is. A list that names no such part is an error, and so is an empty one.
    void set_boundary(Boundary boundary, const View &vertices) {
        auto described = detail::defaults(frameop_boundary_options_init);
        // To C, a 0 x 0 array is one that was left out, which would mean the whole boundary.
        described.vertices = vertices.cols() > 0 ? vertices.array() : frameop_int32s(nullptr, 0, 1);
        call(frameop_set_boundary_with, static_cast<frameop_boundary>(boundary), &described);
    }

    /// Until one is set it is `mixed`, with a warning if that does not converge on the mesh.
    Scheme scheme() const { return static_cast<Scheme>(get(frameop_get_scheme)); }
    void set_scheme(Scheme scheme) { call(frameop_set_scheme, static_cast<frameop_scheme>(scheme)); }

    Options options() const { return Turn(state_)->options; }

    void set_options(Options options) {
        const Turn turn(state_);
        const frameop_options described = detail::to_c(options, turn->options);
        detail::check(frameop_set_options(turn->handle, &described));
        turn->options = std::move(options);
    }

    Field field() {
        arrays::NewField field;
        call(frameop_get_field, &field.value);
        return Field(field.value);
    }

    void set_field(const Field &field) {
        const frameop_field described = field.describe();
        call(frameop_set_field, &described);
    }

    /// Designs a smooth field and makes it the operator's.
    void design_field(const DesignOptions &design = {}) {
        auto described = detail::defaults(frameop_design_options_init);
        described.align_boundary = design.align_boundary;
        described.conformal = design.conformal;
        described.crease_angle = design.crease_angle;
        described.curvature = design.curvature;
        described.constraint_vertices = View(design.constraint_vertices).array();
        described.constraint_directions = View(design.constraint_directions).array();
        if (design.follow && design.strength != 0) {
            described.follow = design.follow->describe();
            described.strength = design.strength;
        }
        const arrays::JoinedPolylines guides(design.guides, "guides");
        described.guides = guides.describe();
        described.lines = design.lines;
        call(frameop_design_field, &described);
    }

    /// Makes the operator's field the coframe field of the map that takes the vertices to `mapped`.
    void coframe_field(const View &mapped) { call(frameop_coframe_field, mapped.array()); }

    /// The field, whatever its form, as the nearest unit axes and their weights at each vertex. A field of
    /// `Field::from_frames` stays one: its axes keep their lengths and angles.
    Field frames() {
        Matrix axes, weights;
        const auto dimension = static_cast<Index>(mesh_.dimension), coordinates = static_cast<Index>(mesh_.coordinates);
        call(frameop_frames, at_vertices(axes, dimension * coordinates), at_vertices(weights, dimension));
        if (field().form() == Form::frames) return Field::from_frames(axes).at(Location::vertices);
        return Field::from_axes(axes, weights).at(Location::vertices);
    }

    Singularities singularities() {
        arrays::NewArray elements, indices;
        call(frameop_singularities, &elements.value, &indices.value);
        return {arrays::copy<IndexVector>(elements.value), arrays::copy<Vector>(indices.value)};
    }

    /// The k smallest eigenpairs of A x = lambda M x. No repeated or zero eigenvalue is left out.
    template <class Vectors = Matrix> Eigenpairs<Vectors> eigs(Index k) { return pairs<Vectors>(frameop_eigs, k); }

    /// The k eigenpairs whose eigenvalues are nearest to `target`.
    template <class Vectors = Matrix> Eigenpairs<Vectors> eigs_near(Index k, double target) {
        return pairs<Vectors>(frameop_eigs_near, k, target);
    }

    /// The same with a target or a tolerance.
    template <class Vectors = Matrix> Eigenpairs<Vectors> eigs_with(Index k, const EigsOptions &options) {
        auto described = detail::defaults(frameop_eigs_options_init);
        described.target = options.target;
        described.tolerance = options.tolerance;
        return pairs<Vectors>(frameop_eigs_with, k, &described);
    }

    /// An estimate of the relative error of the eigenvalue of each of the n x k `vectors`; 0 for a zero mode. It is
    /// usually within a factor of three of the error. It needs the cubic or the Hermite scheme.
    Vector eigenvalue_errors(const View &vectors, const ErrorOptions &wanted = {}) {
        Vector errors;
        estimate(vectors, wanted, arrays::output(errors, channels(vectors, vertex_count()), 1), frameop_no_array());
        return errors;
    }

    /// Each element's share of the sum of those errors. The mesh is too coarse where it is large.
    Vector element_errors(const View &vectors, const ErrorOptions &wanted = {}) {
        Vector shares;
        estimate(vectors, wanted, frameop_no_array(), arrays::output(shares, element_count(), 1));
        return shares;
    }

    /// Refines where it matters, until the k smallest eigenvalues are as accurate as wanted. If memory or the limit on
    /// vertices stops it, the result is the best that it reached, and a warning gives its accuracy.
    inline Adapted adapt(Index k, const AdaptOptions &wanted = {});

    /// Diffuses n x channels values by implicit steps. `time` is the total, in units of length^4.
    template <class Result = Matrix> Result diffuse(const View &u0, double time, Index steps = 1) {
        return compute<Result>(channels(u0, vertex_count()), frameop_diffuse, u0.array(), time,
                               detail::count(steps, "steps"));
    }

    /// A u, for n x channels values. In every scheme, A is the operator on vertex values.
    template <class Result = Matrix> Result apply(const View &u) {
        return compute<Result>(channels(u, vertex_count()), frameop_apply, u.array());
    }

    /// Solves (A + diag(weights)) u = load where u is not fixed. The n x channels load is a force on each vertex, so
    /// multiply a density by `mass()`. `weights` has a number for each vertex, or one for all as in `{2.0}`. The
    /// vertices `fixed` get the rows of `values`, or else zero. `{}` leaves out any of the three.
    template <class Result = Matrix>
    Result solve(const View &load, const View &weights = {}, const View &fixed = {}, const View &values = {}) {
        auto described = detail::defaults(frameop_solve_options_init);
        described.weights = weights.array();
        described.fixed = fixed.array();
        described.values = values.array();
        return compute<Result>(channels(load, vertex_count()), frameop_solve, load.array(), &described);
    }

    /// The gradient of n values: n x d, in the coordinates of the vertices. The cubic and Hermite schemes give their
    /// own slopes, which meet the boundary conditions, so use natural boundaries for a function that does not.
    template <class Result = Matrix> Result gradient(const View &u) {
        return compute<Result>(static_cast<Index>(mesh_.coordinates), frameop_gradient, u.array(), nullptr);
    }

    /// The Hessian, from the same slopes: n x (d d), where each row is a symmetric matrix.
    template <class Result = Matrix> Result hessian(const View &u) {
        const auto entries = static_cast<Index>(mesh_.coordinates * mesh_.coordinates);
        return compute<Result>(entries, frameop_hessian, u.array(), nullptr);
    }

    /// The function of least energy that has a row of `values` at each of `vertices`.
    template <class Result = Matrix> Result interpolate(const View &vertices, const View &values) {
        return fill<Result>(frameop_interpolate, vertices, values);
    }

    /// The same, among the functions whose channels stay within the range of their given values.
    template <class Result = Matrix> Result interpolate_bounded(const View &vertices, const View &values) {
        return fill<Result>(frameop_interpolate_bounded, vertices, values);
    }

    /// The spectral distance from `source` to all vertices, over that many non-zero modes. Other pieces are
    /// infinitely far. An exponent of 2 gives the paper's distance, and 1 the biharmonic one when epsilon is 1.
    template <class Result = Vector> Result distance(Index source, Index modes = 200, double exponent = 2) {
        return compute<Result>(1, frameop_distance, source, detail::count(modes, "modes"), exponent);
    }

    /// For each of `starts`, a polyline (points x coordinates) that follows `distance` downhill within the mesh.
    std::vector<Matrix> descent_paths(const View &distance, const View &starts) const {
        arrays::NewArray bounds, points;
        call(frameop_descent_paths, distance.array(), starts.array(), &bounds.value, &points.value);
        const auto rows = from_zero(bounds.value);
        std::vector<Matrix> paths;
        for (Index i = 0; i + 1 < rows.size(); ++i) {
            const double *first = static_cast<const double *>(points.value.data) + rows(i) * View(points.value).cols();
            paths.push_back(arrays::copy<Matrix>(View(first, rows(i + 1) - rows(i), View(points.value).cols())));
        }
        return paths;
    }

    /// A, which is symmetric. Unless the scheme is `mixed`, the slopes' unknowns follow the n vertex values.
    SparseMatrix matrix() {
        arrays::NewArray starts, indices, values;
        call(frameop_matrix, &starts.value, &indices.value, &values.value);
        IndexVector outer = from_zero(starts.value);
        auto inner = arrays::copy<IndexVector>(indices.value, static_cast<int>(arrays::entry(starts.value, 0)));
#if FRAMEOP_HAS_EIGEN
        return Eigen::Map<const SparseMatrix>(outer.size() - 1, outer.size() - 1, inner.size(), outer.data(),
                                              inner.data(), static_cast<const double *>(values.value.data));
#else
        return {std::move(outer), std::move(inner), arrays::copy<Vector>(values.value)};
#endif
    }

    /// The diagonal of M: the area or volume that belongs to each vertex.
    template <class Result = Vector> Result mass() const { return compute<Result>(1, frameop_mass); }

    /// Ascending. Interpolating from them solves the Dirichlet problem.
    IndexVector boundary_vertices() const { return list(frameop_boundary_vertices); }

    /// The connected piece that each vertex is in. One that no element uses has `index_base - 1`.
    IndexVector pieces() const { return list(frameop_pieces); }

    Index vertex_count() const { return static_cast<Index>(mesh_.vertex_count); }
    Index element_count() const { return static_cast<Index>(mesh_.element_count); }
    MeshKind mesh_kind() const { return static_cast<MeshKind>(mesh_.kind); }

    /// For the C API. It stays this object's to destroy.
    frameop_operator *handle() const noexcept { return state_ ? state_->handle : nullptr; }

private:
    /// On the heap, since the library keeps the address of `options` when the operator moves.
    struct State {
        frameop_operator *handle = nullptr;
        Options options;
        std::atomic<bool> busy{false};

        ~State() { frameop_destroy(handle); }
    };

    /// Sole use of the state. The library guards its handle, but knows nothing of the callbacks.
    class Turn {
    public:
        explicit Turn(const std::unique_ptr<State> &state) : state_(state.get()) {
            if (!state_) throw Error(FRAMEOP_INVALID_HANDLE, "the operator was moved from");
            if (state_->busy.exchange(true)) {
                throw Error(FRAMEOP_BUSY, "the operator is in use by another thread, or by the call that called back");
            }
        }

        Turn(const Turn &) = delete;
        Turn &operator=(const Turn &) = delete;
        ~Turn() { state_->busy = false; }
        State *operator->() const { return state_; }

    private:
        State *state_;
    };

    Operator() = default;

    void create(const View &vertices, const View &elements, const frameop_field *field, Options options) {
        state_->options = std::move(options);
        const frameop_options described = detail::to_c(state_->options, state_->options);
        detail::check(frameop_create(vertices.array(), elements.array(), field, &described, &state_->handle));
        mesh_ = get(frameop_get_mesh_info);
    }

    template <class Function, class... Arguments> void call(Function function, Arguments... arguments) const {
        const Turn turn(state_);
        detail::check(function(turn->handle, arguments...));
        detail::deliver_warnings(turn->handle, turn->options);
    }

    void estimate(const View &vectors, const ErrorOptions &wanted, frameop_array of_pairs, frameop_array of_elements) {
        auto described = detail::defaults(frameop_error_options_init);
        described.smooth = detail::to_c(wanted.smooth);
        call(frameop_eigenvalue_errors, vectors.array(), &described, of_pairs, of_elements);
    }

    template <class T> T get(frameop_status (*function)(const frameop_operator *, T *)) const {
        T value{};
        call(function, &value);
        return value;
    }

    template <class Function> IndexVector list(Function function) const {
        arrays::NewArray array;
        call(function, &array.value);
        return arrays::copy<IndexVector>(array.value);
    }

    template <class Result> frameop_array at_vertices(Result &result, Index cols) const {
        return arrays::output(result, vertex_count(), cols);
    }

    template <class Result, class Function, class... Arguments>
    Result compute(Index cols, Function function, Arguments... arguments) const {
        Result result;
        call(function, arguments..., at_vertices(result, cols));
        return result;
    }

    template <class Result, class Function> Result fill(Function function, const View &vertices, const View &values) {
        const Index given = vertices.rows() * vertices.cols();
        return compute<Result>(channels(values, given), function, vertices.array(), values.array());
    }

    template <class Vectors, class Function, class... Target>
    Eigenpairs<Vectors> pairs(Function function, Index k, Target... target) {
        // The library refuses too large a k in its own words, so no room is made for one.
        const bool fits = detail::count(k, "k") <= mesh_.vertex_count;
        Eigenpairs<Vectors> found;
        call(function, static_cast<std::size_t>(k), target...,
             fits ? arrays::output(found.values, k, 1) : frameop_no_array(),
             fits ? at_vertices(found.vectors, k) : frameop_no_array());
        return found;
    }

    /// Any other number of rows is a list lying on its side, or a mistake that the library will name.
    static Index channels(const View &values, Index rows) { return values.rows() == rows ? values.cols() : 1; }

    /// Offsets that count from the index base, which is their first.
    static IndexVector from_zero(const frameop_array &starts) {
        return arrays::copy<IndexVector>(starts, static_cast<int>(arrays::entry(starts, 0)));
    }

    std::unique_ptr<State> state_ = std::make_unique<State>();
    frameop_mesh_info mesh_{};
};

/// What `adapt` gives. The two need neither each other nor the operator that made them.
struct Adapted {
    /// A cubic operator on the refined mesh, with the same field, epsilon, boundary conditions and options.
    Operator op;
    /// That mesh. Its first vertices are the old ones.
    Refinement refinement;
};

inline Adapted Operator::adapt(Index k, const AdaptOptions &wanted) {
    auto described = detail::defaults(frameop_adapt_options_init);
    described.accuracy = wanted.accuracy;
    described.max_vertices = detail::count(wanted.max_vertices, "max_vertices");
    described.smooth = detail::to_c(wanted.smooth);
    Operator fine;
    Refinement mesh;
    call([&](frameop_operator *coarse) {
        return mesh.open(frameop_adapt, coarse, detail::count(k, "k"), &described, &fine.state_->handle);
    });
    mesh.fetch_mesh();
    fine.set_options(options());
    fine.mesh_ = fine.get(frameop_get_mesh_info);
    return {std::move(fine), std::move(mesh)};
}

/// A smooth field of crosses or frames, as axes at the vertices. It is the same on every run.
inline Field design_field(const View &vertices, const View &elements, const DesignOptions &design = {},
                          Options options = {}) {
    Operator op(vertices, elements, std::move(options));
    op.design_field(design);
    return op.field();
}

/// The coordinate axes, pulled back to the mesh by the map that takes `vertices` to `mapped`.
inline Field coframe_field(const View &vertices, const View &elements, const View &mapped, Options options = {}) {
    Operator op(vertices, elements, std::move(options));
    op.coframe_field(mapped);
    return op.field();
}

} // namespace FRAMEOP_NAMESPACE
} // namespace frameop

#endif

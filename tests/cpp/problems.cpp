// Errors, adapting, boundary conditions, loads and derivatives, in the words that work both with Eigen and without.

#include "check.hpp"

using namespace frameop;

static const double pi = std::acos(-1.0);

static Operator plate(const View &vertices, const View &elements, Boundary boundary, const Options &options = {}) {
    Operator op(vertices, elements, Field::axis_aligned(), options);
    op.set_scheme(Scheme::cubic);
    op.set_epsilon(1);
    op.set_boundary(boundary);
    return op;
}

/// A regular polygon in the unit circle, as a fan around vertex 0.
struct Polygon {
    static constexpr int sides = 32;
    std::vector<std::array<double, 2>> V{{0, 0}};
    std::vector<std::array<int, 3>> F;

    Polygon() {
        for (int i = 0; i < sides; ++i) {
            V.push_back({std::cos(2 * pi * i / sides), std::sin(2 * pi * i / sides)});
            F.push_back({0, 1 + i, 1 + (i + 1) % sides});
        }
    }
};

CASE(a_cantilever_vibrates_and_bends_as_a_beam) {
    const Square square;
    Operator op = plate(square.V, square.F, Boundary::natural);
    std::vector<int> left;
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "no boundary edge", op.set_boundary(Boundary::clamped, left));
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "no boundary edge", op.set_boundary(Boundary::clamped, {}));
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "no boundary edge", op.set_boundary(Boundary::clamped, IndexMatrix()));
    REFUSED(FRAMEOP_UNDETERMINED, "", op.solve(op.mass()));
    for (int row = 0; row < Square::side; ++row) left.push_back(row * Square::side);
    op.set_boundary(Boundary::clamped, left);
    CHECK(op.boundary() == Boundary::natural && near(op.eigs(1).values(0), 12.3624, 0.005));

    // Under a unit load, u = x^2 (6 - 4 x + x^2) / 24.
    const Vector u = op.solve<Vector>(op.mass());
    const int middle = Square::count / 2;
    const Matrix gradient = op.gradient(u), hessian = op.hessian(u);
    CHECK(gradient.cols() == 2 && hessian.cols() == 4 && near(u(Square::count - 1), 1.0 / 8, 1e-3));
    CHECK(near(gradient(middle, 0), 7.0 / 48, 1e-3) && near(gradient(middle, 1), 0, 1e-3));
    CHECK(near(hessian(middle, 0), 1.0 / 8, 3e-3) && near(hessian(middle, 3), 0, 3e-3));
}

CASE(a_solution_meets_its_equations) {
    const Square square;
    Operator op = plate(square.V, square.F, Boundary::neumann);
    const double values[2][2] = {{1, 2}, {3, 4}};
    const Matrix u = op.solve(square.V, {2.0}, {0, 1}, values), forces = op.apply(u);
    CHECK(u(0, 1) == 2 && u(1, 0) == 3);
    for (int v = 2; v < Square::count; ++v) {
        CHECK(near(forces(v, 1) + 2 * u(v, 1), square.V[static_cast<std::size_t>(v)][1], 1e-6));
    }
}

CASE(the_estimate_is_near_the_error) {
    const Square square;
    Operator op = plate(square.V, square.F, Boundary::clamped);
    const auto [values, vectors] = op.eigs(1);
    const double estimate = op.eigenvalue_errors(vectors)(0);
    CHECK(std::abs(values(0) / 1294.934 - 1) < 5 * estimate && estimate < 0.03);
    const Vector shares = op.element_errors(vectors, {false});
    double sum = 0;
    for (Index i = 0; i < shares.size(); ++i) sum += shares(i);
    CHECK(shares.size() == op.element_count() && near(sum, estimate));
    op.set_scheme(Scheme::mixed);
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "cubic", op.eigenvalue_errors(op.eigs(1).vectors));
}

CASE(what_adapt_gives_outlives_its_maker) {
    const Polygon polygon;
    int reports = 0;
    Options options;
    options.progress = [&](std::string_view, double) { return ++reports > 0; };
    AdaptOptions wanted;
    wanted.accuracy = 0.003;
    auto [fine, mesh] = plate(polygon.V, polygon.F, Boundary::neumann, options).adapt(3, wanted);
    const int before = reports;
    CHECK(before > 0 && near(fine.eigs(3).values(1), 8.646, 0.004) && reports > before);
    CHECK(fine.vertex_count() == mesh.vertices().rows() && fine.element_count() == mesh.elements().rows());
    CHECK(mesh.carry(polygon.V)(1, 0) == 1);
}

CASE(adapt_can_be_stopped) {
    const Polygon polygon;
    Options options;
    options.progress = [](std::string_view phase, double fraction) { return phase != "adapting" || fraction == 0; };
    Operator op = plate(polygon.V, polygon.F, Boundary::neumann, options);
    REFUSED(FRAMEOP_CANCELLED, "", op.adapt(3, {1e-3}));
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "max_vertices", op.adapt(3, {0.01, -1}));

    // The sanitizers see whether the results are freed when the warning throws.
    options.progress = nullptr;
    options.warning = [](std::string_view message) { throw Error(FRAMEOP_BUSY, std::string(message)); };
    op.set_options(options);
    REFUSED(FRAMEOP_BUSY, "max_vertices", op.adapt(3, {1e-5, 100}));
}

CASE(refinement_is_smooth_graded_or_of_tetrahedra) {
    const Polygon polygon;
    RefineOptions wanted;
    wanted.smooth = true;
    const auto measure = [](const Mesh &mesh) {
        const Vector mass = Operator(mesh.vertices, mesh.elements).mass();
        double sum = 0;
        for (Index i = 0; i < mass.size(); ++i) sum += mass(i);
        return sum;
    };
    CHECK(near(measure(refine(polygon.V, polygon.F, {0.08}, wanted)), pi, 5e-4));

    const double corners[4][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const Mesh graded = refine(corners, {0, 1, 2, 3}, {0.1, 1.0, 1.0, 1.0});
    CHECK(near(measure(graded), 1.0 / 6) && graded.vertices.rows() > 4);
    CHECK(graded.vertices.rows() < refine(corners, {0, 1, 2, 3}, 0.1).vertices.rows() / 4);
}

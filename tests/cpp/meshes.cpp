// The calls of frameop.hpp that take or make a mesh, in the words that work both with Eigen and without.

#include <algorithm>

#include "check.hpp"

using namespace frameop;

static const double pi = std::acos(-1.0);

// The unit square, as two triangles that share no vertex.
static const double V[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
static const int F[2][3] = {{0, 1, 2}, {3, 4, 5}};

static Options welding() {
    Options options;
    options.weld = true;
    return options;
}

CASE(a_seam_is_welded_or_warned_of) {
    std::string heard;
    Options options;
    options.warning = [&](std::string_view message) { heard += message; };
    CHECK(Operator(V, F, options).pieces()(5) == 1 && heard.find("weld") != std::string::npos);

    const auto [W, G] = refine(V, F, 0.2);
    Operator op(W, G, Field::axis_aligned(), welding());
    op.set_scheme(Scheme::cubic);
    op.set_epsilon(0.5);
    EigsOptions wanted;
    wanted.tolerance = 1e-4;
    CHECK(near(op.eigs_with(2, wanted).values(1), 0.5 * std::pow(pi, 4), 0.01));
    wanted.target = 300;
    CHECK(near(op.eigs_with(1, wanted).values(0), 3 * std::pow(pi, 4), 0.01));
    wanted.tolerance = 2;
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "tolerance", op.eigs_with(1, wanted));
}

CASE(warnings_have_kinds) {
    std::vector<WarningKind> kinds;
    std::vector<std::string> plain, with_kind;
    Options options;
    options.warning_with_kind = [&](WarningKind kind, std::string_view message) {
        kinds.push_back(kind);
        with_kind.emplace_back(message);
    };
    Operator(V, F, options).pieces();
    CHECK(kinds.size() == 2 && std::count(kinds.begin(), kinds.end(), WarningKind::open_seam) == 1);
    CHECK(std::count(kinds.begin(), kinds.end(), WarningKind::disconnected) == 1);

    options.warning = [&](std::string_view message) { plain.emplace_back(message); };
    Operator(V, F, options).pieces();
    CHECK(plain.size() == 2 && with_kind.size() == 4 && plain.back() == with_kind.back());
    CHECK(warning_kind_name(WarningKind::feature_lost) == "feature_lost");
}

CASE(a_refinement_carries_values_and_fields) {
    Refinement first(V, F, 0.3, {4, 9});
    const Refinement refined = std::move(first);
    const auto [parents, sources, weights] = refined.origins();
    const Matrix &W = refined.vertices(), carried = refined.carry(V), x = refined.carry({0, 1, 1, 0, 1, 0});
    CHECK(W.rows() > 20 && parents.size() == refined.triangles().rows());
    for (Index v = 0; v < W.rows(); ++v) {
        double y = 0;
        for (Index k = 0; k < 3; ++k) y += weights(v, k) * V[sources(v, k)][1];
        CHECK(near(y, W(v, 1)) && near(carried(v, 1), W(v, 1)) && near(x(v, 0), W(v, 0)));
    }
    const double diagonals[2][2] = {{1, 1}, {1, 1}};
    Operator op(W, refined.triangles(), refined.carry_field(Field::from_directions(diagonals)), welding());
    CHECK(near(std::abs(op.frames().values()(10, 0)), std::sqrt(0.5)));
    REFUSED(FRAMEOP_INVALID_HANDLE, "NULL", first.origins());
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "6 rows", refined.carry({1, 2}));
}

CASE(stripes_run_along_their_arm) {
    const auto [W, G] = refine(V, F, 0.08);
    PatternOptions wanted;
    wanted.kind = PatternKind::stripes;
    wanted.field = Field::axis_aligned();
    for (const int arm : {0, 1}) {
        wanted.arm = arm;
        const Vector u = pattern(W, G, 0.5, wanted, welding());
        // It is cos(j pi x) for a j near 4. The pattern has variance 1, and each cosine 1/2.
        double share = 0;
        for (const int j : {3, 4, 5}) {
            double product = 0;
            for (Index v = 0; v < W.rows(); ++v) product += u(v) * std::cos(j * pi * W(v, 1 - arm));
            share += 2 * std::pow(product / static_cast<double>(W.rows()), 2);
        }
        CHECK(share > 0.8);
        const std::vector<double> each(static_cast<std::size_t>(W.rows()), 0.5);
        CHECK(pattern(W, G, each, wanted, welding())(7) == u(7));
    }
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "refine", pattern(V, F, 0.1));
}

CASE(quads_follow_their_controls) {
    QuadOptions wanted;
    wanted.count = 200;
    wanted.regions = {7, -3};
    wanted.edges = {{0, 1}};
    wanted.sizes = {1, 1, 2, 1, 2, 2};
    wanted.adaptivity = 0;
    Matrix line(2, 2);
    line(0, 0) = line(1, 0) = 0.5, line(0, 1) = 0, line(1, 1) = 1;
    wanted.loops = {line};
    QuadReport report;
    const auto [P, Q] = quad_mesh(V, F, wanted, {}, &report);
    CHECK(report.regions.rows() == Q.rows() && report.along_loops.rows() > 5 && report.along_edges.rows() > 5);
    for (Index q = 0; q < Q.rows(); ++q) {
        const bool is_below = P(Q(q, 0), 0) + P(Q(q, 2), 0) > P(Q(q, 0), 1) + P(Q(q, 2), 1);
        CHECK(report.regions(q) == (is_below ? 7 : -3) && report.elements(q) == !is_below);
    }
    for (Index e = 0; e < report.along_loops.rows(); ++e) CHECK(std::abs(P(report.along_loops(e, 0), 0) - 0.5) < 0.01);
    for (Index e = 0; e < report.along_edges.rows(); ++e) CHECK(P(report.along_edges(e, 1), 1) == 0);
    wanted.symmetry = "z";
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "plane z = 0", quad_mesh(V, F, wanted));
}

CASE(a_square_becomes_quads) {
    QuadOptions wanted;
    wanted.count = 64;
    const auto [P, Q] = quad_mesh(V, F, wanted);
    CHECK(Q.cols() == 4 && Q.rows() > 45 && Q.rows() < 90);
    write_mesh("quads.ply", P, Q);
    CHECK(read_mesh("quads.ply").elements.rows() == 2 * Q.rows());

    Options cancelling;
    cancelling.progress = [](std::string_view, double) { return false; };
    REFUSED(FRAMEOP_CANCELLED, "", quad_mesh(V, F, wanted, cancelling));
    wanted.edge_length = 0.1;
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "only one", quad_mesh(V, F, wanted));
}

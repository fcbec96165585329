// The operator, fields and files of frameop.hpp, in the words that work both with Eigen and without.

#include <fstream>
#include <future>

#include "check.hpp"

using namespace frameop;

static const Square square;
static const double pi = std::acos(-1.0);

static Operator aligned(Options options = {}) { return {square.V, square.F, Field::axis_aligned(), options}; }

static double coordinate(Index vertex, std::size_t axis) { return square.V[static_cast<std::size_t>(vertex)][axis]; }

CASE(the_square_has_its_exact_spectrum) {
    Operator op = aligned();
    CHECK(op.epsilon() == 0.01 && op.boundary() == Boundary::neumann && op.scheme() == Scheme::mixed);
    CHECK(op.vertex_count() == 441 && op.element_count() == 800 && op.mesh_kind() == MeshKind::planar);
    op.set_epsilon(0.5);
    for (const Scheme scheme : {Scheme::mixed, Scheme::hermite, Scheme::cubic}) {
        op.set_scheme(scheme);
        const auto [values, vectors] = op.eigs(4);
        CHECK(op.scheme() == scheme && vectors.rows() == 441 && vectors.cols() == 4);
        CHECK(near(values(0), 0) && near(std::abs(vectors(7, 0)), 1));
        CHECK(near(values(1), 0.5 * std::pow(pi, 4), 0.03) && near(values(3), 3 * std::pow(pi, 4), 0.03));
        CHECK(near(op.eigs_near(1, 300).values(0), values(3), 1e-6));
    }
    op.set_boundary(Boundary::natural);
    CHECK(op.boundary() == Boundary::natural && near(op.eigs(3).values(2), 0, 1e-6));
}

CASE(diffusion_solves_its_equation) {
    Operator op = aligned();
    std::vector<float> impulse(Square::count);
    impulse[200] = 1;
    const Matrix u = op.diffuse(impulse, 1e-4), product = op.apply(u);
    const Vector mass = op.mass();
    for (Index v = 0; v < Square::count; ++v) CHECK(near(u(v, 0) + 1e-4 * product(v, 0) / mass(v), v == 200));
    CHECK(near(op.diffuse(impulse, 2e-4, 2)(201, 0), op.diffuse(u, 1e-4)(201, 0)));
}

CASE(interpolation_keeps_linear_functions_and_bounds) {
    Operator op = aligned();
    op.set_boundary(Boundary::natural);
    op.set_scheme(Scheme::hermite);
    const double corners[3][2] = {{0, 0}, {1, 0}, {0, 1}};
    const Matrix position = op.interpolate({0, 20, 420}, corners);
    CHECK(near(position(250, 0), coordinate(250, 0), 1e-6) && near(position(250, 1), coordinate(250, 1), 1e-6));
    CHECK(near(op.interpolate({0, 20, 420}, {0, 1, 1})(440, 0), 2, 1e-6));
    CHECK(near(op.interpolate_bounded({0, 20, 420}, {0, 1, 1})(440, 0), 1));
    REFUSED(FRAMEOP_UNDETERMINED, "", op.interpolate({0}, {1.0}));
}

CASE(indices_follow_the_base) {
    for (const int base : {0, 1}) {
        Square shifted;
        for (auto &triangle : shifted.F) triangle = {triangle[0] + base, triangle[1] + base, triangle[2] + base};
        shifted.V.push_back({5, 5});
        Options options;
        options.index_base = base;
        std::string heard;
        options.warning = [&](std::string_view message) { heard += message; };
        Operator op(shifted.V, shifted.F, Field::axis_aligned(), options);
        CHECK(heard.find(std::to_string(441 + base)) != std::string::npos);
        CHECK(op.boundary_vertices().size() == 80 && op.boundary_vertices()(0) == base);
        CHECK(op.pieces()(0) == base && op.pieces()(441) == base - 1);

        const Vector distance = op.distance(220 + base, 30);
        const std::vector<Matrix> paths = op.descent_paths(distance, {base, 20 + base});
        CHECK(distance(220) == 0 && paths.size() == 2 && paths[0](0, 0) == 0 && paths[1](0, 0) == 1);
        for (const Matrix &path : paths) CHECK(near(path(path.rows() - 1, 0), 0.5) && path.cols() == 2);

        std::vector<double> unit(442);
        unit[0] = 1;
        const SparseMatrix A = op.matrix();
#if FRAMEOP_HAS_EIGEN
        CHECK(A.rows() == 442 && near(A.coeff(1, 0), op.apply(unit)(1, 0)));
#else
        CHECK(A.starts.size() == 443 && A.starts(0) == 0 && near(A.values(1), op.apply(unit)(A.indices(1), 0)));
#endif
    }
}

CASE(equal_fields_in_any_form_give_one_operator) {
    Operator op = aligned();
    const double straight = op.eigs(2).values(1);
    op.set_field(Field::from_directions({1, 1}));
    const double turned = op.eigs(2).values(1);
    CHECK(turned > 2 * straight && op.field().form() == Form::directions);
    for (const Field &field : {Field::from_axes({1, 1, -1, 1}), Field::from_z4({-1.0f, 0.0f}).at(Location::constant),
                               Field::from_tensors({0.5, 0.0, 0.5, 0.0, 0.5})}) {
        op.set_field(field);
        CHECK(near(op.eigs(2).values(1), turned, 1e-7) && near(std::abs(op.frames().values()(9, 0)), std::sqrt(0.5)));
    }
    op.set_field(Field::from_axes({1, 1, -1, 1}, {3.0}));
    CHECK(near(op.eigs(2).values(1), 3 * turned, 1e-7) && near(op.frames().weights()(9, 1), 3));
    CHECK(Field::from_harmonics({0, 0, 0, 0, 1, 0, 0, 0, 1}).form() == Form::harmonics);
    REFUSED(FRAMEOP_INVALID_FIELD, "orthogonal", Field::from_axes({1, 0, 1, 1}));
    REFUSED(FRAMEOP_INVALID_FIELD, "vertices", op.set_field(Field::from_z4({1, 0}).at(Location::vertices)));
}

CASE(fields_are_designed_and_pulled_back) {
    const Field field = design_field(square.V, square.F);
    CHECK(field.values().rows() == 441 && near(field.values()(220, 0) * field.values()(220, 1), 0, 1e-6));

    DesignOptions design;
    design.align_boundary = false;
    design.constraint_vertices.resize(1);
    design.constraint_directions.resize(1, 2);
    design.constraint_vertices(0) = 220;
    design.constraint_directions(0, 0) = design.constraint_directions(0, 1) = 1;
    CHECK(near(std::abs(design_field(square.V, square.F, design).values()(0, 0)), std::sqrt(0.5), 1e-6));

    const double V[][3] = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
    const unsigned F[][3] = {{0, 2, 4}, {2, 1, 4}, {1, 3, 4}, {3, 0, 4}, {2, 0, 5}, {1, 2, 5}, {3, 1, 5}, {0, 3, 5}};
    const auto [elements, indices] = Operator(V, F).singularities();
    double sum = 0;
    for (Index i = 0; i < elements.size(); ++i) sum += indices(i);
    CHECK(sum == 2);

    Square turned;
    for (auto &p : turned.V) p = {0.6 * p[0] - 0.8 * p[1], 0.8 * p[0] + 0.6 * p[1]};
    Operator pulled(square.V, square.F, coframe_field(square.V, square.F, turned.V));
    Operator expected(square.V, square.F, Field::from_directions({0.6, -0.8}));
    CHECK(near(pulled.eigs(3).values(2), expected.eigs(3).values(2), 1e-7));
}

CASE(skew_frames_and_matrices_are_fields) {
    Square sheared;
    for (auto &p : sheared.V) p = {2 * p[0] + 0.5 * p[1], p[1]};
    const double vectors[][4] = {{2, 0, 0.5, 1}}, stress[][4] = {{0, 1, 1, 0}};
    Operator skew(sheared.V, sheared.F, Field::from_frames(vectors));
    CHECK(near(skew.eigs(3).values(2), Operator(square.V, square.F, Field::axis_aligned()).eigs(3).values(2), 1e-6));
    CHECK(skew.frames().form() == Form::frames);

    DesignOptions design;
    design.align_boundary = false;
    design.follow = Field::from_matrices(stress);
    design.strength = 10;
    const Field smooth = design_field(square.V, square.F, design);
    CHECK(near(smooth.values()(0, 0) * smooth.values()(0, 1), 0.5, 1e-6));
}

CASE(files_are_read_and_written) {
    std::ofstream("odd.obj") << "v 0 0 0\nv 2 0 0\nv 0 1 0\nodd\nf 1 2 3\n";
    Options options;
    int warnings = 0;
    options.warning = [&](std::string_view) { ++warnings; };
    const auto [V, F] = read_mesh("odd.obj", options);
    CHECK(V.rows() == 3 && V(1, 0) == 2 && F(0, 2) == 2 && warnings == 1);

    write_field("a.field", Field::from_axes({0, 1, 1, 0}, {2, 3}).at(Location::elements));
    const Field field = read_field("a.field");
    CHECK(field.location() == Location::elements && field.values()(0, 1) == 1 && field.weights()(0, 1) == 3);

    write_vtk("a.vtu", V, F, {{"position", V}});
    std::string text;
    std::getline(std::ifstream("a.vtu"), text, '\0');
    CHECK(text.find("Name=\"position\" NumberOfComponents=\"3\"") != std::string::npos);
    REFUSED(FRAMEOP_IO_ERROR, "missing.obj", read_mesh("missing.obj"));
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "zero byte", read_mesh(std::string("odd.obj\0x", 9)));
}

CASE(mistakes_throw_and_change_nothing) {
    Operator op = aligned();
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "epsilon", op.set_epsilon(2));
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "negative", op.eigs(-1));
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "441", op.eigs(1'000'000'000));
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "u0 needs 441 rows", op.diffuse({square.V[0].data(), 2, 441}, 1));
    REFUSED(FRAMEOP_INVALID_MESH, "vertex 441", Operator(square.V, {0, 1, 441}));
    Options tight;
    tight.memory_limit = 1000;
    op.set_options(tight);
    REFUSED(FRAMEOP_OUT_OF_MEMORY, "", op.eigs(3));
    tight.threads = -1;
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "threads", op.set_options(tight));
    CHECK(op.epsilon() == 0.01 && op.options().threads == 0 && op.options().memory_limit == 1000);
    CHECK(version().substr(0, 2) == std::to_string(FRAMEOP_VERSION_MAJOR) + ".");
}

CASE(callbacks_cancel_throw_and_survive_a_move) {
    std::function<bool()> answer = [] { return true; };
    Options options;
    options.progress = [&](std::string_view phase, double done) { return !phase.empty() && done <= 1 && answer(); };
    Operator first = aligned(options), op = std::move(first);
    REFUSED(FRAMEOP_INVALID_HANDLE, "moved", first.eigs(1));

    // The counts differ, since a call that is stopped late may keep its pairs, and copying those reports nothing.
    answer = [] { return false; };
    REFUSED(FRAMEOP_CANCELLED, "", op.eigs(7));
    answer = []() -> bool { throw Error(FRAMEOP_IO_ERROR, "the caller's own"); };
    REFUSED(FRAMEOP_IO_ERROR, "the caller's own", op.eigs(6));
    answer = [&] { return op.set_options({}), true; };
    REFUSED(FRAMEOP_BUSY, "in use", op.eigs(5));
    answer = [&] { return std::async(std::launch::async, [&] { return op.epsilon(); }).get() > 0; };
    REFUSED(FRAMEOP_BUSY, "in use", op.eigs(4));
    answer = [] { return true; };
    CHECK(op.eigs(3).values(2) == aligned().eigs(3).values(2));

    frameop_operator *handle = op.handle();
    op = aligned();
    CHECK(frameop_set_epsilon(handle, 1) == FRAMEOP_INVALID_HANDLE);
}

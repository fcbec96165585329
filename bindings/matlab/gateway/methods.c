// The methods and properties of frameop.Operator.

#include "commands.h"

static frameop_mesh_info mesh_info(Call *call) {
    frameop_mesh_info info;
    check(call, frameop_get_mesh_info(call->native->op, &info));
    return info;
}

/// A result with a row for each vertex and the channels of `input`, which has `rows` rows or is one row of that length.
static frameop_array give_channels(Call *call, frameop_array input, size_t rows) {
    return give_matrix(call, mesh_info(call).vertex_count, input.rows == rows ? input.columns : 1);
}

static void get_epsilon(Call *call) {
    double epsilon;
    check(call, frameop_get_epsilon(call->native->op, &epsilon));
    give_scalar(call, epsilon);
}

static void get_boundary(Call *call) {
    frameop_boundary boundary;
    check(call, frameop_get_boundary(call->native->op, &boundary));
    give_word(call, boundaries[boundary]);
}

static void get_scheme(Call *call) {
    frameop_scheme scheme;
    check(call, frameop_get_scheme(call->native->op, &scheme));
    give_word(call, schemes[scheme]);
}

static void get_field(Call *call) { give_field_of(call, call->native->op); }

static void set_epsilon(Call *call) {
    check(call, frameop_set_epsilon(call->native->op, take_scalar(call, "Epsilon")));
}

static void set_boundary(Call *call) {
    check(call, frameop_set_boundary(call->native->op, take_choice(call, "Boundary", boundaries)));
}

static void set_boundary_on(Call *call) {
    const int boundary = take_choice(call, "the condition", boundaries);
    frameop_boundary_options settings;
    check(call, frameop_boundary_options_init(&settings, sizeof settings));
    settings.vertices = take_indices(call, "vertices");
    // To the library, a 0 x 0 array is one that was left out, which would mean the whole boundary.
    if (settings.vertices.columns == 0) settings.vertices = frameop_doubles(NULL, 0, 1);
    check(call, frameop_set_boundary_with(call->native->op, boundary, &settings));
}

static void set_scheme(Call *call) {
    check(call, frameop_set_scheme(call->native->op, take_choice(call, "Scheme", schemes)));
}

static void set_field(Call *call) {
    const frameop_field field = take_field(call);
    check(call, frameop_set_field(call->native->op, &field));
}

static void eigs(Call *call) {
    const size_t k = (size_t)take_whole(call, "k", LARGEST_WHOLE), n = mesh_info(call).vertex_count;
    frameop_eigs_options settings;
    check(call, frameop_eigs_options_init(&settings, sizeof settings));
    if (given(call)) settings.target = take_scalar(call, "Near");
    if (given(call)) settings.tolerance = take_scalar(call, "Tolerance");
    const bool wants_vectors = take_flag(call, "the choice of vectors");
    // The library says what is wrong with a count that is too large, before there is a result to allocate.
    const frameop_array values = k <= n ? give_matrix(call, k, 1) : frameop_no_array();
    const frameop_array vectors = k <= n && wants_vectors ? give_matrix(call, n, k) : frameop_no_array();
    check(call, frameop_eigs_with(call->native->op, k, &settings, values, vectors));
}

static void eigenvalue_errors(Call *call) {
    const frameop_mesh_info info = mesh_info(call);
    const frameop_array vectors = take_numbers(call, "X");
    frameop_error_options settings;
    check(call, frameop_error_options_init(&settings, sizeof settings));
    settings.smooth = take_smooth(call);
    const frameop_array of_pairs = give_matrix(call, vectors.rows == info.vertex_count ? vectors.columns : 1, 1);
    const frameop_array of_elements = give_matrix(call, info.element_count, 1);
    check(call, frameop_eigenvalue_errors(call->native->op, vectors, &settings, of_pairs, of_elements));
}

static void adapt(Call *call) {
    Made *fine = &call->made[0], *mesh = &call->made[1];
    fine->key = take_scalar(call, "the operator's key");
    mesh->key = take_scalar(call, "the refinement's key");
    const size_t k = (size_t)take_whole(call, "k", LARGEST_WHOLE);
    frameop_adapt_options settings;
    check(call, frameop_adapt_options_init(&settings, sizeof settings));
    if (given(call)) settings.accuracy = take_scalar(call, "Accuracy");
    // To the library, 0 would mean the default.
    if (given(call) && (settings.max_vertices = (size_t)take_whole(call, "MaxVertices", 4e9)) == 0) {
        fail(call, FRAMEOP_INVALID_ARGUMENT, "MaxVertices must be positive");
    }
    settings.smooth = take_smooth(call);
    check(call, frameop_adapt(call->native->op, k, &settings, &fine->native.op, &mesh->native.refinement));
}

static void diffuse(Call *call) {
    const frameop_array u0 = take_numbers(call, "u0");
    const double time = take_scalar(call, "time");
    const size_t steps = (size_t)take_whole(call, "Steps", LARGEST_WHOLE);
    const frameop_array result = give_channels(call, u0, mesh_info(call).vertex_count);
    check(call, frameop_diffuse(call->native->op, u0, time, steps, result));
}

static void apply(Call *call) {
    const frameop_array u = take_numbers(call, "u");
    check(call, frameop_apply(call->native->op, u, give_channels(call, u, mesh_info(call).vertex_count)));
}

static void solve(Call *call) {
    const frameop_array load = take_numbers(call, "the load");
    frameop_solve_options settings;
    check(call, frameop_solve_options_init(&settings, sizeof settings));
    settings.weights = take_numbers(call, "Weights");
    settings.fixed = take_indices(call, "Fixed");
    settings.values = take_numbers(call, "Values");
    const frameop_array result = give_channels(call, load, mesh_info(call).vertex_count);
    check(call, frameop_solve(call->native->op, load, &settings, result));
}

static void gradient(Call *call) {
    const frameop_mesh_info info = mesh_info(call);
    const frameop_array u = take_numbers(call, "u"), result = give_matrix(call, info.vertex_count, info.coordinates);
    check(call, frameop_gradient(call->native->op, u, NULL, result));
}

static void hessian(Call *call) {
    const frameop_mesh_info info = mesh_info(call);
    const frameop_array u = take_numbers(call, "u");
    const frameop_array result = give_matrix(call, info.vertex_count, info.coordinates * info.coordinates);
    check(call, frameop_hessian(call->native->op, u, NULL, result));
}

static void interpolate(Call *call) {
    const frameop_array vertices = take_indices(call, "vertices");
    const frameop_array values = take_numbers(call, "values");
    const bool is_bounded = take_flag(call, "Bounded");
    const frameop_array result = give_channels(call, values, vertices.rows * vertices.columns);
    check(call,
          (is_bounded ? frameop_interpolate_bounded : frameop_interpolate)(call->native->op, vertices, values, result));
}

static void distance(Call *call) {
    const int64_t source = (int64_t)take_whole(call, "source", LARGEST_WHOLE);
    const size_t modes = (size_t)take_whole(call, "Modes", LARGEST_WHOLE);
    const double exponent = take_scalar(call, "Exponent");
    const frameop_array result = give_matrix(call, mesh_info(call).vertex_count, 1);
    check(call, frameop_distance(call->native->op, source, modes, exponent, result));
}

static void descent_paths(Call *call) {
    const frameop_array heights = take_numbers(call, "distance");
    const frameop_array starts = take_indices(call, "starts");
    check(call, frameop_descent_paths(call->native->op, heights, starts, &call->arrays[0], &call->arrays[1]));
    give_arrays(call, 2);
}

static void matrix(Call *call) {
    check(call, frameop_matrix(call->native->op, &call->arrays[0], &call->arrays[1], &call->arrays[2]));
    give_arrays(call, 3);
}

static void mass(Call *call) {
    check(call, frameop_mass(call->native->op, give_matrix(call, mesh_info(call).vertex_count, 1)));
}

static void boundary_vertices(Call *call) {
    check(call, frameop_boundary_vertices(call->native->op, &call->arrays[0]));
    give_arrays(call, 1);
}

static void pieces(Call *call) {
    check(call, frameop_pieces(call->native->op, &call->arrays[0]));
    give_arrays(call, 1);
}

static void frames(Call *call) {
    const frameop_mesh_info info = mesh_info(call);
    const frameop_array axes = give_matrix(call, info.vertex_count, info.dimension * info.coordinates);
    check(call, frameop_frames(call->native->op, axes, give_matrix(call, info.vertex_count, info.dimension)));
}

static void singularities(Call *call) {
    check(call, frameop_singularities(call->native->op, &call->arrays[0], &call->arrays[1]));
    give_arrays(call, 2);
}

const Command operator_methods[] = {
    {"epsilon", get_epsilon},
    {"boundary", get_boundary},
    {"scheme", get_scheme},
    {"field", get_field},
    {"setEpsilon", set_epsilon},
    {"setBoundary", set_boundary},
    {"setBoundaryOn", set_boundary_on},
    {"setScheme", set_scheme},
    {"setField", set_field},
    {"eigs", eigs},
    {"eigenvalueErrors", eigenvalue_errors},
    {"adapt", adapt},
    {"diffuse", diffuse},
    {"apply", apply},
    {"solve", solve},
    {"gradient", gradient},
    {"hessian", hessian},
    {"interpolate", interpolate},
    {"distance", distance},
    {"descentPaths", descent_paths},
    {"matrix", matrix},
    {"mass", mass},
    {"boundaryVertices", boundary_vertices},
    {"pieces", pieces},
    {"frames", frames},
    {"singularities", singularities},
    {NULL, NULL},
};

// Results through the C API: they satisfy their equations, and do not depend on how the arrays lie in memory.
#include "check.h"

enum { SIDE = 16, N = SIDE * SIDE, M = 2 * (SIDE - 1) * (SIDE - 1), K = 12 };

// Under valgrind this also covers the AVX2 kernels.
static void eigenpairs_and_diffusion_satisfy_their_equations(grid mesh, frameop_scheme scheme) {
    static double values[K], X[N][K], AX[N][K], diffused[N][K], mass[N];
    frameop_operator *op = aligned(mesh.vertices, mesh.elements, NULL);
    OK(frameop_set_scheme(op, scheme));
    check_spectrum(op);
    OK(frameop_eigs(op, K, frameop_doubles(values, 1, K), frameop_doubles(*X, N, K)));
    OK(frameop_apply(op, frameop_doubles(*X, N, K), frameop_doubles(*AX, N, K)));
    OK(frameop_diffuse(op, frameop_doubles(*X, N, K), 0.2, 2, frameop_doubles(*diffused, N, K)));
    OK(frameop_mass(op, frameop_doubles(mass, N, 1)));
    for (int j = 0; j < K; j++) {
        for (int i = 0; i < N; i++) {
            CHECK(fabs(AX[i][j] / mass[i] - values[j] * X[i][j]) < 1e-4 * values[K - 1]);
            CHECK(fabs(diffused[i][j] - X[i][j] / pow(1 + 0.1 * values[j], 2)) < 1e-6);
        }
        for (int other = 0; other <= j; other++) {
            double product = 0;
            for (int i = 0; i < N; i++) product += X[i][j] * mass[i] * X[i][other];
            CHECK(fabs(product - (other == j)) < 1e-9);
        }
    }
    OK(frameop_destroy(op));
}

static void check_same_mesh(frameop_array vertices, frameop_array elements, int32_t base, double expected) {
    frameop_options options = default_options();
    options.index_base = base;
    frameop_operator *op = aligned(vertices, elements, &options);
    CHECK(fabs(first_eigenvalue(op) / expected - 1) < (vertices.type == FRAMEOP_FLOAT32 ? 1e-5 : 1e-9));
    OK(frameop_destroy(op));
}

static void any_layout_type_and_base_gives_the_same_mesh(grid mesh) {
    static double by_columns[2][N], matlab[3][M];
    static float singles[N][2];
    static uint64_t wide[M][3];
    static uint32_t padded[M][5];
    static char unaligned[1 + sizeof by_columns];
    for (int i = 0; i < 2 * N; i++) singles[i / 2][i % 2] = (float)(by_columns[i % 2][i / 2] = mesh.V[i]);
    for (int i = 0; i < 3 * M; i++) {
        wide[i / 3][i % 3] = padded[i / 3][i % 3] = (uint32_t)mesh.F[i];
        matlab[i % 3][i / 3] = mesh.F[i] + 1;
    }
    memcpy(unaligned + 1, mesh.V, sizeof by_columns);
    frameop_array strided = {padded, FRAMEOP_UINT32, M, 3, sizeof *padded, 4};
    frameop_array backwards = {&mesh.F[3 * M - 1], FRAMEOP_INT32, M, 3, -12, -4};

    frameop_operator *op = aligned(mesh.vertices, mesh.elements, NULL);
    double expected = first_eigenvalue(op);
    OK(frameop_destroy(op));
    check_same_mesh(frameop_column_major(by_columns, FRAMEOP_FLOAT64, N, 2),
                    frameop_column_major(matlab, FRAMEOP_FLOAT64, M, 3), 1, expected);
    check_same_mesh(frameop_floats(*singles, N, 2), frameop_row_major(wide, FRAMEOP_UINT64, M, 3), 0, expected);
    check_same_mesh(frameop_row_major(unaligned + 1, FRAMEOP_FLOAT64, N, 2), strided, 0, expected);
    check_same_mesh(mesh.vertices, backwards, 0, expected);
}

static void any_layout_of_an_output_gets_the_same_numbers(grid mesh) {
    static double plain[N][2], by_columns[2][N], in_place[N][2], backwards[N][2];
    static float gaps[N][3];
    memcpy(in_place, mesh.V, sizeof in_place);
    frameop_array outputs[] = {
        frameop_doubles(*plain, N, 2),
        frameop_column_major(by_columns, FRAMEOP_FLOAT64, N, 2),
        {&backwards[N - 1][1], FRAMEOP_FLOAT64, N, 2, -16, -8},
        {gaps, FRAMEOP_FLOAT32, N, 2, 12, 8},
        frameop_doubles(*in_place, N, 2),
    };
    frameop_operator *op = aligned(mesh.vertices, mesh.elements, NULL);
    for (size_t i = 0; i < COUNT(outputs); i++)
        OK(frameop_diffuse(op, frameop_doubles(*in_place, N, 2), 1, 1, outputs[i]));
    CHECK(plain[0][0] > 0.1);
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < 2; j++) {
            CHECK(by_columns[j][i] == plain[i][j] && in_place[i][j] == plain[i][j]);
            CHECK(backwards[N - 1 - i][1 - j] == plain[i][j] && gaps[i][2 * j] == (float)plain[i][j] &&
                  gaps[i][1] == 0);
        }
    }
    OK(frameop_destroy(op));
}

static void check_shifted(frameop_array results[2]) {
    CHECK(results[0].rows > 0 && results[0].rows == results[1].rows && results[0].type == FRAMEOP_INT64);
    const int64_t *from_zero = results[0].data, *from_one = results[1].data;
    for (size_t i = 0; i < results[0].rows; i++) CHECK(from_one[i] == from_zero[i] + 1);
    OK(frameop_free_array(&results[0]));
    OK(frameop_free_array(&results[1]));
}

static void base_one_shifts_every_index_in_and_out(grid mesh) {
    static double star[N][2], distance[2][N], filled[2][N];
    for (int i = 0; i < 2 * N; i++) star[i / 2][i % 2] = mesh.V[i] - 0.51;
    frameop_field field = frameop_field_of(FRAMEOP_FORM_Z4, frameop_doubles(*star, N, 2));
    frameop_operator *op = aligned(mesh.vertices, mesh.elements, NULL);
    OK(frameop_set_field(op, &field));
    frameop_array boundary[2], pieces[2], starts[2], columns[2], singular[2], paths[2], entries, turns, points;
    for (int32_t base = 0; base < 2; base++) {
        frameop_options options = default_options();
        options.index_base = base;
        OK(frameop_set_options(op, &options));
        int32_t corners[2] = {base, N - 1 + base};
        frameop_array ends = frameop_int32s(corners, 2, 1), d = frameop_doubles(distance[base], N, 1);
        OK(frameop_boundary_vertices(op, &boundary[base]));
        OK(frameop_pieces(op, &pieces[base]));
        OK(frameop_matrix(op, &starts[base], &columns[base], &entries));
        OK(frameop_singularities(op, &singular[base], &turns));
        OK(frameop_distance(op, base, 8, 2, d));
        OK(frameop_descent_paths(op, d, ends, &paths[base], &points));
        OK(frameop_interpolate(op, ends, frameop_doubles(mesh.V + 1, 2, 1), frameop_doubles(filled[base], N, 1)));
        OK(frameop_free_array(&entries) || frameop_free_array(&turns) || frameop_free_array(&points));
    }
    frameop_array *lists[] = {boundary, pieces, starts, columns, singular, paths};
    for (size_t i = 0; i < COUNT(lists); i++) check_shifted(lists[i]);
    CHECK(distance[0][0] == 0 && !memcmp(distance[0], distance[1], sizeof *distance));
    CHECK(filled[0][N - 1] == mesh.V[2] && !memcmp(filled[0], filled[1], sizeof *filled));
    OK(frameop_destroy(op));
}

static void warnings_come_once_and_in_the_callers_base(void) {
    double V[4][2] = {{0, 0}, {1, 0}, {0, 1}, {5, 5}};
    int32_t F[3] = {1, 2, 3};
    frameop_options options = default_options();
    options.index_base = 1;
    frameop_operator *op;
    OK(frameop_create(frameop_doubles(*V, 4, 2), frameop_int32s(F, 1, 3), NULL, &options, &op));
    const char *warning;
    OK(frameop_next_warning(op, &warning));
    CHECK(warning && strchr(warning, '4') && !strchr(warning, '3'));
    OK(frameop_design_field(op, NULL));
    OK(frameop_next_warning(op, &warning));
    CHECK(!warning);
    OK(frameop_destroy(op));
}

static void warnings_have_kinds_whose_numbers_stay(void) {
    // A square of two triangles that share no vertex, and a vertex that neither uses.
    double V[7][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}, {5, 5}};
    int32_t F[2][3] = {{0, 1, 2}, {3, 4, 5}};
    frameop_operator *op;
    OK(frameop_create(frameop_doubles(*V, 7, 2), frameop_int32s(*F, 2, 3), NULL, NULL, &op));
    const char *text;
    frameop_warning_kind kind;
    // A refused call must not use up a warning.
    FAILS(frameop_next_warning_with_kind(op, &text, NULL), INVALID_ARGUMENT, "kind is NULL");
    FAILS(frameop_next_warning_with_kind(op, NULL, &kind), INVALID_ARGUMENT, "warning is NULL");
    unsigned heard = 0;
    while (!frameop_next_warning_with_kind(op, &text, &kind) && text) {
        CHECK((kind == FRAMEOP_WARNING_OPEN_SEAM) == (strstr(text, "weld") != NULL));
        heard |= 1u << kind;
    }
    CHECK(kind == FRAMEOP_WARNING_UNKNOWN);
    CHECK(heard ==
          (1u << FRAMEOP_WARNING_MESH_REPAIRED | 1u << FRAMEOP_WARNING_OPEN_SEAM | 1u << FRAMEOP_WARNING_DISCONNECTED));
    OK(frameop_destroy(op));

    const char *names[] = {
        "unknown", "inaccurate", "feature_lost", "bad_elements", "target_missed", "spurious_modes", "mesh_repaired",
        "open_seam", "pinhole", "non_manifold", "disconnected", "degenerate_field", "field_changed", "data_skipped",
        "ambiguous_input",
    };
    for (size_t i = 0; i < COUNT(names); i++) CHECK(!strcmp(frameop_warning_kind_name((int32_t)i), names[i]));
    CHECK(!strcmp(frameop_warning_kind_name(-1), "unknown") && !strcmp(frameop_warning_kind_name(9999), "unknown"));
}

// Counts the warnings that name the cubic scheme, over two solves with different matrices.
static int scheme_warnings(frameop_operator *op) {
    int count = 0;
    for (double epsilon = 0.1; epsilon < 0.3; epsilon *= 2) {
        OK(frameop_set_epsilon(op, epsilon));
        first_eigenvalue(op);
        for (const char *text; !frameop_next_warning(op, &text) && text;) count += strstr(text, "cubic") != NULL;
    }
    return count;
}

static void only_a_scheme_that_was_not_chosen_is_warned_of(void) {
    grid regular = make_grid(16), irregular = make_grid(16);
    for (size_t v = 0; v < irregular.n; v++) {
        if (v % 16 % 15) irregular.V[2 * v] += 0.02 * sin((double)(v * v));
        if (v / 16 % 15) irregular.V[2 * v + 1] += 0.02 * cos((double)(v * v));
    }
    frameop_operator *on_grid = aligned(regular.vertices, regular.elements, NULL);
    frameop_operator *unchosen = aligned(irregular.vertices, irregular.elements, NULL);
    frameop_operator *chosen = aligned(irregular.vertices, irregular.elements, NULL);
    OK(frameop_set_scheme(chosen, FRAMEOP_SCHEME_MIXED));
    CHECK(scheme_warnings(on_grid) == 0 && scheme_warnings(unchosen) == 1 && scheme_warnings(chosen) == 0);
    CHECK(first_eigenvalue(unchosen) == first_eigenvalue(chosen));
    OK(frameop_destroy(on_grid) || frameop_destroy(unchosen) || frameop_destroy(chosen));
    free_grid(regular);
    free_grid(irregular);
}

// The struct is alone on the heap, so valgrind sees any access beyond its end.
static void shorter_and_longer_option_structs_are_accepted(grid mesh) {
    size_t sizes[] = {offsetof(frameop_options, index_base), offsetof(frameop_options, memory_limit),
                      offsetof(frameop_options, progress), sizeof(frameop_options) + 16};
    size_t design_sizes[] = {
        offsetof(frameop_design_options, align_boundary), offsetof(frameop_design_options, crease_angle),
        offsetof(frameop_design_options, constraint_vertices), sizeof(frameop_design_options) + 16};
    for (size_t i = 0; i < COUNT(sizes); i++) {
        void *options = malloc(sizes[i]), *design = malloc(design_sizes[i]);
        OK(frameop_options_init(options, sizes[i]));
        OK(frameop_design_options_init(design, design_sizes[i]));
        frameop_operator *op = aligned(mesh.vertices, mesh.elements, options);
        OK(frameop_design_field(op, design));
        check_spectrum(op);
        if (sizes[i] > sizeof(frameop_options)) {
            ((char *)options)[sizes[i] - 1] = 1;
            FAILS(frameop_set_options(op, options), INVALID_ARGUMENT, "newer library");
        }
        OK(frameop_destroy(op));
        free(options);
        free(design);
    }
    frameop_options older = default_options();
    older.size = offsetof(frameop_options, memory_limit);
    older.memory_limit = 1;
    frameop_operator *op = aligned(mesh.vertices, mesh.elements, &older);
    older.index_base = 1;
    OK(frameop_set_options(op, &older));
    check_spectrum(op);
    FAILS(frameop_distance(op, 0, 8, 2, NONE), INVALID_ARGUMENT, "counted from 1");
    OK(frameop_destroy(op));
}

int main(void) {
    grid mesh = make_grid(SIDE);
    eigenpairs_and_diffusion_satisfy_their_equations(mesh, FRAMEOP_SCHEME_MIXED);
    eigenpairs_and_diffusion_satisfy_their_equations(mesh, FRAMEOP_SCHEME_HERMITE);
    eigenpairs_and_diffusion_satisfy_their_equations(mesh, FRAMEOP_SCHEME_CUBIC);
    any_layout_type_and_base_gives_the_same_mesh(mesh);
    any_layout_of_an_output_gets_the_same_numbers(mesh);
    base_one_shifts_every_index_in_and_out(mesh);
    warnings_come_once_and_in_the_callers_base();
    warnings_have_kinds_whose_numbers_stay();
    only_a_scheme_that_was_not_chosen_is_warned_of();
    shorter_and_longer_option_structs_are_accepted(mesh);
    free_grid(mesh);
    return 0;
}

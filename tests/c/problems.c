// Errors, adapting, boundary conditions, loads and derivatives: exact values, bad input, and options of other versions.
#include "check.h"

enum { SIDE = 17, N = SIDE * SIDE, M = 2 * (SIDE - 1) * (SIDE - 1), MIDDLE = N / 2, SIDES = 32 };

#define LIST(array) frameop_doubles(array, COUNT(array), 1)
#define DEFAULTS(kind, name) \
    frameop_##kind##_options name; \
    OK(frameop_##kind##_options_init(&name, sizeof name))

// `call` takes `given`. It must accept NULL, a struct that has only its size, and a longer one that ends in zeros.
#define TAKES_ANY_VERSION(kind, call) \
    do { \
        struct { \
            frameop_##kind##_options known; \
            uint64_t later; \
        } longer; \
        const frameop_##kind##_options *given = NULL; \
        OK(call); \
        given = &longer.known; \
        memset(&longer, 0xff, sizeof longer); \
        OK(frameop_##kind##_options_init(&longer.known, sizeof(size_t))); \
        OK(call); \
        OK(frameop_##kind##_options_init(&longer.known, sizeof longer)); \
        OK(call); \
        longer.later = 1; \
        CHECK((call) != FRAMEOP_OK); \
        longer.known.size = 0; \
        FAILS(call, INVALID_ARGUMENT, "_init"); \
        FAILS(frameop_##kind##_options_init(NULL, sizeof longer), INVALID_ARGUMENT, "NULL"); \
    } while (0)

static int is_near(double found, double exact, double tolerance) { return fabs(found / exact - 1) < tolerance; }

static frameop_operator *plate(frameop_array vertices, frameop_array elements, int32_t base) {
    frameop_options options = default_options();
    options.index_base = base;
    frameop_operator *op = aligned(vertices, elements, &options);
    OK(frameop_set_epsilon(op, 1) || frameop_set_scheme(op, FRAMEOP_SCHEME_CUBIC));
    return op;
}

static void check_cantilever(frameop_operator *op) {
    double left[SIDE], value[1], load[N], u[N], gradient[N][2], hessian[N][4];
    for (int i = 0; i < SIDE; i++) left[i] = i * SIDE;
    TAKES_ANY_VERSION(boundary, frameop_set_boundary_with(op, FRAMEOP_BOUNDARY_NATURAL, given));
    DEFAULTS(boundary, part);
    part.vertices = frameop_doubles(NULL, 0, 1);
    FAILS(frameop_set_boundary_with(op, FRAMEOP_BOUNDARY_CLAMPED, &part), INVALID_ARGUMENT, "no boundary edge");
    double beyond[] = {0, N};
    part.vertices = LIST(beyond);
    FAILS(frameop_set_boundary_with(op, FRAMEOP_BOUNDARY_CLAMPED, &part), INVALID_ARGUMENT, "entry 1 of vertices");
    part.vertices = LIST(left);
    FAILS(frameop_set_boundary_with(op, (frameop_boundary)4, &part), INVALID_ARGUMENT, "frameop_boundary");
    OK(frameop_mass(op, LIST(load)));
    FAILS(frameop_solve(op, LIST(load), NULL, LIST(u)), UNDETERMINED, "piece");
    OK(frameop_set_boundary_with(op, FRAMEOP_BOUNDARY_CLAMPED, &part));
    OK(frameop_eigs(op, 1, LIST(value), NONE));
    CHECK(is_near(value[0], 12.3624, 0.005));

    // Under a unit load, u = x^2 (6 - 4 x + x^2) / 24.
    TAKES_ANY_VERSION(solve, frameop_solve(op, LIST(load), given, LIST(u)));
    TAKES_ANY_VERSION(derivative, frameop_gradient(op, LIST(u), given, frameop_doubles(*gradient, N, 2)));
    TAKES_ANY_VERSION(derivative, frameop_hessian(op, LIST(u), given, frameop_doubles(*hessian, N, 4)));
    CHECK(is_near(u[N - 1], 1.0 / 8, 0.01) && is_near(gradient[MIDDLE][0], 7.0 / 48, 0.01));
    CHECK(is_near(hessian[MIDDLE][0], 1.0 / 8, 0.03) && fabs(hessian[MIDDLE][3]) < 0.003);
    FAILS(frameop_gradient(op, NONE, NULL, frameop_doubles(*gradient, N, 2)), INVALID_ARGUMENT, "u needs");
    FAILS(frameop_gradient(op, LIST(u), NULL, NONE), INVALID_ARGUMENT, "result");
    FAILS(frameop_hessian(op, LIST(u), NULL, frameop_doubles(*hessian, N, 2)), INVALID_ARGUMENT, "result");
    CHECK(frameop_hessian(NULL, LIST(u), NULL, frameop_doubles(*hessian, N, 4)) != FRAMEOP_OK);
}

static void check_solve(frameop_operator *op) {
    double load[N], u[N], forces[N], weight[] = {2}, fixed[] = {0, 1}, values[] = {3, 4};
    for (int v = 0; v < N; v++) u[v] = load[v] = sin(v);
    DEFAULTS(solve, options);
    options.weights = LIST(weight);
    options.values = LIST(values);
    FAILS(frameop_solve(op, LIST(u), &options, LIST(u)), INVALID_ARGUMENT, "no fixed vertices");
    options.fixed = frameop_doubles(fixed, 1, 1);
    FAILS(frameop_solve(op, LIST(u), &options, LIST(u)), INVALID_ARGUMENT, "values needs 1 rows");
    options.fixed = LIST(fixed);
    FAILS(frameop_solve(op, NONE, &options, LIST(u)), INVALID_ARGUMENT, "load");
    FAILS(frameop_solve(op, LIST(u), &options, NONE), INVALID_ARGUMENT, "result");
    weight[0] = NAN;
    FAILS(frameop_solve(op, LIST(u), &options, LIST(u)), INVALID_ARGUMENT, "weight");
    weight[0] = 2;
    OK(frameop_set_boundary(op, FRAMEOP_BOUNDARY_NEUMANN));
    OK(frameop_solve(op, LIST(u), &options, LIST(u)) || frameop_apply(op, LIST(u), LIST(forces)));
    CHECK(u[0] == 3 && u[1] == 4);
    for (int v = 2; v < N; v++) CHECK(fabs(forces[v] + 2 * u[v] - load[v]) < 1e-6);
}

static void check_errors(frameop_operator *op) {
    double value[1], vector[N], zero[N] = {0}, estimate[1], shares[M], sum = 0;
    OK(frameop_set_boundary(op, FRAMEOP_BOUNDARY_CLAMPED) || frameop_eigs(op, 1, LIST(value), LIST(vector)));
    TAKES_ANY_VERSION(error, frameop_eigenvalue_errors(op, LIST(vector), given, LIST(estimate), NONE));
    CHECK(fabs(value[0] / 1294.934 - 1) < 5 * estimate[0] && estimate[0] < 0.05);
    OK(frameop_eigenvalue_errors(op, LIST(vector), NULL, NONE, LIST(shares)));
    for (int i = 0; i < M; i++) sum += shares[i];
    CHECK(is_near(sum, estimate[0], 1e-9));

    FAILS(frameop_eigenvalue_errors(op, NONE, NULL, NONE, NONE), INVALID_ARGUMENT, "vectors");
    FAILS(frameop_eigenvalue_errors(op, LIST(zero), NULL, NONE, NONE), INVALID_ARGUMENT, "is zero");
    FAILS(frameop_eigenvalue_errors(op, LIST(vector), NULL, NONE, LIST(zero)), INVALID_ARGUMENT, "element_errors");
    DEFAULTS(error, options);
    options.smooth = (frameop_smooth)3;
    FAILS(frameop_eigenvalue_errors(op, LIST(vector), &options, NONE, NONE), INVALID_ARGUMENT, "smooth");
    OK(frameop_set_scheme(op, FRAMEOP_SCHEME_MIXED));
    FAILS(frameop_eigenvalue_errors(op, LIST(vector), NULL, NONE, NONE), INVALID_ARGUMENT, "cubic");
}

static frameop_status adapt_and_discard(frameop_operator *op, const frameop_adapt_options *options) {
    frameop_operator *fine = NULL;
    frameop_status status = frameop_adapt(op, 1, options, &fine, NULL);
    CHECK(!status == !!fine);
    return status ? status : frameop_destroy(fine);
}

// The polygon is counted from 1.
static void check_adapt(frameop_array vertices, frameop_array triangles) {
    frameop_operator *op = plate(vertices, triangles, 1), *fine = NULL;
    frameop_refinement *refinement = NULL;
    TAKES_ANY_VERSION(adapt, adapt_and_discard(op, given));
    DEFAULTS(adapt, options);
    FAILS(frameop_adapt(op, 0, &options, &fine, &refinement), INVALID_ARGUMENT, "at least 1");
    FAILS(frameop_adapt(op, SIZE_MAX, &options, &fine, &refinement), INVALID_ARGUMENT, "max_vertices");
    FAILS(frameop_adapt(op, 3, &options, NULL, &refinement), INVALID_ARGUMENT, "adapted is NULL");
    options.accuracy = NAN;
    FAILS(frameop_adapt(op, 3, &options, &fine, &refinement), INVALID_ARGUMENT, "accuracy");
    CHECK(!fine && !refinement);

    options.accuracy = 0.003;
    options.max_vertices = 60;
    const char *warning;
    frameop_warning_kind kind;
    OK(frameop_adapt(op, 3, &options, &fine, NULL) || frameop_destroy(fine));
    OK(frameop_next_warning_with_kind(op, &warning, &kind));
    CHECK(kind == FRAMEOP_WARNING_INACCURATE && strstr(warning, "max_vertices"));

    // A limit that is no limit must not be taken for work to be done.
    options.max_vertices = SIZE_MAX;
    OK(frameop_adapt(op, 3, &options, &fine, &refinement) || frameop_destroy(op));
    frameop_array points, corners;
    OK(frameop_refined_mesh(refinement, &points, &corners) || frameop_destroy_refinement(refinement));
    CHECK(is_near(first_eigenvalue(fine), 8.646, 0.0045));
    op = plate(points, corners, 1);
    CHECK(is_near(first_eigenvalue(op), first_eigenvalue(fine), 1e-6));
    OK(frameop_destroy(op) || frameop_destroy(fine) || frameop_free_array(&points) || frameop_free_array(&corners));
}

// Gives the number of vertices that lie on the unit circle.
static frameop_status refine(frameop_array vertices, frameop_array triangles, frameop_array lengths,
                             const frameop_refine_options *wanted, size_t *on_circle) {
    frameop_options options = default_options();
    options.index_base = 1;
    frameop_refinement *refinement;
    frameop_array points, corners;
    frameop_status status = frameop_refine_with(vertices, triangles, lengths, wanted, &options, &refinement);
    if (status) return status;
    OK(frameop_refined_mesh(refinement, &points, &corners) || frameop_destroy_refinement(refinement));
    const double *xy = points.data;
    *on_circle = 0;
    for (size_t v = 0; v < points.rows; v++) *on_circle += fabs(hypot(xy[2 * v], xy[2 * v + 1]) - 1) < 1e-4;
    OK(frameop_free_array(&points) || frameop_free_array(&corners));
    return status;
}

static void check_refine(frameop_array vertices, frameop_array triangles) {
    double length[] = {0.15}, two[] = {1, 1};
    size_t on_circle;
    TAKES_ANY_VERSION(refine, refine(vertices, triangles, LIST(length), given, &on_circle));
    CHECK(on_circle == SIDES);
    DEFAULTS(refine, options);
    options.smooth = FRAMEOP_SMOOTH_ON;
    OK(refine(vertices, triangles, LIST(length), &options, &on_circle));
    CHECK(on_circle >= 2 * SIDES);
    FAILS(refine(vertices, triangles, LIST(two), NULL, &on_circle), INVALID_ARGUMENT, "2 edge lengths");
    FAILS(refine(vertices, triangles, NONE, NULL, &on_circle), INVALID_ARGUMENT, "0 edge lengths");
    FAILS(frameop_refine_with(vertices, triangles, LIST(length), NULL, NULL, NULL), INVALID_ARGUMENT, "is NULL");
}

int main(void) {
    grid square = make_grid(SIDE);
    for (int v = 0; v < N; v++) square.V[2 * v + 1] /= 0.9;
    frameop_operator *op = plate(square.vertices, square.elements, 0);
    check_cantilever(op);
    check_solve(op);
    check_errors(op);
    OK(frameop_destroy(op));
    free_grid(square);

    double V[SIDES + 1][2] = {{0, 0}};
    int32_t F[SIDES][3];
    for (int i = 0; i < SIDES; i++) {
        V[i + 1][0] = cos(2 * PI * i / SIDES);
        V[i + 1][1] = sin(2 * PI * i / SIDES);
        memcpy(F[i], (int32_t[]){1, 2 + i, 2 + (i + 1) % SIDES}, sizeof F[i]);
    }
    check_adapt(frameop_doubles(*V, SIDES + 1, 2), frameop_int32s(*F, SIDES, 3));
    check_refine(frameop_doubles(*V, SIDES + 1, 2), frameop_int32s(*F, SIDES, 3));
    return 0;
}

// A program of version 0.3, built against the header of that version, which lies beside it. It calls every function
// that the version added, and must pass with every later library. Neither file is ever edited.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "frameop.h"

#define EXPECT(condition) expect(condition, #condition)
#define CALL(call) expect((call) == 0, #call)

static const double PI = 3.14159265358979323846, EPSILON = 0.1;

// The unit square and the unit cube.
static const double V[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
static const int32_t F[2][3] = {{0, 1, 2}, {0, 2, 3}}, REGIONS[2] = {7, -7};
static const double W[8][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}};
static const int32_t T[6][4] = {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}};

static void expect(int holds, const char *text) {
    if (holds) return;
    fprintf(stderr, "failed: %s\n  last error: %s\n", text, frameop_last_error());
    exit(1);
}

static double real(frameop_array array, size_t row, size_t column) {
    return ((const double *)array.data)[row * array.columns + column];
}

static int64_t whole(frameop_array array, size_t row, size_t column) {
    return ((const int64_t *)array.data)[row * array.columns + column];
}

static frameop_array zeros(size_t rows, size_t columns) {
    return frameop_doubles(calloc(rows * columns, sizeof(double)), rows, columns);
}

static void release(frameop_array array) {
    free((void *)array.data);
}

// The square as a cubic operator, pinned at x = 0 and x = 1. For functions of x alone it is a beam, EPSILON u''''.
static frameop_operator *beam(double edge_length, frameop_array *vertices) {
    frameop_refine_options how;
    frameop_refinement *refinement;
    frameop_array triangles;
    CALL(frameop_refine_options_init(&how, sizeof how));
    how.smooth = FRAMEOP_SMOOTH_OFF;
    CALL(frameop_refine_with(frameop_doubles(*V, 4, 2), frameop_int32s(*F, 2, 3), frameop_doubles(&edge_length, 1, 1),
                             &how, NULL, &refinement));
    CALL(frameop_refined_mesh(refinement, vertices, &triangles) || frameop_destroy_refinement(refinement));

    frameop_field aligned = frameop_field_of(FRAMEOP_FORM_AXIS_ALIGNED, frameop_no_array());
    frameop_operator *op;
    CALL(frameop_create(*vertices, triangles, &aligned, NULL, &op) || frameop_free_array(&triangles));
    CALL(frameop_set_scheme(op, FRAMEOP_SCHEME_CUBIC) || frameop_set_epsilon(op, EPSILON));

    int32_t *ends = malloc(vertices->rows * sizeof *ends);
    size_t count = 0;
    for (size_t v = 0; v < vertices->rows; v++) {
        if (fabs(real(*vertices, v, 0) - 0.5) > 0.5 - 1e-9) ends[count++] = (int32_t)v;
    }
    frameop_boundary_options part;
    CALL(frameop_boundary_options_init(&part, sizeof part));
    part.vertices = frameop_int32s(ends, count, 1);
    CALL(frameop_set_boundary_with(op, FRAMEOP_BOUNDARY_PINNED, &part));
    free(ends);
    return op;
}

// The load (EPSILON pi^4 + 3) sin(pi x), against springs of stiffness 3, bends the beam to sin(pi x).
static void loads(void) {
    frameop_array vertices;
    frameop_operator *op = beam(0.13, &vertices);
    size_t n = vertices.rows;
    frameop_array u = zeros(n, 1), springs = zeros(n, 1), gradient = zeros(n, 2), hessian = zeros(n, 4);
    CALL(frameop_mass(op, springs));
    for (size_t v = 0; v < n; v++) {
        ((double *)u.data)[v] = real(springs, v, 0) * (EPSILON * pow(PI, 4) + 3) * sin(PI * real(vertices, v, 0));
        ((double *)springs.data)[v] *= 3;
    }
    frameop_solve_options problem;
    frameop_derivative_options how;
    CALL(frameop_solve_options_init(&problem, sizeof problem) || frameop_derivative_options_init(&how, sizeof how));
    problem.weights = springs;
    CALL(frameop_solve(op, u, &problem, u));
    CALL(frameop_gradient(op, u, &how, gradient) || frameop_hessian(op, u, &how, hessian));
    for (size_t v = 0; v < n; v++) {
        double angle = PI * real(vertices, v, 0);
        EXPECT(fabs(real(u, v, 0) - sin(angle)) < 0.02);
        EXPECT(hypot(real(gradient, v, 0) / PI - cos(angle), real(gradient, v, 1) / PI) < 0.03);
        EXPECT(fabs(real(hessian, v, 0) / (PI * PI) + sin(angle)) < 0.15);
    }
    release(u), release(springs), release(gradient), release(hessian);
    CALL(frameop_destroy(op) || frameop_free_array(&vertices));
}

// The beam's lowest eigenvalue is EPSILON pi^4.
static void accuracy(void) {
    frameop_array vertices, finer, triangles;
    frameop_operator *op = beam(0.3, &vertices), *adapted;
    frameop_array mode = zeros(vertices.rows, 1);
    double value, estimate, exact = EPSILON * pow(PI, 4);
    frameop_error_options against;
    CALL(frameop_error_options_init(&against, sizeof against));
    CALL(frameop_eigs(op, 1, frameop_doubles(&value, 1, 1), mode));
    CALL(frameop_eigenvalue_errors(op, mode, &against, frameop_doubles(&estimate, 1, 1), frameop_no_array()));
    double error = fabs(value / exact - 1);
    EXPECT(error < 3 * estimate && estimate < 0.2);

    frameop_adapt_options wanted;
    frameop_refinement *refinement;
    CALL(frameop_adapt_options_init(&wanted, sizeof wanted));
    wanted.accuracy = estimate / 2;
    CALL(frameop_adapt(op, 1, &wanted, &adapted, &refinement) || frameop_refined_mesh(refinement, &finer, &triangles));
    CALL(frameop_eigs(adapted, 1, frameop_doubles(&value, 1, 1), frameop_no_array()));
    EXPECT(finer.rows > vertices.rows && fabs(value / exact - 1) < wanted.accuracy);
    release(mode);
    CALL(frameop_destroy(op) || frameop_destroy(adapted) || frameop_destroy_refinement(refinement));
    CALL(frameop_free_array(&vertices) || frameop_free_array(&finer) || frameop_free_array(&triangles));
}

static void warnings(void) {
    const double apart[6][2] = {{0, 0}, {1, 0}, {0, 1}, {5, 0}, {6, 0}, {5, 1}};
    const int32_t triangles[2][3] = {{0, 1, 2}, {3, 4, 5}};
    frameop_field aligned = frameop_field_of(FRAMEOP_FORM_AXIS_ALIGNED, frameop_no_array());
    frameop_operator *op;
    CALL(frameop_create(frameop_doubles(*apart, 6, 2), frameop_int32s(*triangles, 2, 3), &aligned, NULL, &op));
    const char *text;
    frameop_warning_kind kind;
    int found = 0;
    do {
        CALL(frameop_next_warning_with_kind(op, &text, &kind));
        found |= kind == FRAMEOP_WARNING_DISCONNECTED && !strcmp(frameop_warning_kind_name(kind), "disconnected");
    } while (kind != FRAMEOP_WARNING_UNKNOWN);
    EXPECT(found);
    CALL(frameop_destroy(op));
}

// The second point may only look beyond the diagonal, whose nearest point is the square's centre.
static void transfer(void) {
    const double points[2][2] = {{0.75, 0.25}, {0.75, 0.25}}, directions[2][2] = {{1, 1}, {1, 1}};
    frameop_transfer_options where;
    frameop_transfer *made;
    CALL(frameop_transfer_options_init(&where, sizeof where));
    where.regions = where.point_regions = frameop_int32s(REGIONS, 2, 1);
    CALL(frameop_create_transfer(frameop_doubles(*V, 4, 2), frameop_int32s(*F, 2, 3), frameop_doubles(*points, 2, 2),
                                 &where, NULL, &made));
    frameop_array elements, weights, distances;
    CALL(frameop_transfer_origins(made, &elements, &weights, &distances));
    EXPECT(whole(elements, 0, 0) == 0 && whole(elements, 1, 0) == 1 && fabs(real(weights, 0, 1) - 0.5) < 1e-12);
    EXPECT(real(distances, 0, 0) < 1e-12 && fabs(real(distances, 1, 0) - sqrt(0.125)) < 1e-12);
    CALL(frameop_free_array(&elements) || frameop_free_array(&weights) || frameop_free_array(&distances));

    double at[2][2];
    frameop_carry_options how;
    CALL(frameop_carry_options_init(&how, sizeof how));
    how.per = FRAMEOP_PER_VERTEX;
    CALL(frameop_transfer_values(made, frameop_doubles(*V, 4, 2), &how, frameop_doubles(*at, 2, 2)));
    EXPECT(hypot(at[0][0] - 0.75, at[0][1] - 0.25) < 1e-12 && hypot(at[1][0] - 0.5, at[1][1] - 0.5) < 1e-12);

    // The two rows of the result serve as a field on the two triangles, whatever its form.
    frameop_field given = frameop_field_of(FRAMEOP_FORM_DIRECTIONS, frameop_doubles(*directions, 2, 2)), field;
    frameop_operator *op;
    double axes[16];
    CALL(frameop_transfer_field(made, &given, &field));
    field.location = FRAMEOP_LOCATION_AUTO;
    CALL(frameop_create(frameop_doubles(*V, 4, 2), frameop_int32s(*F, 2, 3), &field, NULL, &op));
    CALL(frameop_frames(op, frameop_doubles(axes, 4, 4), frameop_no_array()));
    for (size_t i = 0; i < 16; i++) EXPECT(fabs(fabs(axes[i]) - sqrt(0.5)) < 1e-6);
    CALL(frameop_destroy(op) || frameop_free_field(&field) || frameop_destroy_transfer(made));
}

// The diagonal is kept, both as an edge and as the border between two regions.
static void quads(void) {
    const int32_t diagonal[2] = {0, 2};
    frameop_quad_options wanted;
    CALL(frameop_quad_options_init(&wanted, sizeof wanted));
    wanted.count = 40;
    wanted.regions = frameop_int32s(REGIONS, 2, 1);
    wanted.edges = frameop_int32s(diagonal, 1, 2);
    frameop_array points, corners, regions, elements, along;
    CALL(frameop_quad_mesh_with(frameop_doubles(*V, 4, 2), frameop_int32s(*F, 2, 3), NULL, &wanted, NULL, &points,
                                &corners, &regions, &elements, NULL, &along, NULL));
    double areas[2] = {0, 0}, length = 0;
    for (size_t i = 0; i < 4 * corners.rows; i++) {
        size_t a = (size_t)whole(corners, i / 4, i % 4), b = (size_t)whole(corners, i / 4, (i + 1) % 4);
        int64_t t = whole(elements, i / 4, 0);
        EXPECT((t == 0 || t == 1) && whole(regions, i / 4, 0) == REGIONS[t]);
        areas[t] += (real(points, a, 0) * real(points, b, 1) - real(points, a, 1) * real(points, b, 0)) / 2;
    }
    for (size_t e = 0; e < along.rows; e++) {
        size_t a = (size_t)whole(along, e, 0), b = (size_t)whole(along, e, 1);
        length += hypot(real(points, a, 0) - real(points, b, 0), real(points, a, 1) - real(points, b, 1));
    }
    EXPECT(fabs(areas[0] - 0.5) < 0.01 && fabs(areas[1] - 0.5) < 0.01 && fabs(length - sqrt(2)) < 0.01);
    CALL(frameop_free_array(&points) || frameop_free_array(&corners) || frameop_free_array(&regions));
    CALL(frameop_free_array(&elements) || frameop_free_array(&along));
}

// The cube becomes eight cubes, and the tag of its bottom survives a file.
static void hexahedra(void) {
    const int32_t bottom[2][3] = {{0, 1, 3}, {0, 3, 2}}, sevens[2] = {7, 7};
    frameop_hex_options wanted;
    frameop_hexes hexes;
    CALL(frameop_hex_options_init(&wanted, sizeof wanted) || frameop_hexes_init(&hexes, sizeof hexes));
    wanted.count = 8;
    wanted.tagged_faces = frameop_int32s(*bottom, 2, 3);
    wanted.tags = frameop_int32s(sevens, 2, 1);
    CALL(frameop_hex_mesh(frameop_doubles(*W, 8, 3), frameop_int32s(*T, 6, 4), NULL, &wanted, NULL, &hexes));
    EXPECT(hexes.hex_share > 0.999 && hexes.hexahedra.rows == 8 && hexes.boundary_quads.rows == 24);
    for (size_t c = 0; c < 8; c++) EXPECT(real(hexes.scaled_jacobians, c, 0) > 0.9);
    for (size_t q = 0; q < 24; q++) {
        double height = 0;
        for (size_t k = 0; k < 4; k++) height += real(hexes.vertices, (size_t)whole(hexes.boundary_quads, q, k), 2);
        EXPECT(whole(hexes.quad_tags, q, 0) == (height < 1e-9 ? 7 : 0));
    }
    CALL(frameop_write_hex_mesh("hexes.mesh", NULL, &hexes) || frameop_free_hexes(&hexes));

    frameop_array faces, tags;
    hexes.vertices = frameop_doubles(*W, 8, 3);
    hexes.tetrahedra = frameop_int32s(*T, 6, 4);
    hexes.boundary_triangles = wanted.tagged_faces;
    hexes.triangle_tags = wanted.tags;
    CALL(frameop_write_hex_mesh("tagged.mesh", NULL, &hexes));
    CALL(frameop_read_face_tags("tagged.mesh", NULL, &faces, &tags));
    EXPECT(faces.rows == 2 && tags.rows == 2 && whole(tags, 0, 0) == 7 && whole(tags, 1, 0) == 7);
    for (size_t i = 0; i < 6; i++) EXPECT(W[whole(faces, i / 3, i % 3)][2] == 0);
    CALL(frameop_free_array(&faces) || frameop_free_array(&tags));
}

int main(void) {
    loads();
    accuracy();
    warnings();
    transfer();
    quads();
    hexahedra();
    return 0;
}

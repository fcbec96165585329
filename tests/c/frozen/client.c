// A program of version 0.1, built against the header of that version, which lies beside it. It calls every function,
// and must pass with every later library. Neither file is ever edited.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "frameop.h"

#define EXPECT(condition) expect(condition, #condition)
#define CALL(call) expect((call) == 0, #call)

enum { SIDE = 17, N = SIDE * SIDE, M = 2 * (SIDE - 1) * (SIDE - 1) };
static double V[N][2], u[N], w[N];
static int64_t F[M][3];

static void expect(int holds, const char *text) {
    if (holds) return;
    fprintf(stderr, "failed: %s\n  last error: %s\n", text, frameop_last_error());
    exit(1);
}

static int32_t count_reports(const frameop_progress *progress, void *count) {
    *(int *)count += strlen(progress->phase) > 0 && progress->fraction <= 1;
    return 0;
}

// The unit square, with indices from 1.
static void make_square(void) {
    for (int v = 0, m = 0; v < N; v++) {
        V[v][0] = v % SIDE / (SIDE - 1.0);
        V[v][1] = v / SIDE / (SIDE - 1.0);
        if (V[v][0] == 1 || V[v][1] == 1) continue;
        int64_t pair[2][3] = {{v + 1, v + 2, v + SIDE + 2}, {v + 1, v + SIDE + 2, v + SIDE + 1}};
        memcpy(F[m], pair, sizeof pair);
        m += 2;
    }
}

static void settings(frameop_operator *op) {
    double epsilon;
    frameop_boundary boundary;
    frameop_scheme scheme;
    frameop_mesh_info info;
    const char *warning = "";
    CALL(frameop_get_epsilon(op, &epsilon) || frameop_get_boundary(op, &boundary) || frameop_get_scheme(op, &scheme));
    EXPECT(epsilon == 0.01 && boundary == FRAMEOP_BOUNDARY_NEUMANN && scheme == FRAMEOP_SCHEME_MIXED);
    CALL(frameop_get_mesh_info(op, &info) || frameop_next_warning(op, &warning));
    EXPECT(info.vertex_count == N && info.element_count == M && info.coordinates == 2 && info.dimension == 2);
    EXPECT(info.kind == FRAMEOP_MESH_PLANAR && warning == NULL);
    EXPECT(frameop_set_epsilon(op, 2) == FRAMEOP_INVALID_ARGUMENT && *frameop_last_error());
    EXPECT(!strcmp(frameop_status_name(FRAMEOP_OUT_OF_MEMORY), "out_of_memory"));
    EXPECT(atoi(frameop_version()) >= FRAMEOP_VERSION_MAJOR);
}

static void spectrum(frameop_operator *op) {
    double values[4], mass[N], area = 0;
    float nearest;
    CALL(frameop_set_boundary(op, FRAMEOP_BOUNDARY_NATURAL) || frameop_set_scheme(op, FRAMEOP_SCHEME_HERMITE));
    CALL(frameop_eigs(op, 4, frameop_doubles(values, 4, 1), frameop_no_array()));
    EXPECT(values[2] == 0 && values[3] > 1);
    CALL(frameop_set_boundary(op, FRAMEOP_BOUNDARY_NEUMANN) || frameop_set_scheme(op, FRAMEOP_SCHEME_MIXED));
    CALL(frameop_set_epsilon(op, 0.5));
    // cos(pi x) cos(pi y) has the eigenvalue 3 pi^4.
    frameop_array U = frameop_column_major(u, FRAMEOP_FLOAT64, N, 1), W = frameop_row_major(w, FRAMEOP_FLOAT64, N, 1);
    CALL(frameop_eigs_near(op, 1, 290, frameop_floats(&nearest, 1, 1), U));
    EXPECT(fabs(nearest / 292.227 - 1) < 0.03);
    CALL(frameop_diffuse(op, U, 1 / nearest, 1, W));
    EXPECT(fabs(w[0] / u[0] - 0.5) < 1e-5);
    CALL(frameop_apply(op, U, W) || frameop_mass(op, frameop_doubles(mass, N, 1)));
    for (int v = 0; v < N; v++) area += mass[v];
    EXPECT(fabs(area - 1) < 1e-12 && fabs(w[0] / (mass[0] * u[0] * nearest) - 1) < 1e-3);

    frameop_array starts, indices, entries;
    CALL(frameop_matrix(op, &starts, &indices, &entries));
    const int64_t *start = starts.data, *index = indices.data;
    double first_row = 0;
    for (int64_t i = start[0] - 1; i < start[1] - 1; i++)
        first_row += ((const double *)entries.data)[i] * u[index[i] - 1];
    EXPECT(starts.rows == N + 1 && fabs(first_row / w[0] - 1) < 1e-8);
    CALL(frameop_free_array(&starts) || frameop_free_array(&indices) || frameop_free_array(&entries));
}

static void applications(frameop_operator *op) {
    int32_t fixed[2] = {N / 2, N / 2 + 2};
    double given[2] = {0, 1};
    frameop_array vertices = frameop_int32s(fixed, 2, 1), U = frameop_doubles(u, N, 1), list, points;
    CALL(frameop_interpolate(op, vertices, frameop_doubles(given, 2, 1), U));
    CALL(frameop_interpolate_bounded(op, vertices, frameop_doubles(given, 2, 1), frameop_doubles(w, N, 1)));
    EXPECT(u[N / 2 + 1] == 1 && u[N / 2 + 3] > 1);
    for (int v = 0; v < N; v++) EXPECT(w[v] >= 0 && w[v] <= 1);

    CALL(frameop_distance(op, 1, 20, 2, U) || frameop_descent_paths(op, U, vertices, &list, &points));
    const double *end = (const double *)points.data + 2 * (points.rows - 1);
    EXPECT(u[0] == 0 && u[N - 1] > 0 && list.rows == 3 && fabs(end[0]) + fabs(end[1]) < 1e-12);
    CALL(frameop_free_array(&list) || frameop_free_array(&points) || frameop_boundary_vertices(op, &list));
    EXPECT(list.rows == 4 * (SIDE - 1) && *(const int64_t *)list.data == 1);
    CALL(frameop_free_array(&list) || frameop_pieces(op, &list));
    EXPECT(list.rows == N && *(const int64_t *)list.data == 1);
    CALL(frameop_free_array(&list));
}

static void fields(frameop_operator *op) {
    static double axes[N][4], weights[N][2];
    int32_t middle = N / 2;
    double diagonal[2] = {1, 1};
    frameop_design_options design;
    CALL(frameop_design_options_init(&design, sizeof design));
    EXPECT(design.align_boundary == 1 && design.conformal == 0 && design.crease_angle == 0 && design.curvature == 0);
    design.align_boundary = 0;
    design.constraint_vertices = frameop_int32s(&middle, 1, 1);
    design.constraint_directions = frameop_doubles(diagonal, 1, 2);
    frameop_array elements, indices;
    CALL(frameop_design_field(op, &design) || frameop_singularities(op, &elements, &indices));
    EXPECT(elements.rows == 0 && indices.rows == 0);
    CALL(frameop_free_array(&elements) || frameop_free_array(&indices));

    frameop_field designed, read;
    CALL(frameop_get_field(op, &designed) || frameop_write_field("frozen.field", NULL, &designed));
    CALL(frameop_read_field("frozen.field", NULL, &read) || frameop_check_field(&read, NULL));
    EXPECT(read.form == FRAMEOP_FORM_AXES && read.location == FRAMEOP_LOCATION_VERTICES && read.values.rows == N);
    CALL(frameop_coframe_field(op, frameop_doubles(*V, N, 2)));
    CALL(frameop_frames(op, frameop_doubles(*axes, N, 4), frameop_doubles(*weights, N, 2)));
    EXPECT(fabs(axes[0][0] * axes[0][1]) < 1e-9 && fabs(weights[0][0] - 1) < 1e-9);
    CALL(frameop_set_field(op, &read) || frameop_frames(op, frameop_doubles(*axes, N, 4), frameop_no_array()));
    EXPECT(fabs(fabs(axes[0][0] * axes[0][1]) - 0.5) < 1e-3);
    CALL(frameop_free_field(&designed) || frameop_free_field(&read));
}

static void files(const frameop_options *options) {
    FILE *file = fopen("frozen.off", "w");
    EXPECT(file && fputs("OFF\n4 1 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3\n", file) >= 0 && !fclose(file));
    frameop_array vertices, elements;
    CALL(frameop_read_mesh("frozen.off", options, &vertices, &elements));
    EXPECT(vertices.rows == 4 && elements.rows == 2 && elements.columns == 3 && elements.type == FRAMEOP_INT64);
    frameop_attribute attribute = {"position", vertices};
    CALL(frameop_write_vtk("frozen.vtk", options, vertices, elements, &attribute, 1));
    CALL(frameop_free_array(&vertices) || frameop_free_array(&elements));
    EXPECT(!remove("frozen.off") && !remove("frozen.vtk") && !remove("frozen.field"));
}

int main(void) {
    make_square();
    int reports = 0;
    double along_x[2] = {1, 0};
    frameop_field field = frameop_field_of(FRAMEOP_FORM_DIRECTIONS, frameop_doubles(along_x, 1, 2));
    frameop_options options;
    frameop_operator *op;
    CALL(frameop_options_init(&options, sizeof options));
    options.index_base = 1;
    CALL(frameop_create(frameop_doubles(*V, N, 2), frameop_int64s(*F, M, 3), &field, &options, &op));
    options.threads = 2;
    options.memory_limit = (uint64_t)1 << 32;
    options.progress = count_reports;
    options.progress_data = &reports;
    CALL(frameop_set_options(op, &options));
    settings(op);
    spectrum(op);
    applications(op);
    fields(op);
    files(&options);
    EXPECT(reports > 0);
    CALL(frameop_destroy(op));
    return 0;
}

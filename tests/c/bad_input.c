// Bad input gets a status and a message that names the cause and the place, and changes nothing.
#include "check.h"

enum { SIDE = 16, N = SIDE * SIDE };

static double u[N], out[N];
#define U frameop_doubles(u, N, 1)
#define OUT frameop_doubles(out, N, 1)

static frameop_status create(frameop_array vertices, frameop_array elements, int32_t base) {
    frameop_options options = default_options();
    options.index_base = base;
    frameop_operator *op = NULL;
    frameop_status status = frameop_create(vertices, elements, NULL, &options, &op);
    CHECK(op == NULL);
    return status;
}

static void meshes(void) {
    double V[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}}, halves[3] = {0, 1.5, 2};
    int32_t F[2][3] = {{0, 1, 2}, {0, 2, 3}}, from_one[2][3] = {{1, 2, 3}, {1, 3, 4}};
    int64_t huge[3] = {0, 1, ((int64_t)1 << 32) + 2};
    frameop_array vertices = frameop_doubles(*V, 4, 2), elements = frameop_int32s(*F, 2, 3);
    FAILS(create(vertices, frameop_int32s(*from_one, 2, 3), 0), INVALID_MESH,
          "element 1 uses vertex 4, but there are 4 vertices, counted from 0; are the indices 1-based?");
    FAILS(create(vertices, elements, 1), INVALID_MESH,
          "element 1 uses vertex 0, but there are 4 vertices, counted from 1; are the indices 0-based?");
    FAILS(create(vertices, frameop_int64s(huge, 1, 3), 0), INVALID_MESH, "vertex 4294967298");
    FAILS(create(vertices, frameop_doubles(halves, 1, 3), 0), INVALID_MESH, "1.5, which is not a whole number");
    FAILS(create(vertices, elements, 2), INVALID_ARGUMENT, "index_base is 2");
    FAILS(create(frameop_doubles(*V, 2, 4), elements, 0), INVALID_MESH, "transposed");
    FAILS(create(vertices, frameop_int32s(*F, 3, 2), 0), INVALID_MESH, "transposed");
    FAILS(create(vertices, frameop_int32s(*F, 0, 3), 0), INVALID_MESH, "empty");
    FAILS(create(NONE, NONE, 0), INVALID_MESH, "vertices");
    FAILS(frameop_create(vertices, elements, NULL, NULL, NULL), INVALID_ARGUMENT, "op is NULL");
    F[1][1] = -1;
    FAILS(create(vertices, elements, 0), INVALID_MESH, "element 1 uses vertex -1");
    CHECK(!strstr(frameop_last_error(), "based"));
    V[2][1] = NAN;
    FAILS(create(vertices, frameop_int32s(*from_one, 2, 3), 1), INVALID_MESH, "vertex 3 has the coordinate NaN");
}

static void descriptors(frameop_operator *op) {
    struct {
        frameop_array array;
        const char *words;
    } either[] = {
        {{NULL, FRAMEOP_FLOAT64, N, 1, 8, 8}, "NULL"},
        {{out, (frameop_type)0, N, 1, 8, 8}, "frameop_type"},
        {{out, (frameop_type)77, N, 1, 8, 8}, "frameop_type"},
        {{out, FRAMEOP_FLOAT64, N - 1, 1, 8, 8}, "255 x 1"},
        {{out, FRAMEOP_FLOAT64, N, 1, 1, 1}, "in bytes"},
        {{out, FRAMEOP_FLOAT64, N, 1, PTRDIFF_MAX, 8}, "overflow"},
        {{out, FRAMEOP_FLOAT64, N, 1, PTRDIFF_MIN, 8}, "overflow"},
        {{out, FRAMEOP_FLOAT64, SIZE_MAX, SIZE_MAX, 8, 8}, "overflow"},
        {{out, FRAMEOP_FLOAT64, SIZE_MAX, 0, 0, 0}, "overflow"},
    };
    for (size_t i = 0; i < COUNT(either); i++) {
        FAILS(frameop_apply(op, either[i].array, OUT), INVALID_ARGUMENT, either[i].words);
        FAILS(frameop_apply(op, U, either[i].array), INVALID_ARGUMENT, either[i].words);
    }
    FAILS(frameop_mass(op, (frameop_array){out, FRAMEOP_FLOAT64, N, 1, 0, 0}), INVALID_ARGUMENT, "overlap");
    FAILS(frameop_mass(op, (frameop_array){out, FRAMEOP_INT64, N, 1, 8, 8}), INVALID_ARGUMENT, "FRAMEOP_FLOAT64");
    // With zero strides, one number describes an array of any size.
    frameop_array vast = {u, FRAMEOP_FLOAT64, (size_t)1 << 44, 3, 0, 0};
    FAILS(create(vast, vast, 0), OUT_OF_MEMORY, "needs about");
    u[0] = 1e300;
    FAILS(frameop_diffuse(op, U, 0, 1, frameop_floats((float *)out, N, 1)), INVALID_ARGUMENT, "cannot hold 1e300");
    u[0] = 0;
}

static void settings(frameop_operator *op) {
    double epsilons[] = {0, -1, 1.0001, NAN, INFINITY};
    for (size_t i = 0; i < COUNT(epsilons); i++)
        FAILS(frameop_set_epsilon(op, epsilons[i]), INVALID_ARGUMENT, "epsilon");
    FAILS(frameop_set_boundary(op, (frameop_boundary)4), INVALID_ARGUMENT, "frameop_boundary");
    FAILS(frameop_set_scheme(op, (frameop_scheme)-1), INVALID_ARGUMENT, "frameop_scheme");
    CHECK(!strcmp(frameop_status_name((frameop_status)99), "unknown"));
    frameop_options options = {0};
    FAILS(frameop_set_options(op, &options), INVALID_ARGUMENT, "frameop_options_init");
    FAILS(frameop_options_init(&options, 3), INVALID_ARGUMENT, "3 is not the size");
    FAILS(frameop_options_init(NULL, sizeof options), INVALID_ARGUMENT, "NULL");
    options = default_options();
    options.threads = -2;
    FAILS(frameop_set_options(op, &options), INVALID_ARGUMENT, "threads is -2");
}

static void fields(frameop_operator *op) {
    double skew[4] = {1, 0, 1, 1}, axes[4] = {1, 0, 0, 1}, negative = -1;
    frameop_field field = frameop_field_of(FRAMEOP_FORM_AXES, frameop_doubles(skew, 1, 4));
    FAILS(frameop_set_field(op, &field), INVALID_FIELD, "45.0 degrees");
    field.values = frameop_doubles(axes, 1, 3);
    FAILS(frameop_set_field(op, &field), INVALID_FIELD, "3 numbers");
    field.values = (frameop_array){axes, FRAMEOP_FLOAT64, 7, 4, 0, 8};
    FAILS(frameop_set_field(op, &field), INVALID_FIELD, "7 rows");
    field.values.rows = N;
    field.weights = frameop_doubles(&negative, 1, 1);
    FAILS(frameop_set_field(op, &field), INVALID_FIELD, "negative");
    field.form = FRAMEOP_FORM_Z4;
    FAILS(frameop_set_field(op, &field), INVALID_FIELD, "only a field of axes");
    field.location = (frameop_location)4;
    FAILS(frameop_set_field(op, &field), INVALID_ARGUMENT, "frameop_location");
    field.form = (frameop_form)8;
    FAILS(frameop_check_field(&field, NULL), INVALID_ARGUMENT, "frameop_form");

    frameop_design_options design;
    OK(frameop_design_options_init(&design, sizeof design));
    design.crease_angle = 30;
    FAILS(frameop_design_field(op, &design), INVALID_ARGUMENT, "radians");
    design.crease_angle = 0;
    design.constraint_vertices = frameop_doubles(axes, 2, 1);
    FAILS(frameop_design_field(op, &design), INVALID_ARGUMENT, "needs 2 rows");
    FAILS(frameop_coframe_field(op, frameop_doubles(axes, 2, 2)), INVALID_ARGUMENT, "needs 256 rows");
}

static void computations(frameop_operator *op) {
    int32_t beyond[2] = {1, N};
    FAILS(frameop_eigs(op, 0, NONE, NONE), INVALID_ARGUMENT, "from 1 to 256");
    FAILS(frameop_eigs(op, N + 1, NONE, NONE), INVALID_ARGUMENT, "from 1 to 256");
    FAILS(frameop_eigs(op, SIZE_MAX, NONE, NONE), INVALID_ARGUMENT, "from 1 to 256");
    FAILS(frameop_eigs(op, 2, frameop_doubles(out, 2, 1), OUT), INVALID_ARGUMENT, "vectors must be 256 x 2");
    FAILS(frameop_eigs_near(op, 1, NAN, NONE, OUT), INVALID_ARGUMENT, "NaN");
    FAILS(frameop_diffuse(op, U, -1, 1, OUT), INVALID_ARGUMENT, "time is -1");
    FAILS(frameop_diffuse(op, U, 1, 0, OUT), INVALID_ARGUMENT, "steps");
    FAILS(frameop_distance(op, -1, 8, 2, OUT), INVALID_ARGUMENT, "source is vertex -1");
    FAILS(frameop_distance(op, 0, 0, 2, OUT), INVALID_ARGUMENT, "modes");
    FAILS(frameop_interpolate(op, frameop_int32s(beyond, 2, 1), frameop_doubles(u, 2, 1), OUT), INVALID_ARGUMENT,
          "entry 1 of vertices is vertex 256");
    FAILS(frameop_interpolate_bounded(op, NONE, frameop_doubles(u, 0, 1), OUT), UNDETERMINED, "no fixed value");
    u[17] = INFINITY;
    FAILS(frameop_diffuse(op, U, 1, 1, OUT), INVALID_ARGUMENT, "inf in row 17");
    u[17] = 0;
}

static void null_pointers(frameop_operator *op) {
    frameop_array array = NONE;
#define NULL_IN(call) FAILS(call, INVALID_ARGUMENT, "is NULL")
    NULL_IN(frameop_get_epsilon(op, NULL));
    NULL_IN(frameop_get_boundary(op, NULL));
    NULL_IN(frameop_get_scheme(op, NULL));
    NULL_IN(frameop_get_mesh_info(op, NULL));
    NULL_IN(frameop_get_field(op, NULL));
    NULL_IN(frameop_set_field(op, NULL));
    NULL_IN(frameop_next_warning(op, NULL));
    NULL_IN(frameop_boundary_vertices(op, NULL));
    NULL_IN(frameop_pieces(op, NULL));
    NULL_IN(frameop_matrix(op, &array, &array, NULL));
    NULL_IN(frameop_singularities(op, &array, NULL));
    NULL_IN(frameop_descent_paths(op, U, NONE, &array, NULL));
    NULL_IN(frameop_read_mesh(NULL, NULL, &array, &array));
    NULL_IN(frameop_read_field("a.field", NULL, NULL));
    NULL_IN(frameop_write_field("a.field", NULL, NULL));
    NULL_IN(frameop_write_vtk("a.vtk", NULL, U, NONE, NULL, 1));
    frameop_attribute attribute = {NULL, U};
    NULL_IN(frameop_write_vtk("a.vtk", NULL, U, NONE, &attribute, 1));
    attribute.name = "caf\xe9";
    FAILS(frameop_write_vtk("a.vtk", NULL, U, NONE, &attribute, 1), INVALID_ARGUMENT, "not valid UTF-8");
    CHECK(array.data == NULL);
    OK(frameop_destroy(NULL) || frameop_free_array(NULL) || frameop_free_array(&array) || frameop_free_field(NULL));
    FAILS(frameop_read_mesh("missing.obj", NULL, &array, &array), IO_ERROR, "missing.obj");
    FAILS(frameop_read_mesh("notes.doc", NULL, &array, &array), INVALID_FILE, "notes.doc");
}

static void stale_handles_and_arrays(grid mesh, frameop_operator *op) {
    frameop_operator *stale = aligned(mesh.vertices, mesh.elements, NULL);
    OK(frameop_destroy(stale));
    frameop_operator *successor = aligned(mesh.vertices, mesh.elements, NULL);
    frameop_operator *handles[] = {stale, (frameop_operator *)out, (frameop_operator *)UINTPTR_MAX};
    for (size_t i = 0; i < COUNT(handles); i++) {
        FAILS(frameop_mass(handles[i], OUT), INVALID_HANDLE, "destroyed, or never created");
        FAILS(frameop_destroy(handles[i]), INVALID_HANDLE, "destroyed, or never created");
    }
    FAILS(frameop_mass(NULL, OUT), INVALID_HANDLE, "NULL");
    OK(frameop_destroy(successor));

    frameop_array array, copy, callers = OUT;
    OK(frameop_boundary_vertices(op, &array));
    copy = array;
    OK(frameop_free_array(&array) || frameop_free_array(&array));
    FAILS(frameop_free_array(&copy), INVALID_ARGUMENT, "freed already");
    FAILS(frameop_free_array(&callers), INVALID_ARGUMENT, "not allocated by frameop");
}

static void calls_on_meshes(grid mesh, frameop_operator *op) {
    frameop_array V = mesh.vertices, F = mesh.elements, unused;
    double length = 0.5;
    frameop_array wavelength = frameop_doubles(&length, 1, 1);
    frameop_options options = default_options();
    options.weld = (frameop_weld)3;
    FAILS(frameop_pattern(V, F, wavelength, NULL, NULL, &options, OUT), INVALID_ARGUMENT, "frameop_weld");
    options = default_options();
    options.reserved = 1;
    FAILS(frameop_pattern(V, F, wavelength, NULL, NULL, &options, OUT), INVALID_ARGUMENT, "newer library");
    FAILS(frameop_pattern(V, F, NONE, NULL, NULL, NULL, OUT), INVALID_ARGUMENT, "0 wavelengths");
    FAILS(frameop_pattern(V, F, wavelength, NULL, NULL, NULL, wavelength), INVALID_ARGUMENT, "256 x 1");

    frameop_pattern_options pattern = {0};
    FAILS(frameop_pattern(V, F, wavelength, NULL, &pattern, NULL, OUT), INVALID_ARGUMENT, "pattern_options_init");
    OK(frameop_pattern_options_init(&pattern, sizeof pattern));
    for (pattern.arm = -1; pattern.arm < 3; pattern.arm += 3) {
        FAILS(frameop_pattern(V, F, wavelength, NULL, &pattern, NULL, OUT), INVALID_ARGUMENT, "arm");
    }

    frameop_quad_options quads;
    OK(frameop_quad_options_init(&quads, sizeof quads));
    FAILS(frameop_quad_mesh(V, F, NULL, &quads, NULL, &unused, NULL), INVALID_ARGUMENT, "quads is NULL");
    quads.edge_length = NAN;
    FAILS(frameop_quad_mesh(V, F, NULL, &quads, NULL, &unused, &unused), INVALID_ARGUMENT, "length");

    frameop_refinement *refinement = NULL;
    FAILS(frameop_refine(V, F, 1e-9, NONE, NULL, &refinement), OUT_OF_MEMORY, "");
    FAILS(frameop_refine(V, F, 1, NONE, NULL, NULL), INVALID_ARGUMENT, "refinement is NULL");
    CHECK(refinement == NULL);
    OK(frameop_refine(V, F, 0.05, NONE, NULL, &refinement));
    FAILS(frameop_carry_values(refinement, U, OUT), INVALID_ARGUMENT, "result must be");
    FAILS(frameop_mass((frameop_operator *)refinement, OUT), INVALID_HANDLE, "the operator");
    FAILS(frameop_destroy_refinement((frameop_refinement *)op), INVALID_HANDLE, "the refinement");
    OK(frameop_destroy_refinement(refinement) || frameop_destroy_refinement(NULL));
}

static void polylines_and_transfers(grid mesh, frameop_operator *op) {
    double points[4][2] = {{0, 0}, {1, 0}, {0, 1}, {1, 1}}, starts[3] = {0, 2, 3};
    frameop_design_options design;
    OK(frameop_design_options_init(&design, sizeof design));
    design.guides = (frameop_polylines){frameop_doubles(*points, 4, 2), frameop_doubles(starts, 3, 1)};
    FAILS(frameop_design_field(op, &design), INVALID_ARGUMENT, "must begin with 0 and end with 4");
    starts[2] = 1;
    FAILS(frameop_design_field(op, &design), INVALID_ARGUMENT, "entry 2 of the starts of the guides is 1");
    starts[1] = 3, starts[2] = 4;
    FAILS(frameop_design_field(op, &design), INVALID_ARGUMENT, "polyline 1 of the guides has no length");

    frameop_transfer *transfer = NULL;
    OK(frameop_create_transfer(mesh.vertices, mesh.elements, design.guides.points, NULL, NULL, &transfer));
    FAILS(frameop_transfer_values(transfer, U, NULL, OUT), INVALID_ARGUMENT, "result must be 4 x 1");
    OK(frameop_destroy_transfer(transfer) || frameop_destroy_transfer(NULL));
    FAILS(frameop_transfer_values(transfer, U, NULL, OUT), INVALID_HANDLE, "the transfer was destroyed");
}

int main(void) {
    CHECK(*frameop_last_error() == 0);
    grid mesh = make_grid(SIDE);
    frameop_operator *op = aligned(mesh.vertices, mesh.elements, NULL);
    double before = first_eigenvalue(op);
    for (int i = 0; i < N; i++) out[i] = 7;

    meshes();
    descriptors(op);
    settings(op);
    fields(op);
    computations(op);
    null_pointers(op);
    stale_handles_and_arrays(mesh, op);
    calls_on_meshes(mesh, op);
    polylines_and_transfers(mesh, op);

    for (int i = 0; i < N; i++) CHECK(out[i] == 7);
    CHECK(first_eigenvalue(op) == before);
    OK(frameop_destroy(op));
    free_grid(mesh);
    return 0;
}

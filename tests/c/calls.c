// Plays bytes as a sequence of C calls, good and bad, and checks what the header promises of each. The fuzzer in fuzz/
// drives it; with SEEDED defined it is a program that plays pseudo-random bytes.
#include "check.h"

// Adapting stops at so many vertices, which keeps it about as cheap as the other calls.
enum { MOST_ADAPTED = 64 };
enum { OPERATORS = 2, MOST_VERTICES = 27, MOST_ELEMENTS = 48, MOST_ARRAYS = 12, MOST_BYTES = 1 << 20, UNWRITTEN = 0x55 };

static const uint8_t *next_byte, *last_byte;

// Zero gives valid arguments everywhere, so a sequence is still sound where the bytes run out.
static size_t pick(size_t choices) { return next_byte < last_byte ? *next_byte++ % choices : 0; }
static int rarely(void) { return pick(32) == 31; }

static double odd_number(void) {
    static const double numbers[] = {0,      1,   -1,   0.5,   1e-6,   1e-17, 1e-300,
                                     5e-324, 1e9, 1e40, 1e300, -1e308, NAN,   INFINITY};
    return numbers[pick(COUNT(numbers))];
}

static double positive(void) { return pick(8) == 7 ? odd_number() : (double)(1 + pick(64)) / 64; }
static size_t size_near(size_t size) { return rarely() ? pick(40) : size; }
static int32_t enum_below(size_t count) { return (int32_t)(rarely() ? pick(256) : pick(count)); }

// The arrays of the current call. Each is alone on the heap, where a sanitizer sees any access beyond it.
static struct buffer {
    unsigned char *bytes;
    size_t size, width;
    int is_output;
} buffers[MOST_ARRAYS];
static size_t buffer_count;

// An array in any layout. `values` lists its entries by rows and repeats after `period`; NULL makes an output.
static frameop_array array_of(const double *values, size_t period, size_t rows, size_t columns) {
    frameop_type type = pick(4) == 3 ? FRAMEOP_FLOAT32 : FRAMEOP_FLOAT64;
    size_t width = type == FRAMEOP_FLOAT32 ? 4 : 8;
    rows = size_near(rows);
    columns = size_near(columns);
    size_t size = rows * columns * width;
    unsigned char *bytes = malloc(size ? size : 1);
    CHECK(bytes && buffer_count < MOST_ARRAYS);
    memset(bytes, UNWRITTEN, size);
    buffers[buffer_count++] = (struct buffer){bytes, size, width, !values};
    frameop_array array = (pick(2) ? frameop_column_major : frameop_row_major)(bytes, type, rows, columns);
    if (size && pick(8) == 7) {
        array.data = bytes + (ptrdiff_t)(rows - 1) * array.row_stride;
        array.row_stride = -array.row_stride;
    }
    size_t spoiled = pick(8) == 7 ? pick(256) : SIZE_MAX;
    for (size_t i = 0; values && i < rows * columns; i++) {
        double value = i == spoiled ? odd_number() : values[i % period];
        float single = fabs(value) > 3e38 ? INFINITY : (float)value;
        ptrdiff_t at = (ptrdiff_t)(i / columns) * array.row_stride + (ptrdiff_t)(i % columns) * array.column_stride;
        memcpy((char *)array.data + at, width == 4 ? (void *)&single : (void *)&value, width);
    }
    if (!rarely()) return array;
    switch (pick(6)) {
    case 0: array.data = NULL; break;
    case 1: array.type = (frameop_type)(7 + pick(9)); break;
    case 2: array.row_stride = 0; break;
    case 3: array.rows = SIZE_MAX; break;
    case 4: array.type = width == 4 ? FRAMEOP_INT32 : FRAMEOP_INT64; break;
    default: array = NONE;
    }
    return array;
}

static frameop_array output(size_t rows, size_t columns) { return array_of(NULL, 1, rows, columns); }

static frameop_array numbers(size_t rows, size_t columns) {
    double values[7], scale = positive();
    for (size_t i = 0; i < COUNT(values); i++) values[i] = scale * ((double)pick(9) - 4);
    return array_of(values, COUNT(values), rows, columns);
}

typedef struct player {
    frameop_operator *op;
    frameop_mesh_info mesh;
    int32_t base;
    // The callback cancels once it has been called this often.
    size_t patience;
} player;

static frameop_array some_vertices(const player *self, size_t count) {
    double indices[8];
    for (size_t i = 0; i < COUNT(indices); i++) indices[i] = (double)pick(self->mesh.vertex_count) + self->base;
    return array_of(indices, COUNT(indices), count, 1);
}

static int32_t lose_patience(const frameop_progress *progress, void *data) {
    player *self = data;
    CHECK(progress->fraction >= 0 && progress->fraction <= 1);
    return self->patience-- == 0;
}

static frameop_options some_options(player *self) {
    frameop_options options = default_options();
    options.index_base = enum_below(2);
    options.threads = enum_below(3);
    options.memory_limit = rarely() ? 1000 * pick(256) : 0;
    options.progress = pick(4) == 3 ? lose_patience : NULL;
    options.progress_data = self;
    options.weld = (frameop_weld)enum_below(3);
    self->patience = pick(32);
    return options;
}

typedef struct small_mesh {
    frameop_array vertices, elements;
    size_t n, m;
    // The side of a cell.
    double scale;
} small_mesh;

// A small grid of triangles or tetrahedra, with some vertices moved or doubled and some corners changed.
static small_mesh some_mesh(int32_t base, size_t corners) {
    static const size_t triangles[2][4] = {{0, 1, 3}, {0, 3, 2}};
    static const size_t tetrahedra[6][4] = {{0, 1, 3, 7}, {0, 1, 5, 7}, {0, 2, 3, 7},
                                            {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 4, 6, 7}};
    size_t columns = corners == 4 ? 3 : 2 + pick(2), side = 2 + pick(corners == 4 ? 2 : 4);
    size_t n = corners == 4 ? side * side * side : side * side, m = 0;
    double V[3 * MOST_VERTICES], F[4 * MOST_ELEMENTS], scale = positive();
    for (size_t v = 0; v < n; v++) {
        size_t at[3] = {v % side, v / side % side, v / side / side};
        for (size_t a = 0; a < columns; a++) V[v * columns + a] = scale * (double)at[a];
        if (at[0] == side - 1 || at[1] == side - 1 || at[2] == side - 1) continue;
        for (size_t part = 0; part < (corners == 4 ? 6 : 2); part++, m++) {
            for (size_t k = 0; k < corners; k++) {
                size_t bits = (corners == 4 ? tetrahedra : triangles)[part][k];
                size_t vertex = v + (bits & 1) + (bits >> 1 & 1) * side + (bits >> 2) * side * side;
                F[m * corners + k] = (double)vertex + base;
            }
        }
    }
    for (size_t moves = pick(6); moves > 0; moves--) {
        size_t entry = pick(n * columns);
        V[entry] += scale * positive();
    }
    for (size_t changes = pick(4); changes > 0; changes--) {
        size_t entry = pick(m * corners);
        F[entry] = (double)pick(n) + base;
    }
    // A corner that gets a twin of its vertex opens a seam.
    for (size_t twins = pick(4) == 3 ? 1 + pick(6) : 0; twins > 0 && n < MOST_VERTICES; twins--, n++) {
        size_t entry = pick(m * corners);
        memcpy(V + n * columns, V + (size_t)(F[entry] - base) * columns, columns * sizeof *V);
        F[entry] = (double)n + base;
    }
    frameop_array vertices = array_of(V, n * columns, n, columns);
    return (small_mesh){vertices, array_of(F, m * corners, m, corners), n, m, scale};
}

static frameop_status create(player *self) {
    frameop_options options = some_options(self);
    small_mesh mesh = some_mesh(options.index_base, 3 + pick(2));
    frameop_operator *op;
    frameop_status status = frameop_create(mesh.vertices, mesh.elements, NULL, &options, &op);
    if (status) return status;
    frameop_destroy(self->op);
    self->op = op;
    self->base = options.index_base;
    return frameop_get_mesh_info(op, &self->mesh);
}

// A field for n vertices and m elements.
static frameop_field some_field(size_t n, size_t m) {
    static const double cross[] = {1, 0, 0, 1}, frame[] = {0.6, 0.8, 0, -0.8, 0.6, 0, 0, 0, 1};
    size_t counts[] = {1, n, m}, rows = counts[pick(3)];
    size_t space = pick(2), widths[] = {space ? 9 : 4, 2 + space, space ? 15 : 5, 2, 9};
    frameop_field field = frameop_field_of((frameop_form)enum_below(8), NONE);
    if (field.form == FRAMEOP_FORM_AXES) {
        field.values = array_of(space ? frame : cross, widths[0], rows, widths[0]);
        double weights[3] = {0, 1, positive()};
        if (pick(2)) field.weights = array_of(weights, 3, rows, pick(2) ? 1 : 2 + space);
    } else if (field.form < FRAMEOP_FORM_AXIS_ALIGNED) {
        field.values = numbers(rows, widths[field.form]);
    } else if (field.form != FRAMEOP_FORM_AXIS_ALIGNED) {
        // These are both independent vectors and symmetric matrices.
        static const double flat[] = {2, 0.5, 0.5, 1}, solid[] = {2, 0.5, 0, 0.5, 1, 0, 0, 0, 1};
        field.values = pick(2) ? array_of(space ? solid : flat, widths[0], rows, widths[0]) : numbers(rows, widths[0]);
    }
    if (rarely()) field.location = (frameop_location)enum_below(4);
    return field;
}

// None, one or two polylines, in the box of a grid whose cells have this side.
static frameop_polylines some_polylines(int32_t base, size_t columns, double side) {
    frameop_polylines lines = {NONE, NONE};
    if (!pick(2)) return lines;
    double points[15], starts[3] = {base, base + 2, base + 5};
    for (size_t i = 0; i < COUNT(points); i++) points[i] = side * positive();
    lines.points = array_of(points, COUNT(points), 5, columns);
    if (pick(2)) lines.starts = array_of(starts, COUNT(starts), COUNT(starts), 1);
    return lines;
}

static frameop_status design(const player *self) {
    frameop_design_options options;
    OK(frameop_design_options_init(&options, sizeof options));
    options.align_boundary = enum_below(2);
    options.conformal = enum_below(2);
    options.crease_angle = pick(2) ? positive() : 0;
    options.curvature = pick(2) ? positive() : 0;
    size_t count = pick(4);
    options.constraint_vertices = some_vertices(self, count);
    options.constraint_directions = numbers(count, self->mesh.coordinates);
    if (pick(2)) {
        options.follow = some_field(self->mesh.vertex_count, self->mesh.element_count);
        options.strength = pick(2) ? positive() : 0;
    }
    options.guides = some_polylines(self->base, self->mesh.coordinates, 1);
    options.lines = pick(4) == 3;
    return frameop_design_field(self->op, &options);
}

static frameop_status eigs(const player *self) {
    double values[MOST_ADAPTED + 1];
    size_t k = 1 + pick(self->mesh.vertex_count + 1);
    frameop_array list = frameop_doubles(values, k, 1), vectors = output(self->mesh.vertex_count, k);
    frameop_eigs_options options;
    OK(frameop_eigs_options_init(&options, sizeof options));
    options.target = pick(2) ? 100 * positive() : 0;
    options.tolerance = positive() / 2;
    frameop_status status = pick(2)          ? frameop_eigs_with(self->op, k, &options, list, vectors)
                            : options.target ? frameop_eigs_near(self->op, k, options.target, list, vectors)
                                             : frameop_eigs(self->op, k, list, vectors);
    for (size_t i = 0; !status && i < k; i++) CHECK(isfinite(values[i]) && values[i] >= (i ? values[i - 1] : 0));
    return status;
}

static frameop_status set_boundary(const player *self) {
    frameop_boundary boundary = (frameop_boundary)enum_below(4);
    frameop_boundary_options options;
    OK(frameop_boundary_options_init(&options, sizeof options));
    if (pick(2)) return frameop_set_boundary(self->op, boundary);
    if (pick(4)) options.vertices = some_vertices(self, pick(9));
    return frameop_set_boundary_with(self->op, boundary, &options);
}

static frameop_status solve(const player *self, size_t channels, size_t count) {
    size_t n = self->mesh.vertex_count;
    double weights[3] = {positive(), 0, 1};
    frameop_solve_options options;
    OK(frameop_solve_options_init(&options, sizeof options));
    if (pick(4)) options.weights = array_of(weights, 3, pick(2) ? n : 1, 1);
    if (count) options.fixed = some_vertices(self, count);
    if (pick(2)) options.values = numbers(count, channels);
    frameop_array load = numbers(n, channels);
    return frameop_solve(self->op, load, &options, output(n, channels));
}

static frameop_status differentiate(const player *self) {
    size_t n = self->mesh.vertex_count, d = self->mesh.coordinates;
    frameop_derivative_options options;
    OK(frameop_derivative_options_init(&options, sizeof options));
    frameop_array u = numbers(n, 1);
    if (pick(2)) return frameop_gradient(self->op, u, &options, output(n, d));
    return frameop_hessian(self->op, u, &options, output(n, d * d));
}

// Any vectors get an estimate, though it means something only for eigenvectors.
static frameop_status estimate(const player *self, size_t k) {
    frameop_error_options options;
    OK(frameop_error_options_init(&options, sizeof options));
    options.smooth = (frameop_smooth)enum_below(3);
    frameop_array vectors = numbers(self->mesh.vertex_count, k), errors = output(k, 1);
    return frameop_eigenvalue_errors(self->op, vectors, &options, errors, output(self->mesh.element_count, 1));
}

// The options of a call whose work grows as a length shrinks. The limit on memory keeps it cheap.
static frameop_options bounded_options(player *self) {
    frameop_options options = some_options(self);
    if (!options.memory_limit) options.memory_limit = MOST_BYTES;
    return options;
}

static void check_indices(frameop_array indices, size_t count, int32_t base) {
    for (size_t i = 0; i < indices.rows * indices.columns; i++) {
        int64_t index = ((const int64_t *)indices.data)[i] - base;
        CHECK(index >= 0 && index < (int64_t)count);
    }
}

// The adapted operator may take the place of its maker, and then gets the later calls.
static frameop_status adapt(player *self, frameop_array made[3]) {
    frameop_adapt_options options;
    OK(frameop_adapt_options_init(&options, sizeof options));
    options.accuracy = positive() / 2;
    options.max_vertices = MOST_ADAPTED - pick(MOST_ADAPTED);
    options.smooth = (frameop_smooth)enum_below(3);
    frameop_operator *fine;
    frameop_refinement *refinement;
    frameop_mesh_info mesh;
    frameop_status status = frameop_adapt(self->op, pick(6), &options, &fine, &refinement);
    if (status) return status;
    OK(frameop_get_mesh_info(fine, &mesh));
    CHECK(mesh.vertex_count <= options.max_vertices || mesh.vertex_count == self->mesh.vertex_count);
    status = frameop_refined_mesh(refinement, &made[0], &made[1]);
    CHECK(status || (made[0].rows == mesh.vertex_count && made[1].rows == mesh.element_count));
    check_indices(made[1], mesh.vertex_count, self->base);
    OK(frameop_destroy_refinement(refinement));
    if (pick(2)) {
        OK(frameop_destroy(fine));
    } else {
        OK(frameop_destroy(self->op));
        self->op = fine;
        self->mesh = mesh;
    }
    return status;
}

static frameop_status refine(player *self, frameop_array made[3]) {
    frameop_options options = bounded_options(self);
    small_mesh mesh = some_mesh(options.index_base, pick(4) == 3 ? 4 : 3);
    double lengths[2] = {8 * mesh.scale * positive(), 2 * mesh.scale};
    frameop_refine_options wanted;
    OK(frameop_refine_options_init(&wanted, sizeof wanted));
    wanted.regions = pick(4) == 3 ? numbers(mesh.m, 1) : NONE;
    wanted.smooth = (frameop_smooth)enum_below(3);
    frameop_array graded = array_of(lengths, 2, pick(2) ? mesh.n : 1, 1), vertices, triangles;
    frameop_refinement *refinement;
    frameop_status status =
        pick(2) ? frameop_refine_with(mesh.vertices, mesh.elements, graded, &wanted, &options, &refinement)
                : frameop_refine(mesh.vertices, mesh.elements, lengths[0], wanted.regions, &options, &refinement);
    if (status) return status;
    size_t rows = 0;
    if (!frameop_refined_mesh(refinement, &vertices, &triangles)) {
        rows = vertices.rows;
        CHECK(rows >= mesh.vertices.rows);
        check_indices(triangles, rows, options.index_base);
        OK(frameop_free_array(&vertices) || frameop_free_array(&triangles));
    }
    size_t what = pick(3);
    if (what == 0) {
        status = frameop_refined_origins(refinement, &made[0], &made[1], &made[2]);
        check_indices(made[0], mesh.elements.rows, options.index_base);
        check_indices(made[1], mesh.vertices.rows, options.index_base);
    } else if (what == 1) {
        frameop_array values = numbers(mesh.n, 2);
        status = frameop_carry_values(refinement, values, output(rows, 2));
        // It carries any number, NaN too.
        if (!status) buffers[buffer_count - 1].is_output = 0;
    } else {
        frameop_field field = some_field(mesh.n, mesh.m), carried;
        status = frameop_carry_field(refinement, &field, &carried);
        if (!status) OK(frameop_check_field(&carried, NULL) || frameop_free_field(&carried));
    }
    OK(frameop_destroy_refinement(refinement));
    return status;
}

static frameop_status transfer(player *self, frameop_array made[3]) {
    frameop_options options = some_options(self);
    small_mesh mesh = some_mesh(options.index_base, 3 + pick(2));
    size_t count = pick(9), rows[] = {mesh.n, mesh.m, mesh.m * (mesh.elements.columns % 5)};
    frameop_transfer_options wanted;
    OK(frameop_transfer_options_init(&wanted, sizeof wanted));
    if (pick(4) == 3) {
        double ids[3] = {-1, 7, (double)pick(8)};
        wanted.regions = array_of(ids, 2, mesh.m, 1);
        wanted.point_regions = array_of(ids, 3, count, 1);
    }
    frameop_array points = numbers(count, 3);
    frameop_transfer *transfer;
    frameop_status status = frameop_create_transfer(mesh.vertices, mesh.elements, points, &wanted, &options, &transfer);
    if (status) return status;
    size_t what = pick(3);
    if (what == 0) {
        status = frameop_transfer_origins(transfer, &made[0], &made[1], &made[2]);
        check_indices(made[0], mesh.elements.rows, options.index_base);
    } else if (what == 1) {
        frameop_carry_options how;
        OK(frameop_carry_options_init(&how, sizeof how));
        how.per = (frameop_per)enum_below(4);
        frameop_array values = numbers(rows[pick(3)], 2);
        status = frameop_transfer_values(transfer, values, &how, output(count, 2));
        // It carries any number, NaN too.
        if (!status) buffers[buffer_count - 1].is_output = 0;
    } else {
        frameop_field field = some_field(mesh.n, mesh.m), carried;
        status = frameop_transfer_field(transfer, &field, &carried);
        if (!status) OK(frameop_check_field(&carried, NULL) || frameop_free_field(&carried));
    }
    OK(frameop_destroy_transfer(transfer));
    return status;
}

static frameop_status pattern(player *self) {
    frameop_options options = some_options(self);
    small_mesh mesh = some_mesh(options.index_base, 3 + pick(2));
    frameop_pattern_options wanted;
    OK(frameop_pattern_options_init(&wanted, sizeof wanted));
    wanted.kind = (frameop_pattern_kind)enum_below(2);
    wanted.arm = enum_below(2);
    wanted.seed = pick(4);
    double lengths[2] = {10 * mesh.scale, 40 * mesh.scale * positive()};
    frameop_array wavelength = pick(2) ? array_of(lengths, 2, mesh.n, 1) : array_of(lengths + 1, 1, 1, 1);
    frameop_field field = some_field(mesh.n, mesh.m), *given = pick(2) ? &field : NULL;
    if (!given || rarely()) wanted.guides = some_polylines(options.index_base, mesh.vertices.columns % 4, mesh.scale);
    return frameop_pattern(mesh.vertices, mesh.elements, wavelength, given, &wanted, &options, output(mesh.n, 1));
}

static frameop_status quads(player *self, frameop_array made[3]) {
    frameop_options options = bounded_options(self);
    small_mesh mesh = some_mesh(options.index_base, rarely() ? 4 : 3);
    frameop_quad_options wanted;
    OK(frameop_quad_options_init(&wanted, sizeof wanted));
    wanted.count = pick(4) == 3 ? 0 : 1 + pick(24);
    wanted.edge_length = !wanted.count || rarely() ? 8 * mesh.scale * positive() : 0;
    wanted.crease_angle = pick(2) ? positive() : 0;
    wanted.seed = pick(4);
    frameop_field field = some_field(mesh.n, mesh.m), *given = pick(4) == 3 ? &field : NULL;
    if (pick(2)) {
        static const char *const axes[] = {NULL, NULL, "", "x", "y", "xy", "z", "w"};
        const double sizes[] = {positive(), 1, 2}, regions[] = {(double)pick(3), 1, -1, 1, 0};
        const double edge[] = {options.index_base, options.index_base + (double)pick(4)};
        if (pick(2)) wanted.sizes = array_of(sizes, COUNT(sizes), size_near(mesh.n), 1);
        if (pick(2)) wanted.regions = array_of(regions, COUNT(regions), size_near(mesh.m), 1);
        if (pick(2)) wanted.edges = array_of(edge, COUNT(edge), 1, 2);
        wanted.adaptivity = positive();
        wanted.loops = some_polylines(options.index_base, 2 + pick(2), 2 * mesh.scale);
        wanted.guides = some_polylines(options.index_base, 2 + pick(2), 2 * mesh.scale);
        wanted.symmetry = axes[pick(COUNT(axes))];
    }
    frameop_array *loops = pick(2) ? made + 2 : NULL;
    frameop_status status =
        loops ? frameop_quad_mesh_with(mesh.vertices, mesh.elements, given, &wanted, &options, made, made + 1, NULL,
                                       NULL, NULL, NULL, loops)
              : frameop_quad_mesh(mesh.vertices, mesh.elements, given, &wanted, &options, made, made + 1);
    if (loops) check_indices(*loops, made[0].rows, options.index_base);
    CHECK(status || (made[1].rows > 0 && made[1].columns == 4));
    check_indices(made[1], made[0].rows, options.index_base);
    return status;
}

static frameop_status hexes(player *self) {
    frameop_options options = bounded_options(self);
    if (options.weld == FRAMEOP_WELD_ON && !rarely()) options.weld = FRAMEOP_WELD_OFF;
    small_mesh mesh = some_mesh(options.index_base, rarely() ? 3 : 4);
    frameop_hex_options wanted;
    OK(frameop_hex_options_init(&wanted, sizeof wanted));
    wanted.count = pick(4) == 3 ? 0 : 1 + pick(8);
    wanted.edge_length = !wanted.count || rarely() ? mesh.scale * (0.5 + positive()) : 0;
    wanted.seed = pick(4);
    if (pick(2)) {
        const double base = options.index_base, face[] = {base, base + 1, base + (double)pick(8)}, tag = 7;
        wanted.tagged_faces = array_of(face, COUNT(face), 1, 3);
        wanted.tags = array_of(&tag, 1, 1, 1);
    }
    frameop_field field = some_field(mesh.n, mesh.m), *given = pick(4) == 3 ? &field : NULL;
    frameop_hexes made;
    OK(frameop_hexes_init(&made, sizeof made));
    frameop_status status = frameop_hex_mesh(mesh.vertices, mesh.elements, given, &wanted, &options, &made);
    CHECK(status ? !made.vertices.data : made.hex_share >= 0 && made.hex_share <= 1);
    const frameop_array cells[] = {made.hexahedra, made.prisms, made.pyramids, made.tetrahedra, made.boundary_quads};
    for (size_t i = 0; i < COUNT(cells); i++) check_indices(cells[i], made.vertices.rows, options.index_base);
    for (size_t i = 0; i < made.scaled_jacobians.rows; i++) CHECK(((const double *)made.scaled_jacobians.data)[i] > 0);
    if (!status && pick(2)) {
        // Both calls are refused for their file at the latest, so none is touched.
        frameop_hexes changed = made;
        frameop_array faces, tags;
        if (pick(2)) changed.prisms = numbers(1, 6);
        CHECK(frameop_read_face_tags("no/such/folder.msh", &options, &faces, &tags));
        status = frameop_write_hex_mesh("no/such/folder.vtu", &options, &changed);
        CHECK(status);
    }
    OK(frameop_free_hexes(&made));
    return status;
}

// Makes one call. Arrays that the library allocates go to `made`.
static frameop_status call(player *self, frameop_array made[3]) {
    frameop_operator *op = self->op;
    size_t n = self->mesh.vertex_count, dimension = self->mesh.dimension, channels = 1 + pick(9), count = pick(9);
    // Arrays are made in statements of their own, since C leaves open the order in which arguments are evaluated.
    frameop_array in;
    switch (op ? pick(32) : 0) {
    case 0: return create(self);
    case 1: return rarely() ? frameop_destroy(op) : create(self);
    case 2: return frameop_set_epsilon(op, positive());
    case 3: return set_boundary(self);
    case 4: return frameop_set_scheme(op, (frameop_scheme)enum_below(3));
    case 5: {
        frameop_options options = some_options(self);
        frameop_status status = frameop_set_options(op, &options);
        if (!status) self->base = options.index_base;
        return status;
    }
    case 6: {
        frameop_field field = some_field(n, self->mesh.element_count);
        return frameop_set_field(op, &field);
    }
    case 7: return design(self);
    case 8: return frameop_coframe_field(op, numbers(n, dimension));
    case 9: {
        double time = positive();
        in = numbers(n, channels);
        return frameop_diffuse(op, in, time, count, output(n, channels));
    }
    case 10: in = numbers(n, channels); return frameop_apply(op, in, output(n, channels));
    case 11:
    case 12: {
        frameop_array vertices = some_vertices(self, count), result = output(n, channels);
        in = numbers(count, channels);
        return (pick(2) ? frameop_interpolate_bounded : frameop_interpolate)(op, vertices, in, result);
    }
    case 13: {
        double exponent = 2 * positive();
        return frameop_distance(op, (int64_t)count, 4 * channels, exponent, output(n, 1));
    }
    case 14: in = numbers(n, 1); return frameop_descent_paths(op, in, some_vertices(self, count), &made[0], &made[1]);
    case 15: return frameop_matrix(op, &made[0], &made[1], &made[2]);
    case 16: return frameop_singularities(op, &made[0], &made[1]);
    case 17: in = output(n, dimension); return frameop_frames(op, output(n, dimension * self->mesh.coordinates), in);
    case 18: return frameop_mass(op, output(n, 1));
    case 19: return (pick(2) ? frameop_pieces : frameop_boundary_vertices)(op, &made[0]);
    case 20: {
        frameop_field field;
        frameop_status status = frameop_get_field(op, &field);
        if (!status) OK(frameop_check_field(&field, NULL) || frameop_free_field(&field));
        return status;
    }
    case 21: {
        const char *warning;
        frameop_warning_kind kind;
        if (pick(2)) return frameop_next_warning(op, &warning);
        frameop_status status = frameop_next_warning_with_kind(op, &warning, &kind);
        CHECK(status || (warning == NULL) == !strcmp(frameop_warning_kind_name(kind), "unknown"));
        return status;
    }
    case 22: return refine(self, made);
    case 23: return pattern(self);
    // It takes fifty times as long as most calls.
    case 24: return pick(4) ? eigs(self) : quads(self, made);
    case 25: return solve(self, channels, count);
    case 26: return differentiate(self);
    case 27: return estimate(self, channels);
    case 28: return adapt(self, made);
    case 29: return transfer(self, made);
    // It takes longer still.
    case 30: return pick(4) ? eigs(self) : hexes(self);
    default: return eigs(self);
    }
}

// After a failure an output is as it was; after a success it holds no NaN.
static void check_output(struct buffer buffer, frameop_status status) {
    for (size_t i = 0; status && i < buffer.size; i++) CHECK(buffer.bytes[i] == UNWRITTEN);
    for (size_t i = 0; !status && i < buffer.size; i += buffer.width) {
        const void *entry = buffer.bytes + i;
        CHECK(buffer.width == 4 ? !isnan(*(const float *)entry) : !isnan(*(const double *)entry));
    }
}

// Returns how many of the calls succeeded.
size_t play_calls(const uint8_t *bytes, size_t size) {
    player players[OPERATORS] = {{0}};
    size_t successes = 0;
    for (next_byte = bytes, last_byte = bytes + size; next_byte < last_byte; buffer_count = 0) {
        frameop_array made[3] = {NONE, NONE, NONE};
        frameop_status status = call(&players[pick(OPERATORS)], made);
        CHECK(status != FRAMEOP_INTERNAL_ERROR && status != FRAMEOP_BUSY && (!status || *frameop_last_error()));
        successes += !status;
        for (size_t i = 0; i < COUNT(made); i++) {
            CHECK(!status || !made[i].data);
            for (size_t j = 0; made[i].type == FRAMEOP_FLOAT64 && j < made[i].rows * made[i].columns; j++) {
                CHECK(isfinite(((const double *)made[i].data)[j]));
            }
            OK(frameop_free_array(&made[i]));
        }
        for (size_t i = 0; i < buffer_count; i++) {
            if (buffers[i].is_output) check_output(buffers[i], status);
            free(buffers[i].bytes);
        }
    }
    for (size_t i = 0; i < OPERATORS; i++) frameop_destroy(players[i].op);
    return successes;
}

#ifdef SEEDED
// calls FIRST_SEED SEEDS
int main(int argc, char **argv) {
    CHECK(argc == 3);
    size_t first = strtoul(argv[1], NULL, 10), seeds = strtoul(argv[2], NULL, 10), successes = 0;
    for (uint64_t seed = first; seed < first + seeds; seed++) {
        uint8_t bytes[1000];
        uint64_t state = (seed + 1) * 0x9e3779b97f4a7c15u;
        for (size_t i = 0; i < sizeof bytes; i++) {
            state = state * 6364136223846793005u + 1442695040888963407u;
            bytes[i] = (uint8_t)(state >> 56);
        }
        successes += play_calls(bytes, sizeof bytes);
    }
    // Otherwise the sequences would test little but the checks on arguments.
    CHECK(successes > 10 * seeds);
    return 0;
}
#endif

// What the C tests share: assertions, and a rectangle whose spectrum is known. A test that passes prints nothing.
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "frameop.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define NONE frameop_no_array()
#define PI 3.14159265358979323846

#define CHECK(condition) check((condition) != 0, #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == FRAMEOP_OK)
// The call fails with this status, and with a message that holds these words.
#define FAILS(call, status, words) CHECK((call) == FRAMEOP_##status && strstr(frameop_last_error(), words))

static inline void check(int holds, const char *text, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: failed: %s\n  last error: %s\n", file, line, text, frameop_last_error());
    abort();
}

static inline double *reals(size_t count) {
    double *values = calloc(count, sizeof *values);
    CHECK(values);
    return values;
}

// A regular grid on [0, 1] x [0, 0.9], with `side` vertices each way.
typedef struct grid {
    size_t n, m;
    double *V;
    int32_t *F;
    frameop_array vertices, elements;
} grid;

static inline grid make_grid(int32_t side) {
    size_t n = (size_t)(side * side), m = (size_t)(2 * (side - 1) * (side - 1));
    double *V = reals(2 * n);
    int32_t *F = calloc(3 * m, sizeof *F), *next = F;
    CHECK(F);
    for (int32_t v = 0; v < side * side; v++) {
        V[2 * v] = v % side / (side - 1.0);
        V[2 * v + 1] = 0.9 * (v / side) / (side - 1.0);
        if (v % side == side - 1 || v / side == side - 1) continue;
        int32_t corners[6] = {v, v + 1, v + side + 1, v, v + side + 1, v + side};
        memcpy(next, corners, sizeof corners);
        next += 6;
    }
    return (grid){n, m, V, F, frameop_doubles(V, n, 2), frameop_int32s(F, m, 3)};
}

static inline void free_grid(grid mesh) {
    free(mesh.V);
    free(mesh.F);
}

static inline frameop_options default_options(void) {
    frameop_options options;
    OK(frameop_options_init(&options, sizeof options));
    return options;
}

// The operator of the axis-aligned field.
static inline frameop_operator *aligned(frameop_array vertices, frameop_array elements,
                                        const frameop_options *options) {
    frameop_field field = frameop_field_of(FRAMEOP_FORM_AXIS_ALIGNED, NONE);
    frameop_operator *op = NULL;
    OK(frameop_create(vertices, elements, &field, options, &op));
    return op;
}

static inline double first_eigenvalue(frameop_operator *op) {
    double values[2];
    OK(frameop_eigs(op, 2, frameop_doubles(values, 2, 1), NONE));
    CHECK(values[0] == 0);
    return values[1];
}

// Checks an operator of a grid of 16 x 16 or more, with the default settings, against the mode cos(pi x).
static inline void check_spectrum(frameop_operator *op) {
    CHECK(fabs(first_eigenvalue(op) / (0.01 * pow(PI, 4)) - 1) < 0.03);
}

#endif

// A panic comes back as a status, with nothing printed. Only debug builds of the library can be made to panic.
#define _XOPEN_SOURCE 700
#include "check.h"

int main(void) {
    grid mesh = make_grid(16);
    frameop_operator *op = aligned(mesh.vertices, mesh.elements, NULL);
    OK(frameop_set_epsilon(op, 0.5));
    double before = first_eigenvalue(op);
    const char *threads[] = {"caller", "worker"};
    for (size_t i = 0; i < COUNT(threads); i++) {
        setenv("FRAMEOP_TEST_PANIC", threads[i], 1);
        FAILS(frameop_eigs(op, 2, NONE, NONE), INTERNAL_ERROR, "forced on");
        CHECK(strstr(frameop_last_error(), "guard.rs"));
        unsetenv("FRAMEOP_TEST_PANIC");
        CHECK(first_eigenvalue(op) == before);
    }
    OK(frameop_destroy(op));
    free_grid(mesh);
    return 0;
}

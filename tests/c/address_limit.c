// Under a limit on address space, as `ulimit -v` sets, each call succeeds or says what it needs. None aborts.
#define _XOPEN_SOURCE 700
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { SOLVED = 0, REFUSED = 1 };

static int solve_within(grid mesh, rlim_t bytes) {
    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_AS, &limit) == 0);
    struct rlimit lowered = {bytes, limit.rlim_max};
    frameop_options options = default_options();
    options.threads = 2;
    frameop_operator *op = NULL;
    CHECK(setrlimit(RLIMIT_AS, &lowered) == 0);
    frameop_status status = frameop_create(mesh.vertices, mesh.elements, NULL, &options, &op);
    if (!status) status = frameop_set_scheme(op, FRAMEOP_SCHEME_HERMITE);
    if (!status) status = frameop_eigs(op, 2, NONE, NONE);
    if (status) FAILS(status, OUT_OF_MEMORY, "about");
    // This needs a dense matrix of 7 GB.
    if (op) FAILS(frameop_eigs(op, mesh.n, NONE, NONE), OUT_OF_MEMORY, "about");
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
    if (op) OK(frameop_set_scheme(op, FRAMEOP_SCHEME_MIXED));
    if (op) check_spectrum(op);
    return status ? REFUSED : SOLVED;
}

int main(void) {
    grid mesh = make_grid(170);
    int refusals = 0;
    for (rlim_t megabytes = 16;; megabytes += 48) {
        CHECK(megabytes < 4000);
        pid_t child = fork();
        if (child == 0) _exit(solve_within(mesh, megabytes << 20));
        int status;
        CHECK(child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status));
        if (WEXITSTATUS(status) == SOLVED) break;
        refusals++;
    }
    CHECK(refusals > 0);
    free_grid(mesh);
    return 0;
}

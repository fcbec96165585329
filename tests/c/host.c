// The library as a guest in a process: threads, cancellation, fork, signals, and memory limits.
#define _XOPEN_SOURCE 700
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { SIDE = 24, THREADS = 4 };
static grid mesh;

static void on_threads(void *(*work)(void *), void *argument) {
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], NULL, work, argument) == 0);
    for (int i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
}

static void *use_own_operators(void *expected) {
    CHECK(*frameop_last_error() == 0);
    frameop_operator *op = aligned(mesh.vertices, mesh.elements, NULL);
    CHECK(first_eigenvalue(op) == *(double *)expected);
    // Arrays come and go in the library's table while the other threads use theirs.
    for (int round = 0; round < 200; round++) {
        frameop_array array;
        OK(frameop_pieces(op, &array) || frameop_free_array(&array));
    }
    OK(frameop_destroy(op));
    return NULL;
}

static void *share_an_operator(void *op) {
    for (int round = 0; round < 3; round++) {
        double values[2];
        frameop_status status = frameop_eigs(op, 2, frameop_doubles(values, 2, 1), NONE);
        CHECK(status == FRAMEOP_BUSY || (status == FRAMEOP_OK && fabs(values[1] / pow(PI, 4) - 0.01) < 3e-4));
    }
    return NULL;
}

static void *find_it_busy(void *op) {
    FAILS(frameop_set_epsilon(op, 0.5), BUSY, "in use");
    FAILS(frameop_destroy(op), BUSY, "in use");
    return NULL;
}

// Runs `work` in a child process, which must end well.
static void in_child(void *(*work)(void *), void *argument) {
    pid_t child = fork();
    if (child == 0) {
        work(argument);
        _exit(0);
    }
    int status;
    CHECK(child > 0 && waitpid(child, &status, 0) == child && status == 0);
}

static void *go_on_with(void *op) {
    OK(frameop_set_epsilon(op, 1) || frameop_set_epsilon(op, 0.01));
    check_spectrum(op);
    return NULL;
}

typedef struct listener {
    frameop_operator *op;
    pthread_t thread;
    // The call is cancelled as this phase begins, counted from 1.
    int last_phase, phases;
    char phase[64];
} listener;

static int32_t hear(const frameop_progress *progress, void *data) {
    listener *self = data;
    CHECK(pthread_equal(self->thread, pthread_self()));
    CHECK(*progress->phase && progress->fraction >= 0 && progress->fraction <= 1);
    CHECK(self->phases < self->last_phase);
    self->phases += strcmp(self->phase, progress->phase) != 0;
    snprintf(self->phase, sizeof self->phase, "%s", progress->phase);
    return self->phases == self->last_phase;
}

static int32_t intrude(const frameop_progress *progress, void *op) {
    (void)progress;
    find_it_busy(op);
    on_threads(find_it_busy, op);
    return 1;
}

static void cancelling_in_any_phase_leaves_the_operator_usable(void) {
    frameop_options options = default_options();
    options.progress = hear;
    int last_phase = 0;
    for (frameop_status status = FRAMEOP_CANCELLED; status == FRAMEOP_CANCELLED;) {
        listener heard = {.thread = pthread_self(), .last_phase = ++last_phase};
        options.progress_data = &heard;
        double value = 7;
        status = frameop_create(mesh.vertices, mesh.elements, NULL, &options, &heard.op);
        CHECK((status == FRAMEOP_OK) == (heard.op != NULL));
        if (!heard.op) continue;
        status = frameop_eigs_near(heard.op, 1, 1, frameop_doubles(&value, 1, 1), NONE);
        CHECK(status == FRAMEOP_OK ? value < 1 : status == FRAMEOP_CANCELLED && value == 7);
        OK(frameop_set_options(heard.op, NULL));
        check_spectrum(heard.op);
        OK(frameop_destroy(heard.op));
    }
    CHECK(last_phase > 5);
}

static void the_memory_limit_refuses_with_an_estimate(frameop_operator *op) {
    frameop_options options = default_options();
    options.memory_limit = 10000;
    OK(frameop_set_options(op, &options));
    FAILS(frameop_eigs(op, 100, NONE, NONE), OUT_OF_MEMORY, "but the limit is 10 kB");
    CHECK(strstr(frameop_last_error(), "needs about"));
    OK(frameop_set_options(op, NULL));
    check_spectrum(op);
}

static void read_signal_handlers(void (*handlers[32])(int)) {
    for (int number = 1; number < 32; number++) {
        struct sigaction action;
        handlers[number] = sigaction(number, NULL, &action) == 0 ? action.sa_handler : SIG_ERR;
    }
}

int main(void) {
    void (*before[32])(int) = {0}, (*after[32])(int) = {0};
    read_signal_handlers(before);
    mesh = make_grid(SIDE);
    frameop_operator *op = aligned(mesh.vertices, mesh.elements, NULL);
    double expected = first_eigenvalue(op);

    FAILS(frameop_set_epsilon(op, 2), INVALID_ARGUMENT, "epsilon is 2");
    on_threads(use_own_operators, &expected);
    on_threads(share_an_operator, op);
    CHECK(strstr(frameop_last_error(), "epsilon is 2"));

    frameop_options options = default_options();
    options.progress = intrude;
    options.progress_data = op;
    OK(frameop_set_options(op, &options));
    FAILS(frameop_eigs(op, 9, NONE, NONE), CANCELLED, "cancelled");
    OK(frameop_set_options(op, NULL));

    in_child(go_on_with, op);
    cancelling_in_any_phase_leaves_the_operator_usable();
    the_memory_limit_refuses_with_an_estimate(op);

    OK(frameop_destroy(op));
    free_grid(mesh);
    read_signal_handlers(after);
    CHECK(!memcmp(before, after, sizeof before));
    return 0;
}

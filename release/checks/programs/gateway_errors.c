// Has the MATLAB gateway refuse calls without MATLAB. Each error leaves by longjmp, on a thread of the gateway's.

#include <stdio.h>
#include <string.h>

#include "worker.h"

int main(void) {
    for (int i = 0; i < 1000; ++i) {
        // Without its further arguments, a command fails some functions deep.
        Call call = {0};
        values_add_text(&call.arguments, ASCII, "readMesh");
        values_add(&call.arguments, NUMBERS, 0, 0, 0);
        values_add(&call.arguments, NUMBERS, 0, 0, 0);
        Worker *worker = worker_start(&call);
        if (!worker || worker_resume(worker)) return 1;
        worker_stop(worker);
        if (call.status != FRAMEOP_INVALID_ARGUMENT || strcmp(call.message, "the file name is missing") != 0) return 2;
    }
    puts("all refused");
    return 0;
}

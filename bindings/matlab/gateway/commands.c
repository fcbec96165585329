// Finds and runs a call's command, and frees what the library gave it.

#include "commands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// MinGW's setjmp has longjmp unwind the stack through Windows, which is known to crash on x64. Without a frame, longjmp
// only restores the registers, and that is all that plain C needs.
#if defined(__MINGW32__) && defined(__x86_64__)
#define SET_EXIT(buffer) _setjmp(buffer, NULL)
#else
#define SET_EXIT(buffer) setjmp(buffer)
#endif

static const char *const forms[] = {"axes",        "directions", "tensors",  "z4", "harmonics",
                                    "axisAligned", "frames",     "matrices", NULL};
static const char *const locations[] = {"auto", "vertices", "elements", "constant", NULL};
const char *const boundaries[] = {"neumann", "natural", "pinned", "clamped", NULL};
const char *const schemes[] = {"mixed", "hermite", "cubic", NULL};

frameop_field take_field(Call *call) {
    frameop_field field;
    field.form = take_choice(call, "Form", forms);
    field.location = take_choice(call, "Location", locations);
    field.values = take_numbers(call, "the field");
    field.weights = take_numbers(call, "Weights");
    return field;
}

const frameop_field *take_optional_field(Call *call, frameop_field *field) {
    if (!has_more(call)) return NULL;
    *field = take_field(call);
    return field;
}

frameop_polylines take_polylines(Call *call, const char *name) {
    frameop_polylines lines;
    lines.points = take_numbers(call, name);
    lines.starts = take_numbers(call, name);
    return lines;
}

frameop_smooth take_smooth(Call *call) {
    return !given(call) ? FRAMEOP_SMOOTH_DEFAULT : take_flag(call, "Smooth") ? FRAMEOP_SMOOTH_ON : FRAMEOP_SMOOTH_OFF;
}

void give_field(Call *call, const frameop_field *field) {
    call->is_grouped = true;
    give_word(call, forms[field->form]);
    give_word(call, locations[field->location]);
    give_copy(call, field->values);
    give_copy(call, field->weights);
}

void give_field_of(Call *call, frameop_operator *op) {
    check(call, frameop_get_field(op, &call->field));
    give_field(call, &call->field);
}

void give_arrays(Call *call, size_t count) {
    for (size_t i = 0; i < count; ++i) {
        give_copy(call, call->arrays[i]);
        frameop_free_array(&call->arrays[i]);
    }
}

static bool run_one_of(const Command *commands, const char *name, Call *call) {
    while (commands->name && strcmp(commands->name, name) != 0) ++commands;
    if (commands->name) commands->run(call);
    return commands->name != NULL;
}

static void run(Call *call) {
    const char *name = take_word(call, "the command");
    if (given(call)) call->options.threads = (int32_t)take_whole(call, "Threads", 2e9);
    if (given(call)) {
        const double limit = take_scalar(call, "MemoryLimit");
        if (!(limit >= 1)) {
            fail(call, FRAMEOP_INVALID_ARGUMENT,
                 "MemoryLimit must be a positive number of bytes, or [] for what the system has free");
        }
        call->options.memory_limit = (uint64_t)(limit < 9e18 ? limit : 9e18);
    }
    if (run_one_of(functions, name, call)) return;
    const Native native = call->native ? *call->native : (Native){0};
    if (is_empty(native)) {
        fail(call, FRAMEOP_INVALID_HANDLE, "the object was deleted, or comes from a file or another process");
    }
    // An operator keeps the callback after this call, but it is replaced before the operator is used again.
    if (native.op) check(call, frameop_set_options(native.op, &call->options));
    const Command *methods = native.op ? operator_methods : native.refinement ? refinement_methods : transfer_methods;
    if (!run_one_of(methods, name, call)) {
        fail(call, FRAMEOP_INVALID_ARGUMENT, "there is no command '%s'", name);
    }
}

/// Each becomes one text: its kind, a space, and its message.
static void collect_warnings(Call *call, frameop_operator *op) {
    const char *message = NULL;
    frameop_warning_kind kind;
    while (frameop_next_warning_with_kind(op, &message, &kind) == FRAMEOP_OK && message) {
        char name[64] = "";
        append_camel_case(name, sizeof name, frameop_warning_kind_name(kind));
        const size_t length = strlen(name) + 1 + strlen(message);
        char *text = values_add(&call->warnings, BYTES, 1, length, length + 1);
        if (text) snprintf(text, length + 1, "%s %s", name, message);
    }
}

void call_run(Call *call, frameop_progress_callback progress, void *data) {
    frameop_options_init(&call->options, sizeof call->options);
    frameop_hexes_init(&call->hexes, sizeof call->hexes);
    call->options.index_base = 1;
    call->options.progress = progress;
    call->options.progress_data = data;
    if (SET_EXIT(call->exit) == 0) run(call);

    collect_warnings(call, call->temporary);
    if (call->native && call->native->op) collect_warnings(call, call->native->op);
    frameop_destroy(call->temporary);
    for (size_t i = 0; i < sizeof call->arrays / sizeof *call->arrays; ++i) frameop_free_array(&call->arrays[i]);
    frameop_free_field(&call->field);
    frameop_free_hexes(&call->hexes);
    free(call->attributes);
    values_free(&call->arguments);
}

// The arguments, results and errors of a call.

#include "call.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *values_add(Values *values, Kind kind, size_t rows, size_t columns, size_t bytes) {
    Value *items = realloc(values->items, (values->count + 1) * sizeof *items);
    if (!items) return NULL;
    values->items = items;
    void *data = malloc(bytes > 0 ? bytes : 1);
    if (data) items[values->count++] = (Value){kind, rows, columns, data};
    return data;
}

bool values_add_text(Values *values, Kind kind, const char *text) {
    const size_t length = strlen(text);
    char *copy = values_add(values, kind, 1, length, length + 1);
    if (copy) memcpy(copy, text, length + 1);
    return copy != NULL;
}

void values_free(Values *values) {
    for (size_t i = 0; i < values->count; ++i) free(values->items[i].data);
    free(values->items);
    *values = (Values){NULL, 0};
}

void append_camel_case(char *text, size_t size, const char *name) {
    char *end = text + strlen(text);
    for (const char *letter = name; *letter && end < text + size - 1; ++letter) {
        *end++ = *letter == '_' && letter[1] ? (char)toupper((unsigned char)*++letter) : *letter;
    }
    *end = 0;
}

void fail(Call *call, frameop_status status, const char *format, ...) {
    va_list details;
    va_start(details, format);
    const int length = vsnprintf(call->message, sizeof call->message, format, details);
    va_end(details);
    // A message that was cut must not end within a UTF-8 sequence.
    for (size_t end = sizeof call->message - 1; length >= (int)sizeof call->message && end > 0; --end) {
        if (!(call->message[end - 1] & 0x80)) break;
        call->message[end - 1] = 0;
    }
    call->status = status;
    longjmp(call->exit, 1);
}

void check(Call *call, frameop_status status) {
    if (status != FRAMEOP_OK) fail(call, status, "%s", frameop_last_error());
}

bool has_more(const Call *call) { return call->next_argument < call->arguments.count; }

static const Value *take(Call *call, const char *name) {
    if (!has_more(call)) fail(call, FRAMEOP_INVALID_ARGUMENT, "%s is missing", name);
    return &call->arguments.items[call->next_argument++];
}

bool given(Call *call) {
    if (!has_more(call)) return true;
    const Value *next = &call->arguments.items[call->next_argument];
    if (next->rows > 0 && next->columns > 0) return true;
    ++call->next_argument;
    return false;
}

frameop_array take_numbers(Call *call, const char *name) {
    const Value *value = take(call, name);
    if (value->kind == UNUSABLE) fail(call, FRAMEOP_INVALID_ARGUMENT, "%s must %s", name, (const char *)value->data);
    if (value->kind > LOGICAL) fail(call, FRAMEOP_INVALID_ARGUMENT, "%s must be numeric, not text", name);
    if (value->rows == 0 && value->columns == 0) return frameop_no_array();
    return frameop_column_major(value->data, FRAMEOP_FLOAT64, value->rows, value->columns);
}

frameop_array take_indices(Call *call, const char *name) {
    if (has_more(call) && call->arguments.items[call->next_argument].kind == LOGICAL) {
        fail(call, FRAMEOP_INVALID_ARGUMENT, "%s must be indices, not logical; use find()", name);
    }
    return take_numbers(call, name);
}

double take_scalar(Call *call, const char *name) {
    const frameop_array array = take_numbers(call, name);
    if (array.rows == 1 && array.columns == 1) return *(const double *)array.data;
    fail(call, FRAMEOP_INVALID_ARGUMENT, "%s must be one number", name);
    return 0;
}

uint64_t take_whole(Call *call, const char *name, double most) {
    const double value = take_scalar(call, name);
    if (value > most) fail(call, FRAMEOP_INVALID_ARGUMENT, "%s is too large", name);
    if (!(value >= 0) || value != (double)(uint64_t)value) {
        fail(call, FRAMEOP_INVALID_ARGUMENT, "%s must be a whole number that is not negative", name);
    }
    return (uint64_t)value;
}

bool take_flag(Call *call, const char *name) {
    const double value = take_scalar(call, name);
    if (value != 0 && value != 1) fail(call, FRAMEOP_INVALID_ARGUMENT, "%s must be true or false", name);
    return value == 1;
}

const char *take_utf8(Call *call, const char *name) {
    const Value *value = take(call, name);
    if (value->kind != BYTES || value->columns == 0 || strlen(value->data) != value->columns) {
        fail(call, FRAMEOP_INVALID_ARGUMENT, "%s must be text, without a zero character", name);
    }
    return value->data;
}

const char *take_word(Call *call, const char *name) {
    const Value *value = take(call, name);
    return value->kind == ASCII ? value->data : "";
}

static bool are_alike(const char *a, const char *b) {
    for (; *a && tolower((unsigned char)*a) == tolower((unsigned char)*b); ++a) ++b;
    return *a == *b;
}

int take_choice(Call *call, const char *name, const char *const *names) {
    const char *word = take_word(call, name);
    char listed[256] = "";
    for (int i = 0; names[i]; ++i) {
        if (are_alike(word, names[i])) return i;
        const size_t used = strlen(listed);
        snprintf(listed + used, sizeof listed - used, "%s'%s'", i == 0 ? "" : names[i + 1] ? ", " : " or ", names[i]);
    }
    fail(call, FRAMEOP_INVALID_ARGUMENT, "%s must be %s", name, listed);
    return 0;
}

frameop_array give_matrix(Call *call, size_t rows, size_t columns) {
    const double bytes = 8.0 * (double)rows * (double)columns, limit = (double)call->options.memory_limit;
    const bool is_allowed = (limit == 0 || bytes <= limit) && bytes < (double)(SIZE_MAX / 2);
    double *data = is_allowed ? values_add(&call->results, NUMBERS, rows, columns, 8 * rows * columns) : NULL;
    if (!data) {
        fail(call, FRAMEOP_OUT_OF_MEMORY, "a result of %.0f x %.0f numbers needs %.3g GB, more than %s", (double)rows,
             (double)columns, bytes / 1e9, is_allowed || limit == 0 ? "there is" : "the memory limit");
    }
    return frameop_column_major(data, FRAMEOP_FLOAT64, rows, columns);
}

void give_scalar(Call *call, double value) {
    double *data = values_add(&call->results, NUMBERS, 1, 1, sizeof value);
    if (data) *data = value;
    else fail(call, FRAMEOP_OUT_OF_MEMORY, "there is no memory for a result");
}

void give_word(Call *call, const char *word) {
    if (!values_add_text(&call->results, ASCII, word))
        fail(call, FRAMEOP_OUT_OF_MEMORY, "there is no memory for a result");
}

void give_copy(Call *call, frameop_array array) {
    double *entry = values_add(&call->results, NUMBERS, array.rows, array.columns, 8 * array.rows * array.columns);
    if (!entry) fail(call, FRAMEOP_OUT_OF_MEMORY, "there is no memory for a copy of the result");
    for (ptrdiff_t column = 0; entry && column < (ptrdiff_t)array.columns; ++column) {
        for (ptrdiff_t row = 0; row < (ptrdiff_t)array.rows; ++row) {
            const void *at = (const char *)array.data + row * array.row_stride + column * array.column_stride;
            *entry++ = array.type == FRAMEOP_INT64 ? (double)*(const int64_t *)at : *(const double *)at;
        }
    }
}

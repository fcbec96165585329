// The one MEX function behind the +frameop package, which alone should call it:
//
//     key = gateway('key')                  a new key, for a call or an object
//     gateway('start', call, object, command, threads, memoryLimit, arguments...)
//     outcome = gateway('resume', call)     the next report of progress, or the results, warnings and error
//     gateway('free', key)                  cancels a call, or frees an object
//     count = gateway('count')              how many calls and objects there are
//
// The library runs on a thread of its own, on copies of the arguments, and the gateway never calls back into the host.
// So Ctrl+C and errors in a progress function happen in MATLAB code, and nothing unwinds through the library, however
// the host implements them. A key exists before what it names, so that code can arrange to free it first.
//
// It is plain C, and uses only the matrix API that both MATLAB and Octave document. C++ would tie it to the version of
// the C++ library inside MATLAB.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <mex.h>

#include "worker.h"

/// A call or an object.
typedef struct Entry {
    double key;
    /// Its own key and the calls on it, so that an object deleted by its own progress function outlives that call.
    size_t users;
    Native native;
    Call call;
    Worker *worker;
    struct Entry *object, *next;
} Entry;

static Entry *entries;
static size_t entry_count;

static void refuse(const char *identifier, const char *message) { mexErrMsgIdAndTxt(identifier, "%s", message); }

static void refuse_for_memory(void) { refuse("frameop:outOfMemory", "there is not enough memory to start the call"); }

static double key_of(const mxArray *array) {
    const bool is_key = mxIsDouble(array) && !mxIsSparse(array) && mxGetNumberOfElements(array) == 1;
    return is_key ? mxGetScalar(array) : 0;
}

static Entry **find(double key) {
    Entry **link = &entries;
    while (*link && (*link)->key != key) link = &(*link)->next;
    return link;
}

static Entry *add(double key) {
    Entry *entry = calloc(1, sizeof *entry);
    if (!entry) {
        refuse_for_memory();
        return NULL;
    }
    entry->key = key;
    entry->users = 1;
    entry->next = entries;
    ++entry_count;
    return entries = entry;
}

static void destroy(Native native) {
    frameop_destroy(native.op);
    frameop_destroy_refinement(native.refinement);
    frameop_destroy_transfer(native.transfer);
}

/// Gives each object that a finished call has made an entry of its own.
static void keep_made(Call *call) {
    for (Made *made = call->made; made < call->made + MOST_MADE; ++made) {
        Entry *entry = made->key != 0 && !*find(made->key) ? add(made->key) : NULL;
        if (!entry) continue;
        entry->native = made->native;
        *made = (Made){0};
    }
}

static void release(Entry *entry) {
    while (entry && --entry->users == 0) {
        Entry *object = entry->object;
        if (entry->worker) worker_stop(entry->worker);
        values_free(&entry->call.arguments);
        values_free(&entry->call.results);
        values_free(&entry->call.warnings);
        for (size_t i = 0; i < MOST_MADE; ++i) destroy(entry->call.made[i].native);
        destroy(entry->native);
        free(entry);
        --entry_count;
        entry = object;
    }
}

static void remove_entry(Entry **link) {
    Entry *entry = *link;
    if (entry) *link = entry->next;
    release(entry);
}

static void remove_all(void) {
    while (entries) remove_entry(&entries);
}

static double entry_of(const void *data, mxClassID class_id, size_t i) {
    switch (class_id) {
    case mxDOUBLE_CLASS: return ((const double *)data)[i];
    case mxSINGLE_CLASS: return ((const float *)data)[i];
    case mxINT8_CLASS: return ((const int8_t *)data)[i];
    case mxINT16_CLASS: return ((const int16_t *)data)[i];
    case mxINT32_CLASS: return ((const int32_t *)data)[i];
    case mxINT64_CLASS: return (double)((const int64_t *)data)[i];
    case mxUINT8_CLASS: return ((const uint8_t *)data)[i];
    case mxUINT16_CLASS: return ((const uint16_t *)data)[i];
    case mxUINT32_CLASS: return ((const uint32_t *)data)[i];
    case mxUINT64_CLASS: return (double)((const uint64_t *)data)[i];
    default: return ((const mxLogical *)data)[i];
    }
}

/// Appends a copy of `array`, and tells whether there was the memory. Bytes of text come in a cell.
static bool add_argument(Values *values, const mxArray *array) {
    char text[128] = "";
    const mxArray *bytes = mxIsCell(array) && mxGetNumberOfElements(array) == 1 ? mxGetCell(array, 0) : NULL;
    if (bytes && mxIsUint8(bytes) && !mxIsComplex(bytes) && !mxIsEmpty(bytes)) {
        const size_t length = mxGetNumberOfElements(bytes);
        char *copy = values_add(values, BYTES, 1, length, length + 1);
        if (!copy) return false;
        memcpy(copy, mxGetData(bytes), length);
        copy[length] = 0;
        return true;
    }
    if (mxIsChar(array)) return values_add_text(values, ASCII, mxGetString(array, text, sizeof text) == 0 ? text : "?");
    if (!mxIsNumeric(array) && !mxIsLogical(array))
        snprintf(text, sizeof text, "be numeric, not %s", mxGetClassName(array));
    const char *fault = text[0]                              ? text
                        : mxIsComplex(array)                 ? "be real, not complex"
                        : mxIsSparse(array)                  ? "not be sparse; use full()"
                        : mxGetNumberOfDimensions(array) > 2 ? "be a matrix, but has more than two dimensions"
                                                             : NULL;
    if (fault)
        return mxIsEmpty(array) ? values_add(values, NUMBERS, 0, 0, 0) != NULL
                                : values_add_text(values, UNUSABLE, fault);
    const size_t rows = mxGetM(array), columns = mxGetN(array);
    double *copy = values_add(values, mxIsLogical(array) ? LOGICAL : NUMBERS, rows, columns, 8 * rows * columns);
    const void *data = mxGetData(array);
    const mxClassID class_id = mxGetClassID(array);
    for (size_t i = 0; copy && i < rows * columns; ++i) copy[i] = entry_of(data, class_id, i);
    return copy != NULL;
}

/// UTF-8 text becomes a row of uint8, for native2unicode.
static mxArray *to_host(const Value *value) {
    if (value->kind == ASCII) return mxCreateString(value->data);
    const bool is_text = value->kind == BYTES;
    const size_t bytes = value->rows * value->columns * (is_text ? 1 : sizeof(double));
    mxArray *array = mxCreateNumericMatrix((mwSize)value->rows, (mwSize)value->columns,
                                           is_text ? mxUINT8_CLASS : mxDOUBLE_CLASS, mxREAL);
    if (bytes > 0) memcpy(mxGetData(array), value->data, bytes);
    return array;
}

/// Moves the values into a row of cells.
static mxArray *to_cells(Values *values) {
    mxArray *cells = mxCreateCellMatrix(1, (mwSize)values->count);
    for (size_t i = 0; i < values->count; ++i) mxSetCell(cells, (mwIndex)i, to_host(&values->items[i]));
    values_free(values);
    return cells;
}

/// Such as frameop:outOfMemory.
static mxArray *identifier(frameop_status status) {
    char text[64] = "frameop:";
    append_camel_case(text, sizeof text, frameop_status_name(status));
    return mxCreateString(status == FRAMEOP_OK ? "" : text);
}

static void start(double key, double object_key, const mxArray **arguments, int count) {
    if (key == 0 || *find(key)) refuse("frameop:invalidHandle", "a call needs a new key");
    Entry *entry = add(key);
    for (int i = 0; i < count; ++i) {
        if (!add_argument(&entry->call.arguments, arguments[i])) refuse_for_memory();
    }
    const Value *command = entry->call.arguments.items;
    entry->object = *find(object_key);
    if (!entry->object && object_key != 0 && command->kind == ASCII && strncmp(command->data, "create", 6) == 0) {
        entry->object = add(object_key);
    }
    if (entry->object == entry) entry->object = NULL;
    if (entry->object) {
        ++entry->object->users;
        entry->call.native = &entry->object->native;
    }
    entry->worker = worker_start(&entry->call);
    if (!entry->worker) refuse_for_memory();
}

static mxArray *resume(Entry *entry) {
    const char *names[] = {"phase", "fraction", "results", "warnings", "identifier", "message"};
    const frameop_progress *report = worker_resume(entry->worker);
    mxArray *outcome = mxCreateStructMatrix(1, 1, report ? 2 : 6, names);
    mxSetField(outcome, 0, "phase", mxCreateString(report ? report->phase : ""));
    mxSetField(outcome, 0, "fraction", mxCreateDoubleScalar(report ? report->fraction : 1));
    if (report) return outcome;

    Call *call = &entry->call;
    if (call->status == FRAMEOP_OK) keep_made(call);
    else values_free(&call->results);
    mxArray *results = to_cells(&call->results);
    if (call->is_grouped) {
        mxArray *group = mxCreateCellMatrix(1, 1);
        mxSetCell(group, 0, results);
        results = group;
    }
    const Value message = {BYTES, 1, strlen(call->message), call->message};
    mxSetField(outcome, 0, "results", results);
    mxSetField(outcome, 0, "warnings", to_cells(&call->warnings));
    mxSetField(outcome, 0, "identifier", identifier(call->status));
    mxSetField(outcome, 0, "message", to_host(&message));
    return outcome;
}

void mexFunction(int output_count, mxArray *outputs[], int count, const mxArray *inputs[]) {
    static double last_key;
    (void)output_count;
    // For good, since live objects must outlast `clear all`.
    if (!mexIsLocked()) {
        mexLock();
        mexAtExit(remove_all);
        // Keys start from the time, so that one from another session names nothing in this one.
        if (last_key == 0) last_key = (double)((uint64_t)time(NULL) % 1000000 + 1) * 4e9;
    }
    char action[16] = "";
    if (count > 0 && mxIsChar(inputs[0])) mxGetString(inputs[0], action, sizeof action);
    Entry **link = find(count > 1 ? key_of(inputs[1]) : 0);
    if (strcmp(action, "key") == 0) outputs[0] = mxCreateDoubleScalar(++last_key);
    else if (strcmp(action, "count") == 0) outputs[0] = mxCreateDoubleScalar((double)entry_count);
    else if (strcmp(action, "free") == 0) remove_entry(link);
    else if (strcmp(action, "start") == 0 && count > 3)
        start(key_of(inputs[1]), key_of(inputs[2]), inputs + 3, count - 3);
    else if (strcmp(action, "resume") == 0 && *link && (*link)->worker) outputs[0] = resume(*link);
    else refuse("frameop:invalidArgument", "the gateway is for the frameop package's own use");
}

// One call of the library, in plain data. Nothing here, or in the files that work on it, knows of MATLAB.

#ifndef FRAMEOP_GATEWAY_CALL_H
#define FRAMEOP_GATEWAY_CALL_H

#include <setjmp.h>
#include <stdbool.h>

#include <frameop.h>

typedef enum { NUMBERS, LOGICAL, ASCII, BYTES, UNUSABLE } Kind;

/// An argument or a result. It owns its data.
typedef struct {
    Kind kind;
    size_t rows, columns;
    /// Doubles, column after column; or text that ends in a zero. For UNUSABLE, the text says what is wrong.
    void *data;
} Value;

typedef struct {
    Value *items;
    size_t count;
} Values;

/// The native side of a frameop.Operator, a frameop.Refinement or a frameop.Transfer.
typedef struct {
    frameop_operator *op;
    frameop_refinement *refinement;
    frameop_transfer *transfer;
} Native;

static inline bool is_empty(Native native) { return !native.op && !native.refinement && !native.transfer; }

/// An object that a method makes. The gateway files it under its key once the call has succeeded, and else frees it.
typedef struct {
    double key;
    Native native;
} Made;

enum { MOST_MADE = 2 };

typedef struct Call {
    Values arguments, results, warnings;
    size_t next_argument;
    /// Whether the results go into one cell array, as the parts of a field do.
    bool is_grouped;
    /// The object that the call is a method of, or makes; or NULL.
    Native *native;
    Made made[MOST_MADE];
    frameop_options options;
    frameop_status status;
    char message[2048];

    // What the library has allocated for the call, and `call_run` frees however the call ends.
    frameop_operator *temporary;
    frameop_array arrays[7];
    frameop_field field;
    frameop_hexes hexes;
    frameop_attribute *attributes;
    /// Where `fail` goes. It is never used while the library is on the stack.
    jmp_buf exit;
} Call;

/// Runs the command that the first argument names.
void call_run(Call *call, frameop_progress_callback progress, void *data);

/// Appends a value with room for `bytes`, and returns that room; NULL if there is no memory.
void *values_add(Values *values, Kind kind, size_t rows, size_t columns, size_t bytes);
bool values_add_text(Values *values, Kind kind, const char *text);
void values_free(Values *values);

/// Appends a name of the library's, such as out_of_memory, as outOfMemory. `text` has room for `size` bytes.
void append_camel_case(char *text, size_t size, const char *name);

// These end the call.
void fail(Call *call, frameop_status status, const char *format, ...);
void check(Call *call, frameop_status status);

// These take the next argument. `name` is for their errors.
bool has_more(const Call *call);
/// Takes it only if it is empty, which asks for a default, and tells whether it was not.
bool given(Call *call);
frameop_array take_numbers(Call *call, const char *name);
/// Refuses a mask, whose ones would all be taken for vertex 1.
frameop_array take_indices(Call *call, const char *name);
double take_scalar(Call *call, const char *name);
uint64_t take_whole(Call *call, const char *name, double most);
bool take_flag(Call *call, const char *name);
/// Text that frameop.internal.utf8 has encoded.
const char *take_utf8(Call *call, const char *name);
/// Empty if the argument is no word.
const char *take_word(Call *call, const char *name);
/// The place of a word, in any case, among `names`, which end with NULL.
int take_choice(Call *call, const char *name, const char *const *names);

// These append a result.
/// A matrix for the library to fill. Its memory is not touched before the library has checked that the work fits.
frameop_array give_matrix(Call *call, size_t rows, size_t columns);
void give_scalar(Call *call, double value);
void give_word(Call *call, const char *word);
/// A copy of an array of doubles or of the library's indices.
void give_copy(Call *call, frameop_array array);

#endif

// What the commands share. `functions.c` has those that need no operator, and `methods.c` the operator's.

#ifndef FRAMEOP_GATEWAY_COMMANDS_H
#define FRAMEOP_GATEWAY_COMMANDS_H

#include "call.h"

/// The largest whole number that a double holds with all below it.
#define LARGEST_WHOLE 9007199254740992.0

/// A list of these ends with a NULL name.
typedef struct {
    const char *name;
    void (*run)(Call *call);
} Command;

extern const Command functions[], operator_methods[], refinement_methods[], transfer_methods[];

// The words for the header's enums, in the order of their values.
extern const char *const boundaries[], *const schemes[];

/// The four arguments of frameop.internal.fieldParts.
frameop_field take_field(Call *call);
/// The same if any arguments are left, and otherwise NULL.
const frameop_field *take_optional_field(Call *call, frameop_field *field);
/// The two arguments of frameop.internal.polylineParts.
frameop_polylines take_polylines(Call *call, const char *name);
/// A flag, or [] for the call's default.
frameop_smooth take_smooth(Call *call);
/// The arguments of frameop.Field's constructor, in a cell array.
void give_field(Call *call, const frameop_field *field);
void give_field_of(Call *call, frameop_operator *op);
/// Copies of the first `count` of the call's new arrays.
void give_arrays(Call *call, size_t count);

#endif

#pragma once

#include "scan/query/selection.h"

namespace nuniq {

// Replaces each selected value with the bytes that are hashed for that number, and rejects a row that has
// anything else. `asText` is for a hash that takes a number as its digits.
void readIntegers(Column& column, bool asText, Selection& selection);

}  // namespace nuniq

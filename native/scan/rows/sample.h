#pragma once

#include "scan/rows/row_block.h"

namespace nuniq {

// Notes what the first values of a column look like. `isFolded` says that they were put in lower case.
void sampleValues(std::span<const std::string_view> texts, ColumnIndex column, bool isFolded,
                  Findings& findings);

}  // namespace nuniq

#pragma once

#include "scan/rows/row_block.h"

namespace nuniq {

// Notes what the first values of a column look like.
void sampleValues(std::span<const std::string_view> texts, ColumnIndex column, Findings& findings);

// Notes whether these values have whole numbers as 1, and as 1.0. It looks at few of them.
void noteWholeNumbers(std::span<const std::string_view> texts, ColumnIndex column, Findings& findings);

}  // namespace nuniq

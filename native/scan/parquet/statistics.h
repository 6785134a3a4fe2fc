#pragma once

#include "scan/parquet/footer.h"
#include "scan/rows/text_cleaner.h"

namespace nuniq::parquet {

// Whether a chunk's statistics show that none of its rows passes.
bool rulesOut(const Filter& filter, const Leaf& leaf, const Chunk& chunk, const Clock& clock,
              const TextCleaner& cleaner);

// Shows its least and greatest value, or the empty one if it has neither.
void showBounds(const Leaf& leaf, const Chunk& chunk, Findings::Finding& finding);

}  // namespace nuniq::parquet

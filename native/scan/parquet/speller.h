#pragma once

#include "hash/decimal.h"
#include "scan/parquet/schema.h"
#include "scan/rows/column.h"

namespace nuniq::parquet {

// Replaces the stored bytes of values with their text. docs/parquet.md has each type's.
class Speller {
 public:
  // The texts last until the next call.
  void spell(const Leaf& leaf, std::span<std::string_view> values);

 private:
  std::vector<Decimal> decimals_;
  TextArena arena_;
};

// Of a date or a timestamp.
Moment momentOf(const Leaf& leaf, std::string_view stored);
// Of these rows only. An empty value is a null.
void readMoments(const Leaf& leaf, std::span<const std::string_view> stored, std::span<const uint16_t> rows,
                 Moment* out);

}  // namespace nuniq::parquet

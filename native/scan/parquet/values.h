#pragma once

#include "scan/parquet/integers.h"
#include "scan/parquet/pages.h"
#include "scan/rows/row_block.h"
#include "scan/rows/text_arena.h"

namespace nuniq::parquet {

enum : uint8_t {
  kPlain = 0,
  kPlainDictionary = 2,
  kRuns,
  kDeltas = 5,
  kDeltaLengths,
  kPrefixes,
  kDictionary,
  kSplit
};

// A page's values in any encoding but a dictionary's. Each comes as the bytes that it would have if it were
// plain.
class Values {
 public:
  void open(const Leaf& leaf, uint64_t encoding, Bytes bytes);
  // No more than a block's rows. They last until the next call.
  void read(std::span<std::string_view> out);
  // Of a column of 32 or 64 bits.
  void readIntegers(std::span<int64_t> out);

 private:
  std::string_view takeText(uint64_t length) { return asText(takeBytes(rest_, length)); }
  void readPlain(std::span<std::string_view> out);
  void readPrefixed(std::span<std::string_view> out);
  // Gives them side by side.
  const char* decodeFixed(size_t count);

  const Leaf* leaf_ = nullptr;
  uint64_t encoding_ = 0;
  Bytes rest_;
  size_t taken_ = 0;
  Runs runs_;
  Deltas deltas_;  // values, or lengths
  Deltas prefixes_;
  std::string previous_;
  TextArena arena_;
};

}  // namespace nuniq::parquet

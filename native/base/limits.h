// Limits on the size of input. docs/limits.md states them.
#pragma once

#include <cstddef>

#include "base/error.h"

namespace nuniq {

inline constexpr size_t kMaxKeyBytes = size_t{1} << 20;
inline constexpr size_t kMaxRecordBytes = size_t{32} << 20;
inline constexpr size_t kMaxRowValueBytes = size_t{128} << 20;
inline constexpr size_t kMaxPageBytes = size_t{512} << 20;  // and a Parquet footer's
inline constexpr size_t kMaxUnpackedBytes = size_t{1} << 30;
inline constexpr size_t kMaxColumns = 16384;
inline constexpr int kMaxNesting = 512;

inline void checkKeySize(size_t bytes) {
  if (bytes > kMaxKeyBytes) throw Error(ErrorCode::Limit, "a key is longer than 1 MiB");
}

inline void checkRecordSize(size_t bytes) {
  if (bytes > kMaxRecordBytes) throw Error(ErrorCode::Limit, "a record is longer than 32 MiB");
}

inline void checkColumnCount(size_t count) {
  if (count > kMaxColumns) throw Error(ErrorCode::Limit, "there are more than 16,384 columns");
}

inline void checkFieldNames(size_t count, size_t bytes) {
  if (count <= kMaxColumns && bytes <= kMaxRecordBytes) return;
  throw Error(ErrorCode::Limit,
              "there are more than 16,384 fields, or 32 MiB of their names; name those to count");
}

inline void checkNesting(int depth) {
  if (depth > kMaxNesting) throw Error(ErrorCode::Limit, "the JSON is nested more than 512 deep");
}

}  // namespace nuniq

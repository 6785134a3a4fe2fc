#pragma once

#include <algorithm>
#include <map>
#include <memory>

#include "base/bytes.h"

namespace nuniq {

// Stretches of a file that lanes cannot open, which the host has fetched for them.
class Fetched {
 public:
  // Copies the chunks, which follow one another from `start` on.
  void add(uint64_t start, std::span<const Bytes> chunks) {
    Stretch stretch;
    for (const Bytes chunk : chunks) stretch.size += chunk.size();
    stretch.bytes.reset(new uint8_t[stretch.size]);
    uint8_t* next = stretch.bytes.get();
    for (const Bytes chunk : chunks) next = std::copy(chunk.begin(), chunk.end(), next);
    stretches_[start] = std::move(stretch);
  }

  // False unless one stretch has it all.
  bool read(uint64_t offset, MutableBytes into) const {
    const auto after = stretches_.upper_bound(offset);
    if (after == stretches_.begin()) return false;
    const auto& [start, stretch] = *std::prev(after);
    if (offset - start > stretch.size || into.size() > stretch.size - (offset - start)) return false;
    std::copy_n(stretch.bytes.get() + (offset - start), into.size(), into.begin());
    return true;
  }

 private:
  struct Stretch {
    std::unique_ptr<uint8_t[]> bytes;
    size_t size = 0;
  };

  std::map<uint64_t, Stretch> stretches_;  // by start
};

}  // namespace nuniq

#pragma once

#include <map>
#include <memory>

#include "base/bytes.h"

namespace nuniq {

// Stretches of a file that lanes cannot open, which the host has fetched for them.
class Fetched {
 public:
  // Room for bytes that are yet to be written.
  void add(uint64_t start, size_t size) {
    stretches_[start] = {std::unique_ptr<uint8_t[]>(new uint8_t[size]), size};
  }

  // Empty unless one stretch has it all.
  MutableBytes find(uint64_t offset, size_t size) const {
    const auto after = stretches_.upper_bound(offset);
    if (after == stretches_.begin()) return {};
    const auto& [start, stretch] = *std::prev(after);
    if (offset - start > stretch.size || size > stretch.size - (offset - start)) return {};
    return {stretch.bytes.get() + (offset - start), size};
  }

 private:
  struct Stretch {
    std::unique_ptr<uint8_t[]> bytes;
    size_t size = 0;
  };

  std::map<uint64_t, Stretch> stretches_;  // by start
};

}  // namespace nuniq

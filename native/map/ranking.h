#pragma once

#include "map/sketch_map.h"

namespace nuniq {

struct RankedKey {
  std::string_view key;
  double estimate;
  uint32_t place = 0;  // in its map
  // The first bytes in which keys differ, so that sorting seldom reads the keys themselves.
  uint64_t start = 0;

  bool isBefore(const RankedKey& other) const {
    return estimate != other.estimate ? estimate > other.estimate : hasKeyBefore(other);
  }
  bool hasKeyBefore(const RankedKey& other) const {
    return start != other.start ? start < other.start : key < other.key;
  }
};

// Up to `count` keys, largest estimate first, ties in key order. If `rounds`, estimates are whole numbers.
std::vector<RankedKey> largestKeys(const SketchMap& map, size_t count, bool rounds = false);
void sortByKey(std::span<RankedKey> ranked);

}  // namespace nuniq

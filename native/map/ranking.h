#pragma once

#include "map/sketch_map.h"

namespace nuniq {

struct RankedKey {
  std::string_view key;
  double estimate;
  uint32_t place = 0;  // in its map
  uint64_t start =
      0;  // the first bytes in which keys differ, so that sorting seldom reads the keys themselves

  bool isBefore(const RankedKey& other) const {
    return estimate != other.estimate ? estimate > other.estimate : hasKeyBefore(other);
  }
  bool hasKeyBefore(const RankedKey& other) const {
    return start != other.start ? start < other.start : key < other.key;
  }
};

// Up to `count` keys, largest estimate first, ties in key order. If `rounds`, estimates are whole numbers.
std::vector<RankedKey> largestKeys(const SketchMap& map, size_t count, bool rounds = false);
void sortByKey(std::vector<RankedKey>& ranked);

// The keys at these places, end to end, each followed by its compressed sketch in base64 or by nothing. It
// leaves where those two end, in UTF-16 units, and unless the confidence is zero the two bounds.
std::vector<uint8_t> describeKeys(const SketchMap& map, std::span<const uint32_t> places, double confidence,
                                  bool withSketches, double* ends, double* bounds);

}  // namespace nuniq

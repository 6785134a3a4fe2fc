#include "map/ranking.h"

#include <cmath>

#include "base/base64.h"
#include "estimate/estimators.h"
#include "estimate/small_memo.h"
#include "stored/sketch_format.h"

namespace nuniq {

std::vector<RankedKey> largestKeys(const SketchMap& map, size_t count, bool rounds) {
  std::vector<RankedKey> ranked;
  ranked.reserve(map.size());
  const auto memo = std::make_unique<SmallMemo<double>>();
  size_t shared = SIZE_MAX;
  map.forEach([&](const SketchMap::Entry& entry) {
    const double estimate = memo->of(entry.sketch, estimateOf);
    ranked.push_back({entry.key, rounds ? std::round(estimate) : estimate, entry.place});
    const std::string_view first = ranked[0].key.substr(0, shared);
    shared =
        std::mismatch(first.begin(), first.end(), entry.key.begin(), entry.key.end()).first - first.begin();
  });
  for (RankedKey& one : ranked) {
    for (size_t i = shared; i < shared + sizeof one.start; ++i)
      one.start = one.start << 8 | (i < one.key.size() ? static_cast<uint8_t>(one.key[i]) : 0);
  }
  const auto isBefore = [](const RankedKey& a, const RankedKey& b) { return a.isBefore(b); };
  const auto end = ranked.begin() + static_cast<ptrdiff_t>(std::min(count, ranked.size()));
  std::nth_element(ranked.begin(), end, ranked.end(), isBefore);
  ranked.erase(end, ranked.end());
  std::sort(ranked.begin(), ranked.end(), isBefore);
  return ranked;
}

void sortByKey(std::vector<RankedKey>& ranked) {
  std::sort(ranked.begin(), ranked.end(),
            [](const RankedKey& a, const RankedKey& b) { return a.hasKeyBefore(b); });
}

std::vector<uint8_t> describeKeys(const SketchMap& map, std::span<const uint32_t> places, double confidence,
                                  bool withSketches, double* ends, double* bounds) {
  const auto memo = confidence == 0 ? nullptr : std::make_unique<SmallMemo<Interval>>();
  std::vector<uint8_t> text;
  size_t units = 0;
  map.prefetchAt(places);
  for (const uint32_t place : places) {
    const SketchMap::Entry entry = map.at(place);
    text.insert(text.end(), entry.key.begin(), entry.key.end());
    for (const char letter : entry.key) {
      const auto byte = static_cast<uint8_t>(letter);
      units += static_cast<size_t>((byte & 0xc0) != 0x80) + static_cast<size_t>(byte >= 0xf0);
    }
    *ends++ = static_cast<double>(units);
    if (withSketches) units += appendBase64(compress(entry.sketch, std::nullopt), text);
    *ends++ = static_cast<double>(units);
    if (memo)
      store(bounds, memo->of(entry.sketch, [=](const SketchView& one) { return boundsOf(one, confidence); }));
    bounds += 2;
  }
  return text;
}

}  // namespace nuniq

#include "map/ranking.h"

#include <cmath>

#include "base/page_allocator.h"
#include "estimate/estimators.h"
#include "estimate/small_memo.h"

namespace nuniq {

namespace {

// Splits them in place by the highest byte in which their words differ, and so on, until few are left.
template <class WordOf, class Finish>
void sortByWords(std::span<RankedKey> all, const WordOf& wordOf, const Finish& finish) {
  constexpr size_t kFew = 48;
  uint64_t differing = 0;
  for (size_t i = 1; all.size() > kFew && i < all.size(); ++i) differing |= wordOf(all[i]) ^ wordOf(all[0]);
  if (differing == 0) return finish(all);
  const int shift = std::max(0, 56 - std::countl_zero(differing));
  const auto digitOf = [&](const RankedKey& one) { return static_cast<uint8_t>(wordOf(one) >> shift); };
  std::array<uint32_t, 256> ends{};
  std::array<uint32_t, 256> next{};
  for (const RankedKey& one : all) ++ends[digitOf(one)];
  for (size_t digit = 1; digit < ends.size(); ++digit) ends[digit] += next[digit] = ends[digit - 1];
  for (size_t digit = 0, first = 0; digit < ends.size(); first = ends[digit++]) {
    // Each swap settles one, and none waits for the one before.
    while (next[digit] < ends[digit]) {
      for (size_t i = next[digit]; i < ends[digit]; ++i) std::swap(all[i], all[next[digitOf(all[i])]++]);
    }
    if (ends[digit] > first + 1) sortByWords(all.subspan(first, ends[digit] - first), wordOf, finish);
  }
}

bool ranksBefore(const RankedKey& a, const RankedKey& b) { return a.isBefore(b); }

void sortByRank(std::span<RankedKey> all) {
  // Estimates are never negative, so their bits are in their order.
  const auto wordOf = [](const RankedKey& one) { return ~std::bit_cast<uint64_t>(one.estimate); };
  sortByWords(all, wordOf, [](std::span<RankedKey> some) {
    const auto isTied = [&](const RankedKey& one) { return one.estimate == some[0].estimate; };
    if (std::all_of(some.begin(), some.end(), isTied)) return sortByKey(some);
    std::sort(some.begin(), some.end(), ranksBefore);
  });
}

}  // namespace

std::vector<RankedKey> largestKeys(const SketchMap& map, size_t count, bool rounds) {
  std::vector<RankedKey> ranked;
  ranked.reserve(map.size());
  preferHugePages({reinterpret_cast<uint8_t*>(ranked.data()), map.size() * sizeof(RankedKey)});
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
  const auto end = ranked.begin() + static_cast<ptrdiff_t>(std::min(count, ranked.size()));
  std::nth_element(ranked.begin(), end, ranked.end(), ranksBefore);
  ranked.erase(end, ranked.end());
  sortByRank(ranked);
  return ranked;
}

void sortByKey(std::span<RankedKey> ranked) {
  const auto isBefore = [](const RankedKey& a, const RankedKey& b) { return a.hasKeyBefore(b); };
  sortByWords(
      ranked, [](const RankedKey& one) { return one.start; },
      [&](std::span<RankedKey> few) { std::sort(few.begin(), few.end(), isBefore); });
}

}  // namespace nuniq

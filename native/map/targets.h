#pragma once

#include <numeric>
#include <span>
#include <string_view>
#include <vector>

namespace nuniq {

// Puts each target's items together, and returns where each target's end.
template <class Item>
std::vector<uint32_t> sortByTarget(std::span<const uint32_t> targets, uint32_t targetCount,
                                   std::vector<Item>& items) {
  if (targetCount == 1) return {static_cast<uint32_t>(items.size())};
  std::vector<uint32_t> ends(size_t{targetCount} + 1);
  for (const uint32_t target : targets) ++ends.at(size_t{target} + 1);
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Item> sorted(items.size());
  for (size_t i = 0; i < items.size(); ++i) sorted[ends[targets[i]]++] = items[i];
  items = std::move(sorted);
  return ends;
}

// Sorts a batch whose entries are for several maps, and calls visit(target, keys, hashes) for each map.
template <class Visit>
void forEachTarget(std::span<const uint32_t> targets, uint32_t targetCount,
                   std::vector<std::string_view> keys, const uint64_t* hashes, const Visit& visit) {
  if (targetCount == 1) return visit(0, std::span(keys), hashes);
  std::vector<uint64_t> sorted(hashes, hashes + keys.size());
  sortByTarget(targets, targetCount, sorted);
  const std::vector<uint32_t> ends = sortByTarget(targets, targetCount, keys);
  for (uint32_t target = 0, start = 0; target < targetCount; start = ends[target++])
    visit(target, std::span(keys).subspan(start, ends[target] - start), sorted.data() + start);
}

}  // namespace nuniq

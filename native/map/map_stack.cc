#include "map/map_stack.h"

#include "base/error.h"

namespace nuniq {

namespace {

// No sketch of so many tokens has a larger estimate, whichever they are: most of its cells are empty.
double ceilingOf(const Parameters& parameters, uint64_t tokens) {
  if (tokens <= parameters.tokenLimit()) return 1.01 * static_cast<double>(tokens);
  if (tokens <= parameters.registerCount() / 2) return 2.1 * static_cast<double>(tokens);
  return std::numeric_limits<double>::infinity();
}

// As exact as the choice of a record's form needs.
uint64_t countDistinct(const Parameters& parameters, std::span<const Token> tokens,
                       std::vector<Token>& slots) {
  const size_t most = std::min(tokens.size(), parameters.tokenLimit() + 1);
  if (most <= TokenTable::capacityOf(TokenTable::kMinSlots)) return most;
  slots.assign(TokenTable::slotsFor(most), 0);
  const TokenTable table(slots, parameters.precision);
  size_t count = 0;
  for (size_t i = 0; i < tokens.size() && count < most; ++i)
    count += std::exchange(table.find(tokens[i]), tokens[i]) == 0 ? 1 : 0;
  return count;
}

}  // namespace

MapStack::MapStack(std::vector<SketchMap> maps) : maps_(std::move(maps)) {
  const auto differs = [this](const SketchMap& map) { return map.parameters() != parameters(); };
  if (maps_.empty() || std::any_of(maps_.begin(), maps_.end(), differs))
    throw Error(ErrorCode::InvalidValue, "not maps with the same parameters");
}

std::vector<MapStack::Tally> MapStack::census(std::vector<uint32_t>* owners) const {
  std::vector<Tally> tallies;
  // An open-addressed index of positions in `tallies`, each plus one.
  std::vector<uint32_t> index;
  const auto slotOf = [&](const KeyPrint& print, std::string_view key) -> uint32_t& {
    for (uint32_t position = print.tag;; ++position) {
      uint32_t& slot = index[position & (index.size() - 1)];
      if (slot == 0) return slot;
      const Tally& tally = tallies[slot - 1];
      if (tally.print.matches(print) && (key.size() <= KeyPrint::kShort || tally.key() == key)) return slot;
    }
  };
  const uint64_t salt = maps_.front().salt();
  for (const SketchMap& map : maps_) {
    if (const size_t needed = 2 * (tallies.size() + map.size()); needed > index.size()) {
      if (needed > size_t{1} << 31) throw Error(ErrorCode::Limit, "a window holds at most 2^30 keys");
      index.assign(std::bit_ceil(needed), 0);
      for (uint32_t i = 0; i < tallies.size(); ++i) slotOf(tallies[i].print, tallies[i].key()) = i + 1;
    }
    map.forEach([&](const SketchMap::Entry& entry) {
      const KeyPrint print = printOf(entry.key, salt);
      uint32_t& slot = slotOf(print, entry.key);
      if (slot == 0) {
        tallies.push_back({print, entry.key.data(), 0, false});
        slot = static_cast<uint32_t>(tallies.size());
      }
      if (entry.sketch.isDense())
        tallies[slot - 1].hasDense = true;
      else
        tallies[slot - 1].tokens += entry.tokenCount;
      if (owners != nullptr) owners->push_back(slot - 1);
    });
  }
  return tallies;
}

bool MapStack::collect(std::string_view key, Sketch& total) const {
  bool isFound = false;
  for (const SketchMap& map : maps_) {
    const std::optional<SketchView> sketch = map.find(key);
    if (sketch) total.merge(*sketch);
    isFound = isFound || sketch;
  }
  return isFound;
}

// Keys are united one at a time, those with the most tokens first, until no other could make the list.
std::vector<RankedKey> MapStack::largest(size_t count) const {
  if (maps_.size() == 1 || count == 0) return largestKeys(maps_.front(), count);
  std::vector<Tally> waiting = census();
  const auto hasFewer = [](const Tally& a, const Tally& b) { return a.mostTokens() < b.mostTokens(); };
  std::make_heap(waiting.begin(), waiting.end(), hasFewer);
  std::vector<RankedKey> best;  // a heap, with the last of them in front
  const auto isBefore = [](const RankedKey& a, const RankedKey& b) { return a.isBefore(b); };
  for (; !waiting.empty(); waiting.pop_back()) {
    std::pop_heap(waiting.begin(), waiting.end(), hasFewer);
    const Tally& next = waiting.back();
    if (best.size() == count && ceilingOf(parameters(), next.mostTokens()) < best.front().estimate) break;
    HeapSketch total(parameters());
    collect(next.key(), *total);
    best.push_back({next.key(), total->estimate()});
    std::push_heap(best.begin(), best.end(), isBefore);
    if (best.size() <= count) continue;
    std::pop_heap(best.begin(), best.end(), isBefore);
    best.pop_back();
  }
  std::sort_heap(best.begin(), best.end(), isBefore);
  return best;
}

// Tokens are first sorted by key, so that each record is made once, at its full size, while it is in the
// cache.
void MapStack::unite(Allocator& allocator) const {
  const uint64_t salt = maps_.front().salt();
  if (const SketchMap* const only = maps_.data(); maps_.size() == 1)
    return SketchMap::createFor({&only, 1}, parameters(), salt, allocator).adopt(*only);

  std::vector<uint32_t> owners;
  const std::vector<Tally> tallies = census(&owners);
  std::vector<uint64_t> ends(tallies.size() + 1);
  for (size_t i = 0; i < tallies.size(); ++i) ends[i + 1] = ends[i] + tallies[i].tokens;
  std::vector<Token> tokens(ends.back());
  std::vector<SketchMap::Entry> dense;
  auto owner = owners.begin();
  for (const SketchMap& map : maps_) {
    map.forEach([&](const SketchMap::Entry& entry) {
      uint64_t& end = ends[*owner++];
      if (entry.sketch.isDense()) dense.push_back(entry);
      TokenTable::visitGathered(entry.sketch.tokens, [&](Token token) { tokens[end++] = token; });
    });
  }
  const auto tokensOf = [&](size_t i) {
    return std::span<const Token>(tokens).subspan(ends[i] - tallies[i].tokens, tallies[i].tokens);
  };

  std::vector<uint64_t> counts(tallies.size());
  std::vector<Token> scratch;
  uint64_t bytes = 0;
  for (size_t i = 0; i < tallies.size(); ++i) {
    counts[i] = tallies[i].hasDense ? UINT64_MAX : countDistinct(parameters(), tokensOf(i), scratch);
    bytes += SketchMap::recordBytes(parameters(), tallies[i].key(), counts[i]);
  }
  SketchMap total = SketchMap::createFor(tallies.size(), bytes, parameters(), salt, allocator);
  for (size_t i = 0; i < tallies.size(); ++i) total.fill(tallies[i].key(), counts[i], tokensOf(i));
  for (const SketchMap::Entry& entry : dense) total.merge(entry.key, entry.sketch);
}

}  // namespace nuniq

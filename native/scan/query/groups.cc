#include "scan/query/groups.h"

namespace nuniq {

namespace {

class GivenMemory final : public Allocator {
 public:
  explicit GivenMemory(MutableBytes memory) : memory_(memory) {}

  Storage replace(size_t privateSize, size_t /*denseSize*/) override {
    if (privateSize != memory_.size())
      throw Error(ErrorCode::InvalidValue, "the memory does not fit the groups");
    return {memory_, {}};
  }

 private:
  MutableBytes memory_;
};

// Without a branch on which is less, which would mispredict.
std::vector<Token> unionOfSorted(std::span<const Token> a, std::span<const Token> b) {
  std::vector<Token> all(a.size() + b.size());
  size_t i = 0;
  size_t j = 0;
  auto next = all.begin();
  while (i < a.size() && j < b.size()) {
    const Token x = a[i];
    const Token y = b[j];
    *next++ = std::min(x, y);
    i += static_cast<size_t>(x <= y);
    j += static_cast<size_t>(y <= x);
  }
  all.erase(std::ranges::copy(b.subspan(j), std::ranges::copy(a.subspan(i), next).out).out, all.end());
  return all;
}

}  // namespace

template <class Change>
void Groups::change(size_t partition, const Change& apply) {
  Guarded& guarded = partitions_[partition];
  const std::lock_guard lock(guarded.mutex);
  if (!guarded.partition) guarded.partition = std::make_unique<Partition>(parameters_, query_->salt);
  SketchMap& map = guarded.partition->map;
  const uint64_t keys = map.size();
  const uint64_t bytes = map.liveBytes();
  apply(map);
  if ((keyCount_ += map.size() - keys) > query_->maxGroups) {
    throw Error(ErrorCode::Limit, "there are more than " + std::to_string(query_->maxGroups) +
                                      " groups; raise maxGroups (--max-groups) if that is meant");
  }
  SketchMap::checkSize(liveBytes_ += map.liveBytes() - bytes);
}

void Groups::insert(size_t partition, std::span<const SketchMap::KeyedToken> entries,
                    std::vector<uint32_t>* dense) {
  change(partition, [&](SketchMap& map) { map.insert(entries, dense); });
}

void Groups::merge(std::string_view key, const SketchView& sketch) {
  const size_t partition = partitionOf(SketchMap::tagOf(key, query_->salt));
  change(partition, [&](SketchMap& map) {
    const std::optional<SketchView> known = map.find(key);
    if (sketch.tokens.size() < parameters_.tokenLimit() / 16 || sketch.standsForRegisters ||
        (known && known->isDense()))
      return map.merge(key, sketch);
    if (!known) map.merge(key, {parameters_, {}, {}});
    auto& waiting = partitions_[partition].partition->waiting;
    const auto entry = waiting.try_emplace(std::string(key)).first;
    entry->second = unionOfSorted(entry->second, sketch.tokens);
    if (entry->second.size() <= parameters_.tokenLimit()) return;
    map.merge(key, {parameters_, {}, entry->second});
    waiting.erase(entry);
  });
}

void Groups::finish() {
  for (size_t partition = 0; partition < kPartitions; ++partition) {
    if (!partitions_[partition].partition) continue;
    auto& waiting = partitions_[partition].partition->waiting;
    for (auto entry = waiting.begin(); entry != waiting.end(); entry = waiting.erase(entry))
      change(partition, [&](SketchMap& map) { map.merge(entry->first, {parameters_, {}, entry->second}); });
  }
}

std::vector<const SketchMap*> Groups::maps() const {
  std::vector<const SketchMap*> all;
  for (const Guarded& guarded : partitions_) {
    if (guarded.partition) all.push_back(&guarded.partition->map);
  }
  return all;
}

void Groups::moveInto(MutableBytes memory) {
  preferHugePages(memory);
  GivenMemory allocator(memory);
  SketchMap whole = SketchMap::createFor(maps(), parameters_, query_->salt, allocator);
  // Freed one by one, so that the groups are never in memory twice.
  for (Guarded& guarded : partitions_) {
    if (guarded.partition) whole.adopt(guarded.partition->map);
    guarded.partition.reset();
  }
}

}  // namespace nuniq

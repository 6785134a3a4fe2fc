#include "map/sketch_map.h"

#include "base/limits.h"
#include "base/page_allocator.h"

namespace nuniq {

namespace {

constexpr uint64_t roundUp(uint64_t bytes) { return (bytes + 3) / 4 * 4; }
constexpr uint32_t kFirstSlotCount = 16;
constexpr uint64_t kFirstRecordBytes = 512;
// The slots and keys of so many stay in the cache.
constexpr uint32_t kCachedKeys = 2048;

// Small tables double, to spare memory, and so do those of a page or more. Between, they grow faster, to
// spare moves.
size_t slotsAfter(const Parameters& parameters, size_t slots) {
  return std::min(slots * (slots < 64 || slots >= 1024 ? 2 : 4),
                  TokenTable::slotsFor(parameters.tokenLimit()));
}

size_t slotsToHold(const Parameters& parameters, uint64_t tokens) {
  return tokens > parameters.tokenLimit() ? 0 : TokenTable::slotsFor(tokens);
}

// Keys, and bytes in records.
std::pair<uint64_t, uint64_t> totalsOf(std::span<const SketchMap* const> parts) {
  std::pair<uint64_t, uint64_t> totals;
  for (const SketchMap* part : parts) {
    totals.first += part->size();
    totals.second += part->liveBytes();
  }
  return totals;
}

}  // namespace

// Followed by the key, then by a token table or the registers.
struct SketchMap::Record {
  uint32_t tag;
  uint32_t keyBytes : 31;
  uint32_t dead : 1;
  uint32_t tokenCount;
  uint32_t tokenSlots;  // zero when dense

  static uint64_t sizeFor(const Parameters& parameters, size_t keyBytes, size_t tokenSlots) {
    return sizeof(Record) + roundUp(keyBytes) +
           (tokenSlots == 0 ? parameters.registerCount() : tokenSlots * sizeof(Token));
  }

  uint64_t size(const Parameters& parameters) const { return sizeFor(parameters, keyBytes, tokenSlots); }
  bool isDense() const { return tokenSlots == 0; }
  std::string_view key() const { return {reinterpret_cast<const char*>(this + 1), keyBytes}; }
  uint8_t* payload() { return reinterpret_cast<uint8_t*>(this + 1) + roundUp(keyBytes); }
  std::span<Token> tokens() { return {reinterpret_cast<Token*>(payload()), tokenSlots}; }
  MutableBytes registers(const Parameters& parameters) {
    return {payload(), isDense() ? parameters.registerCount() : 0};
  }
  SketchView view(const Parameters& parameters) { return {parameters, registers(parameters), tokens()}; }
};

SketchMap::SketchMap(Storage storage, Allocator& allocator)
    : block_(storage.privateBytes), state_(reinterpret_cast<State*>(block_.data())), allocator_(&allocator) {
  if (block_.size() < sizeof(State) || !parameters().isValid() || state_->end > block_.size() ||
      !std::has_single_bit(state_->slotCount) ||
      sizeof(State) + state_->slotCount * sizeof(Slot) > state_->end) {
    throw Error(ErrorCode::InvalidValue, "not the storage of a SketchMap");
  }
}

SketchMap SketchMap::create(const Parameters& parameters, uint64_t salt, Allocator& allocator) {
  return createFor(0, kFirstRecordBytes, parameters, salt, allocator);
}

uint32_t SketchMap::slotCountFor(uint64_t keys) {
  return std::max(kFirstSlotCount, std::bit_ceil(static_cast<uint32_t>(2 * (keys + 1))));
}

void SketchMap::checkSize(uint64_t bytes) {
  if (bytes <= kMaxBytes) return;
  throw Error(ErrorCode::Limit, "a SketchMap holds at most 4 GiB; lower the precision or split the keys");
}

uint64_t SketchMap::blockBytes(uint64_t keys, uint64_t bytes) {
  checkSize(bytes);
  bytes += sizeof(State) + uint64_t{slotCountFor(keys)} * sizeof(Slot);
  checkSize(bytes);
  return bytes;
}

uint64_t SketchMap::recordBytes(const Parameters& parameters, std::string_view key, uint64_t tokens) {
  return Record::sizeFor(parameters, key.size(), slotsToHold(parameters, tokens));
}

uint64_t SketchMap::bytesFor(std::span<const SketchMap* const> parts) {
  const auto [keys, bytes] = totalsOf(parts);
  return blockBytes(keys, bytes);
}

SketchMap SketchMap::createFor(std::span<const SketchMap* const> parts, const Parameters& parameters,
                               uint64_t salt, Allocator& allocator) {
  const auto [keys, bytes] = totalsOf(parts);
  return createFor(keys, bytes, parameters, salt, allocator);
}

SketchMap SketchMap::createFor(uint64_t keys, uint64_t bytes, const Parameters& parameters, uint64_t salt,
                               Allocator& allocator) {
  const Storage storage = allocator.replace(blockBytes(keys, bytes), 0);
  const uint32_t slotCount = slotCountFor(keys);
  new (storage.privateBytes.data()) State{.parameters = parameters,
                                          .salt = salt,
                                          .end = sizeof(State) + uint64_t{slotCount} * sizeof(Slot),
                                          .slotCount = slotCount};
  touchPages(storage.privateBytes.subspan(sizeof(State), slotCount * sizeof(Slot)));
  return {storage, allocator};
}

SketchMap::Record& SketchMap::recordAt(uint64_t offset) const {
  return *reinterpret_cast<Record*>(block_.data() + offset);
}

SketchMap::Entry SketchMap::entryOf(Record& record) const {
  const auto place = static_cast<uint32_t>(reinterpret_cast<uint8_t*>(&record) - block_.data());
  return {record.key(), record.view(parameters()), record.tokenCount, place};
}

template <class Visit>
void SketchMap::forEachRecord(const Visit& visit) const {
  for (uint64_t offset = sizeof(State) + state_->slotCount * sizeof(Slot); offset < state_->end;) {
    Record& record = recordAt(offset);
    if (record.dead == 0) visit(record);
    offset += record.size(parameters());
  }
}

// The key's slot, or the free one where it belongs.
SketchMap::Slot& SketchMap::lookUp(std::string_view key, uint32_t tag) const {
  for (uint32_t position = tag;; ++position) {
    Slot& slot = slots()[position & (state_->slotCount - 1)];
    if (slot.offset == 0 || (slot.tag == tag && isSameText(recordAt(slot.offset).key(), key))) return slot;
  }
}

NUNIQ_NOINLINE void SketchMap::rebuild(uint64_t extraBytes) {
  const uint32_t slotCount = slotCountFor(state_->keyCount);
  const uint64_t indexEnd = sizeof(State) + uint64_t{slotCount} * sizeof(Slot);
  const uint64_t needed = state_->liveBytes + extraBytes;
  // Refusing a little early keeps a nearly full map from being copied on every change.
  checkSize(indexEnd + needed + needed / 16);
  // Every rebuild faults in new pages. Spare ones are never touched, but a garbage collector counts them.
  const uint64_t spare =
      std::max(needed / 2, std::min<uint64_t>({4 * needed, 2 * needed + (1 << 20), 32 << 20}));
  const Storage storage = allocator_->replace(std::min(indexEnd + needed + spare, kMaxBytes), 0);
  preferHugePages(storage.privateBytes);
  const SketchMap old = *this;
  block_ = storage.privateBytes;
  state_ = new (block_.data()) State(*old.state_);
  state_->slotCount = slotCount;
  state_->end = indexEnd;
  state_->keyCount = 0;
  state_->liveBytes = 0;
  touchPages(block_.first(indexEnd).subspan(sizeof(State)));
  adopt(old);
  allocator_->releaseOld();
}

void SketchMap::empty() {
  std::fill(block_.data() + sizeof(State), block_.data() + state_->end, 0);
  state_->end = sizeof(State) + state_->slotCount * sizeof(Slot);
  state_->keyCount = 0;
  state_->liveBytes = 0;
}

void SketchMap::adopt(const SketchMap& part) {
  part.forEachRecord([&](const Record& record) {
    std::memcpy(block_.data() + state_->end, &record, record.size(parameters()));
    lookUp(record.key(), record.tag) = {record.tag, static_cast<uint32_t>(state_->end)};
    state_->end += record.size(parameters());
  });
  state_->keyCount += part.state_->keyCount;
  state_->liveBytes += part.state_->liveBytes;
}

// There must be room.
uint32_t SketchMap::append(std::string_view key, uint32_t tag, size_t tokenSlots) {
  const auto offset = static_cast<uint32_t>(state_->end);
  Record& record = recordAt(offset);
  record = {tag, static_cast<uint32_t>(key.size()), 0, 0, static_cast<uint32_t>(tokenSlots)};
  std::copy(key.begin(), key.end(), reinterpret_cast<char*>(&record + 1));
  touchPages({record.payload(), block_.data() + offset + record.size(parameters())});
  state_->end += record.size(parameters());
  state_->liveBytes += record.size(parameters());
  return offset;
}

void SketchMap::fill(std::string_view key, uint64_t distinct, std::span<const Token> tokens) {
  const uint32_t tag = tagOf(key);
  Slot& slot = lookUp(key, tag);
  slot = {tag, append(key, tag, slotsToHold(parameters(), distinct))};
  ++state_->keyCount;
  absorbAt(&slot, {parameters(), {}, tokens});
}

SketchMap::Slot* SketchMap::slotFor(std::string_view key, uint32_t tag) {
  Slot* slot = &lookUp(key, tag);
  if (slot->offset != 0) return slot;
  checkKeySize(key.size());
  const uint64_t bytes = Record::sizeFor(parameters(), key.size(), TokenTable::kMinSlots);
  if (state_->end + bytes > block_.size() || state_->keyCount >= state_->slotCount / 4 * 3) {
    rebuild(bytes);
    slot = &lookUp(key, tag);
  }
  *slot = {tag, append(key, tag, TokenTable::kMinSlots)};
  ++state_->keyCount;
  return slot;
}

// Moves a sparse record to a larger table, or with no slots to registers. Returns its slot.
NUNIQ_NOINLINE SketchMap::Slot* SketchMap::resize(Slot* slot, size_t tokenSlots) {
  const uint64_t bytes = Record::sizeFor(parameters(), recordAt(slot->offset).keyBytes, tokenSlots);
  if (state_->end + bytes > block_.size()) {
    const std::string key(recordAt(slot->offset).key());
    rebuild(bytes);
    slot = &lookUp(key, tagOf(key));
  }
  Record& old = recordAt(slot->offset);
  slot->offset = append(old.key(), old.tag, tokenSlots);
  Record& record = recordAt(slot->offset);
  record.tokenCount = old.tokenCount;
  if (record.isDense()) {
    absorb(parameters(), record.registers(parameters()), old.view(parameters()));
  } else {
    TokenTable(record.tokens(), parameters().precision).addAll(old.tokens());
  }
  old.dead = 1;
  state_->liveBytes -= old.size(parameters());
  return slot;
}

SketchMap::Slot* SketchMap::insertToken(Slot* slot, Token token) {
  for (;;) {
    Record& record = recordAt(slot->offset);
    if (record.isDense()) {
      hitCell(parameters().isUltra(), record.payload(), parameters().cellOf(token));
      return slot;
    }
    Token& place = TokenTable(record.tokens(), parameters().precision).find(token);
    if (place == token) return slot;
    if (record.tokenCount < TokenTable::capacityOf(record.tokenSlots)) {
      place = token;
      ++record.tokenCount;
      return slot;
    }
    // The limit is a power of two from 16 up, so a table fills exactly when it is reached.
    slot = resize(slot, record.tokenCount == parameters().tokenLimit()
                            ? 0
                            : slotsAfter(parameters(), record.tokenSlots));
  }
}

NUNIQ_FLATTEN void SketchMap::insert(std::span<const std::string_view> keys, const uint64_t* hashes) {
  const Parameters parameters = state_->parameters;
  const uint64_t salt = state_->salt;
  std::array<KeyedToken, kGroup> entries;
  for (size_t first = 0; first < keys.size(); first += kGroup) {
    const size_t count = std::min(kGroup, keys.size() - first);
    for (size_t i = 0; i < count; ++i)
      entries[i] = {keys[first + i], tagOf(keys[first + i], salt), parameters.tokenOf(hashes[first + i])};
    insertGroup({entries.data(), count});
  }
}

void SketchMap::insert(std::span<const KeyedToken> entries, std::vector<uint32_t>* dense) {
  for (size_t first = 0; first < entries.size(); first += kGroup) {
    uint32_t bits = insertGroup(entries.subspan(first, std::min(kGroup, entries.size() - first)));
    for (; dense != nullptr && bits != 0; bits &= bits - 1)
      dense->push_back(static_cast<uint32_t>(first + std::countr_zero(bits)));
  }
}

// A large map misses the cache at a key's slot, its record, and its register or token. Each pass asks
// for one of those for the whole group, so that the waits overlap.
NUNIQ_FLATTEN NUNIQ_NOINLINE uint32_t SketchMap::insertGroup(std::span<const KeyedToken> entries) {
  const Parameters parameters = state_->parameters;
  const uint32_t mask = state_->slotCount - 1;
  const auto uncached = state_->keyCount > kCachedKeys ? entries : entries.first(0);
  for (const KeyedToken& entry : uncached) prefetch(&slots()[entry.tag & mask]);
  for (const KeyedToken& entry : uncached) {
    uint32_t position = entry.tag & mask;
    while (slots()[position].tag != entry.tag && slots()[position].offset != 0)
      position = (position + 1) & mask;
    const uint64_t offset = slots()[position].offset;
    prefetch(block_.data() + offset);
    prefetch(block_.data() + std::min<uint64_t>(offset + 40, block_.size()));
  }
  std::array<Slot*, kGroup> found;
  for (size_t i = 0; i < entries.size(); ++i) {
    found[i] = &lookUp(entries[i].key, entries[i].tag);
    if (found[i]->offset == 0) {
      found[i] = nullptr;
    } else if (Record& record = recordAt(found[i]->offset); record.isDense()) {
      prefetch(record.payload() + indexOf(parameters.cellOf(entries[i].token)));
    } else {
      TokenTable(record.tokens(), parameters.precision).prefetchFor(entries[i].token);
    }
  }
  uint32_t dense = 0;
  const State* const before = state_;
  bool hasMoved = false;
  for (size_t i = 0; i < entries.size(); ++i) {
    // A full block is replaced, and its slots with it.
    hasMoved = hasMoved || state_ != before;
    Slot* const slot = found[i] == nullptr || hasMoved ? slotFor(entries[i].key, entries[i].tag) : found[i];
    hasMoved = hasMoved || state_ != before;
    dense |= static_cast<uint32_t>(recordAt(slot->offset).isDense()) << i;
    if (entries[i].token != 0) insertToken(slot, entries[i].token);
  }
  return dense;
}

void SketchMap::merge(std::string_view key, const SketchView& source) {
  Slot* slot = slotFor(key, tagOf(key));
  if (const Record& record = recordAt(slot->offset); !record.isDense()) {
    // The union has at least the source's tokens, so its table moves there in one step.
    const bool mayJoin =
        parameters().hasShortTokens() && parameters().precision != source.parameters.precision;
    const auto incoming =
        mayJoin ? 0 : std::ranges::count_if(source.tokens, [](Token token) { return token != 0; });
    const size_t slots =
        source.isDense() || source.standsForRegisters ? 0 : slotsToHold(parameters(), incoming);
    if (slots == 0 || slots > record.tokenSlots) slot = resize(slot, slots);
  }
  absorbAt(slot, source);
}

void SketchMap::absorbAt(Slot* slot, const SketchView& source) {
  const bool isMerged =
      !recordAt(slot->offset).isDense() && TokenTable::visitScattered(source.tokens, [&](Token token) {
        slot = insertToken(slot, parameters().adopted(token));
        return !recordAt(slot->offset).isDense();
      });
  if (!isMerged) absorb(parameters(), recordAt(slot->offset).registers(parameters()), source);
}

void SketchMap::merge(const SketchMap& other) {
  if (other.state_ == state_) return;
  other.forEach([this](const Entry& entry) { merge(entry.key, entry.sketch); });
}

bool SketchMap::erase(std::string_view key) {
  Slot* hole = &lookUp(key, tagOf(key));
  if (hole->offset == 0) return false;
  recordAt(hole->offset).dead = 1;
  state_->liveBytes -= recordAt(hole->offset).size(parameters());
  --state_->keyCount;
  // Closes the gap, so that later keys of the same probe run stay reachable.
  const uint32_t mask = state_->slotCount - 1;
  auto gap = static_cast<uint32_t>(hole - slots());
  for (uint32_t next = (gap + 1) & mask; slots()[next].offset != 0; next = (next + 1) & mask) {
    if (((next - slots()[next].tag) & mask) < ((next - gap) & mask)) continue;
    slots()[gap] = slots()[next];
    gap = next;
  }
  slots()[gap] = {};
  return true;
}

std::optional<SketchView> SketchMap::find(std::string_view key) const {
  const Slot& slot = lookUp(key, tagOf(key));
  if (slot.offset == 0) return std::nullopt;
  return recordAt(slot.offset).view(parameters());
}

void SketchMap::forEach(const std::function<void(const Entry&)>& visit) const {
  forEachRecord([&](Record& record) { visit(entryOf(record)); });
}

void SketchMap::forEachSorted(const std::function<void(const Entry&)>& visit) const {
  std::vector<Record*> records;
  records.reserve(size());
  forEachRecord([&](Record& record) { records.push_back(&record); });
  std::sort(records.begin(), records.end(),
            [](const Record* a, const Record* b) { return a->key() < b->key(); });
  for (Record* record : records) visit(entryOf(*record));
}

size_t keyBytesOf(const SketchMap& map) {
  size_t bytes = 0;
  map.forEach([&](const SketchMap::Entry& entry) { bytes += entry.key.size(); });
  return bytes;
}

SketchMap::Entry SketchMap::at(uint32_t place) const {
  if (place % alignof(Record) != 0 || place + sizeof(Record) > state_->end || recordAt(place).dead != 0 ||
      place + recordAt(place).size(parameters()) > state_->end)
    throw Error(ErrorCode::InvalidValue, "the map has changed");
  return entryOf(recordAt(place));
}

void SketchMap::prefetchAt(std::span<const uint32_t> places) const {
  for (const uint64_t place : places) {
    for (const uint64_t offset : {place, place + 64}) prefetch(block_.data() + std::min(offset, state_->end));
  }
}

}  // namespace nuniq

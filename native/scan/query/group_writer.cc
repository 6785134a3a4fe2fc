#include "scan/query/group_writer.h"

namespace nuniq {

// The key's slot, or the free one where it belongs.
inline GroupWriter::OwnSlot& GroupWriter::slotFor(const char* key, const KeyPrint& print) {
  for (size_t position = print.tag;; ++position) {
    OwnSlot& slot = ownSlots_[position & (ownSlots_.size() - 1)];
    if (slot.registers == nullptr) return slot;
    if (slot.print.matches(print) &&
        (print.size <= KeyPrint::kShort || std::memcmp(slot.key, key, print.size) == 0))
      return slot;
  }
}

inline void GroupWriter::wait(std::string_view key, uint32_t tag, Token token) {
  Waiting& waiting = waiting_[Groups::partitionOf(tag)];
  const size_t bytes = sizeof(EntryHeader) + key.size();
  if (waiting.size + bytes > waiting.bytes.size()) [[unlikely]] {
    if (waiting.size + bytes > kPartitionBytes) apply(Groups::partitionOf(tag));
    const size_t before = waiting.bytes.size();
    waiting.bytes.resize(std::max({before, waiting.size + bytes, std::min(2 * before, kPartitionBytes)}));
    budget_->waitingBytes += waiting.bytes.size() - before;
  }
  char* const out = waiting.bytes.data() + waiting.size;
  store(out, EntryHeader{tag, token, static_cast<uint32_t>(key.size())});
  std::copy(key.begin(), key.end(), out + sizeof(EntryHeader));
  waiting.size += bytes;
}

inline uint8_t* GroupWriter::registersOrWait(std::string_view key, const KeyPrint& print, Token token) {
  uint8_t* const registers = ownSlots_.empty() ? nullptr : slotFor(key.data(), print).registers;
  if (registers == nullptr) wait(key, print.tag, token);
  return registers;
}

template <class RegistersOf>
void GroupWriter::addWith(std::span<const Token> tokens, const uint16_t* rows,
                          const RegistersOf& registersOf) {
  const Parameters parameters = query_->parameters;
  std::array<uint8_t*, RowBlock::kMaxRows> targets;
  std::array<uint8_t, RowBlock::kMaxRows> levels;
  size_t hits = 0;
  for (size_t i = 0; i < tokens.size(); ++i) {
    uint8_t* const registers = registersOf(rows == nullptr ? i : rows[i], tokens[i]);
    if (registers != nullptr && tokens[i] != 0) {
      const Cell cell = parameters.cellOf(tokens[i]);
      prefetch(targets[hits] = registers + indexOf(cell));
      levels[hits++] = static_cast<uint8_t>(levelOf(cell));
    }
  }
  for (size_t i = 0; i < hits; ++i) *targets[i] = afterHit(parameters.isUltra(), *targets[i], levels[i]);
}

void GroupWriter::add(std::span<const Token> tokens, const uint16_t* rows, Column& keys,
                      const KeyPrint* prints) {
  if (keys.form == Column::Form::Text) {
    return addWith(tokens, rows, [this, prints, texts = keys.texts()](size_t row, Token token) {
      return registersOrWait(texts[row], prints[row], token);
    });
  }
  addWith(tokens, rows,
          [this, &keys, own = ownByCode_.of(*keys.dictionary), known = printsByCode_.of(*keys.dictionary),
           codes = keys.codes.data()](size_t row, Token token) {
            if (own[codes[row]] != nullptr) [[likely]]
              return own[codes[row]];
            const std::string_view key = keys.dictionary->entries[codes[row]];
            KeyPrint& print = known[codes[row]];
            if (print.size == 0) print = printOf(key, query_->salt);
            return own[codes[row]] = registersOrWait(key, print, token);
          });
}

void GroupWriter::apply(size_t partition) {
  Waiting& waiting = waiting_[partition];
  if (waiting.size == 0) return;
  std::array<SketchMap::KeyedToken, kPartitionBytes / sizeof(EntryHeader)> entries;
  size_t count = 0;
  for (size_t at = 0, end = std::exchange(waiting.size, 0); at < end;) {
    const auto header = load<EntryHeader>(&waiting.bytes[at]);
    entries[count++] = {
        {waiting.bytes.data() + at + sizeof header, header.keyBytes}, header.tag, header.token};
    at += sizeof header + header.keyBytes;
  }
  const size_t registerCount = query_->parameters.registerCount();
  const auto hasRoom = [&] { return budget_->ownBytes + registerCount <= kMaxOwnBytes; };
  std::vector<uint32_t> dense;
  groups_->insert(partition, {entries.data(), count}, hasRoom() ? &dense : nullptr);
  for (size_t i = 0; i < dense.size() && hasRoom(); ++i) adoptKey(entries[dense[i]].key);
}

void GroupWriter::adoptKey(std::string_view key) {
  // Sparse, because a probe that goes on is a mispredicted branch.
  if (8 * own_.size() >= ownSlots_.size()) {
    const std::vector<OwnSlot> old =
        std::exchange(ownSlots_, std::vector<OwnSlot>(std::max<size_t>(64, 2 * ownSlots_.size())));
    for (const OwnSlot& slot : old) {
      if (slot.registers != nullptr) slotFor(slot.key, slot.print) = slot;
    }
  }
  const KeyPrint print = printOf(key, query_->salt);
  OwnSlot& slot = slotFor(key.data(), print);
  if (slot.registers != nullptr) return;
  own_.push_back(
      std::make_unique<Own>(Own{std::string(key), std::vector<uint8_t>(query_->parameters.registerCount())}));
  slot = {print, own_.back()->key.data(), own_.back()->registers.data()};
  budget_->ownBytes += own_.back()->registers.size() + key.size() + 16 * sizeof(OwnSlot);
}

void GroupWriter::flush() {
  for (size_t partition = 0; partition < waiting_.size(); ++partition) {
    apply(partition);
    budget_->waitingBytes -= waiting_[partition].bytes.size();
    waiting_[partition] = {};
  }
}

void GroupWriter::finish() {
  flush();
  for (const auto& own : own_) groups_->merge(own->key, {query_->parameters, own->registers, {}});
  own_.clear();
  ownSlots_.clear();
  ownByCode_ = {};
}

}  // namespace nuniq

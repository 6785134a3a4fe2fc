#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "base/storage.h"
#include "base/xxh3.h"
#include "registers/token_table.h"

namespace nuniq {

// What is quick to compare of a key. Equal prints are equal keys if they are short.
struct KeyPrint {
  static constexpr size_t kShort = 16;

  std::array<uint64_t, 2> words;
  uint32_t size;
  uint32_t tag;

  bool matches(const KeyPrint& other) const {
    return ((words[0] ^ other.words[0]) | (words[1] ^ other.words[1]) | (size ^ other.size)) == 0;
  }
};

inline KeyPrint printOf(std::string_view key, uint64_t salt) {
  const auto size = static_cast<uint32_t>(key.size());
  if (key.size() > KeyPrint::kShort) {
    const uint64_t hash = xxh3(key, salt);
    return {{hash, 0}, size, static_cast<uint32_t>(hash)};
  }
  // XXH3 itself would branch on lengths that are equally common.
  const auto words = wordsOfShort(key);
  return {words, size,
          static_cast<uint32_t>(xxh3({reinterpret_cast<const char*>(&words), sizeof words}, salt + size))};
}

// A sketch per key, in one block of the host's memory:  State, index, records.
//
// Records are appended, and one that grows moves to the end. When the block is full the live
// records are copied to a new one, so there is no free list and no per-key allocation.
class SketchMap {
 public:
  static constexpr uint64_t kMaxBytes = (uint64_t{1} << 32) - 8;

  struct Entry {
    std::string_view key;
    SketchView sketch;
    uint32_t tokenCount;  // if it is sparse
    uint32_t place;       // lasts as long as the views, and is smaller to keep
  };

  struct KeyedToken {
    std::string_view key;
    uint32_t tag;  // from `tagOf`
    Token token;   // zero only makes sure that the key exists
  };

  SketchMap(Storage storage, Allocator& allocator);
  // `salt` seeds the index, so that outsiders cannot choose colliding keys. It affects no result.
  static SketchMap create(const Parameters& parameters, uint64_t salt, Allocator& allocator);

  // Room for exactly the keys of `parts`, which must have none in common, and this salt. See `adopt`.
  static SketchMap createFor(std::span<const SketchMap* const> parts, const Parameters& parameters,
                             uint64_t salt, Allocator& allocator);
  // Room for exactly so many keys, whose `recordBytes` add up to `bytes`. See `fill`.
  static SketchMap createFor(uint64_t keys, uint64_t bytes, const Parameters& parameters, uint64_t salt,
                             Allocator& allocator);
  static uint64_t recordBytes(const Parameters& parameters, std::string_view key, uint64_t tokens);
  static uint64_t bytesFor(std::span<const SketchMap* const> parts);
  static uint32_t tagOf(std::string_view key, uint64_t salt) { return printOf(key, salt).tag; }
  static void checkSize(uint64_t bytes);

  const Parameters& parameters() const { return state_->parameters; }
  uint64_t salt() const { return state_->salt; }
  size_t size() const { return state_->keyCount; }
  uint64_t liveBytes() const { return state_->liveBytes; }

  void insert(std::span<const std::string_view> keys, const uint64_t* hashes);
  // Adds the position of each entry whose sketch was already dense to `dense`, if that is given.
  void insert(std::span<const KeyedToken> entries, std::vector<uint32_t>* dense = nullptr);
  // Copies the records of one of the parts that this map was created for, as they are.
  void adopt(const SketchMap& part);
  // Creates a key that this map was created for, in the form that so many distinct tokens need. `tokens` may
  // repeat.
  void fill(std::string_view key, uint64_t distinct, std::span<const Token> tokens);
  // Creates the key if it is new, even if `source` is empty. No token may come twice in that.
  void merge(std::string_view key, const SketchView& source);
  void merge(const SketchMap& other);
  bool erase(std::string_view key);
  // Removes all keys, and keeps their room.
  void empty();

  // Views last until the next change.
  std::optional<SketchView> find(std::string_view key) const;
  Entry at(uint32_t place) const;
  // So that `at` need not wait for memory.
  void prefetchAt(std::span<const uint32_t> places) const;
  void forEach(const std::function<void(const Entry&)>& visit) const;
  // In the order of the keys' bytes.
  void forEachSorted(const std::function<void(const Entry&)>& visit) const;

 private:
  struct State {
    Parameters parameters;
    uint64_t salt = 0;
    uint64_t end = 0;        // of the last record
    uint64_t liveBytes = 0;  // in records
    uint32_t keyCount = 0;
    uint32_t slotCount = 0;
  };

  struct Slot {
    uint32_t tag;
    uint32_t offset;  // of the record; zero marks a free slot
  };

  struct Record;

  static constexpr size_t kGroup = 32;

  uint32_t tagOf(std::string_view key) const { return tagOf(key, state_->salt); }
  static uint32_t slotCountFor(uint64_t keys);
  static uint64_t blockBytes(uint64_t keys, uint64_t bytes);
  Slot* slots() const { return reinterpret_cast<Slot*>(state_ + 1); }
  Record& recordAt(uint64_t offset) const;
  Entry entryOf(Record& record) const;
  Slot& lookUp(std::string_view key, uint32_t tag) const;
  Slot* slotFor(std::string_view key, uint32_t tag);
  Slot* resize(Slot* slot, size_t tokenSlots);
  void absorbAt(Slot* slot, const SketchView& source);
  Slot* insertToken(Slot* slot, Token token);
  // Returns a bit for each entry whose sketch was dense.
  uint32_t insertGroup(std::span<const KeyedToken> entries);
  uint32_t append(std::string_view key, uint32_t tag, size_t tokenSlots);
  void rebuild(uint64_t extraBytes);
  template <class Visit>
  void forEachRecord(const Visit& visit) const;

  MutableBytes block_;
  State* state_;
  Allocator* allocator_;
};

// Of all keys together.
size_t keyBytesOf(const SketchMap& map);

}  // namespace nuniq

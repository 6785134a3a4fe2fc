#pragma once

#include "scan/query/groups.h"
#include "scan/rows/row_block.h"

namespace nuniq {

// What all of a lane's writers may hold together.
struct WriterBudget {
  size_t waitingBytes = 0;
  size_t ownBytes = 0;
};

// One lane's way into a column's groups. Entries wait for their partition until there are enough to be
// worth its lock. The busiest keys would make lanes queue there, so they get registers of the lane's own.
class GroupWriter {
 public:
  static constexpr size_t kMaxWaitingBytes = size_t{4} << 20;

  GroupWriter(const Query& query, Groups& groups, WriterBudget& budget)
      : query_(&query), groups_(&groups), budget_(&budget) {}

  // A zero token is a null. Unless `rows` says which key each is under, they are in the keys' order.
  // Keys that are text have `prints`.
  void add(std::span<const Token> tokens, const uint16_t* rows, Column& keys, const KeyPrint* prints);
  // Leaves nothing waiting.
  void flush();
  // Leaves nothing with this lane at all.
  void finish();

 private:
  static constexpr size_t kPartitionBytes = size_t{32} << 10;
  static constexpr size_t kMaxOwnBytes = size_t{8} << 20;

  struct EntryHeader {
    uint32_t tag;
    Token token;
    uint32_t keyBytes;
  };

  // Headers, each followed by its key.
  struct Waiting {
    std::vector<char> bytes;
    size_t size = 0;
  };

  // Only for a key whose shared sketch is dense, so that these registers cannot make a sparse one so.
  struct Own {
    std::string key;
    std::vector<uint8_t> registers;
  };

  struct OwnSlot {
    KeyPrint print{};
    const char* key = nullptr;
    uint8_t* registers = nullptr;
  };

  OwnSlot& slotFor(const char* key, const KeyPrint& print);
  // The key's own registers. If it has none, the token waits.
  uint8_t* registersOrWait(std::string_view key, const KeyPrint& print, Token token);
  template <class RegistersOf>
  void addWith(std::span<const Token> tokens, const uint16_t* rows, const RegistersOf& registersOf);
  void adoptKey(std::string_view key);
  void wait(std::string_view key, uint32_t tag, Token token);
  void apply(size_t partition);

  const Query* query_;
  Groups* groups_;
  WriterBudget* budget_;
  std::array<Waiting, Groups::kPartitions> waiting_;
  std::vector<std::unique_ptr<Own>> own_;
  std::vector<OwnSlot> ownSlots_;
  CodeFacts<uint8_t*> ownByCode_;
  CodeFacts<KeyPrint> printsByCode_;
};

}  // namespace nuniq

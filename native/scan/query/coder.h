#pragma once

#include "scan/rows/column.h"

namespace nuniq {

// A dictionary of texts that are made from numbers, so that each is made once.
class Coder {
 public:
  const Dictionary& dictionary() const { return dictionary_; }
  // It should then be cleared, at a time when none of its codes is in use.
  bool isFull() const { return dictionary_.entries.size() > kEnoughEntries || bytes_ > kEnoughBytes; }

  void clear() {
    dictionary_.clear();
    texts_.forget();
    bytes_ = 0;
    slots_.assign(kFirstSlots, {});
  }

  template <class Make>
  uint32_t codeOf(uint64_t number, const Make& make) {
    const uint32_t code = slotFor(number).code;
    return code != 0 ? code : remember(number, add(make()));
  }

  // Of a text that has no number.
  uint32_t add(std::string_view text) {
    dictionary_.entries.push_back(texts_.copy(text));
    dictionary_.longest = std::max(dictionary_.longest, text.size());
    bytes_ += text.size();
    return static_cast<uint32_t>(dictionary_.entries.size() - 1);
  }

 private:
  static constexpr size_t kFirstSlots = 256;
  static constexpr size_t kEnoughEntries = size_t{1} << 14;
  static constexpr size_t kEnoughBytes = size_t{4} << 20;

  struct Slot {
    uint64_t number = 0;
    uint32_t code = 0;
  };

  Slot& slotFor(uint64_t number) {
    for (size_t position = (number ^ number >> 29) * 0x9e3779b97f4a7c15 >> 40;; ++position) {
      Slot& slot = slots_[position & (slots_.size() - 1)];
      if (slot.number == number || slot.code == 0) return slot;
    }
  }

  uint32_t remember(uint64_t number, uint32_t code) {
    // Sparse, because a probe that goes on is a mispredicted branch.
    if (8 * size_t{code} > slots_.size()) {
      std::vector<Slot> old(4 * slots_.size());
      old.swap(slots_);
      for (const Slot& slot : old) {
        if (slot.code != 0) slotFor(slot.number) = slot;
      }
    }
    slotFor(number) = {number, code};
    return code;
  }

  Dictionary dictionary_;
  TextArena texts_;
  size_t bytes_ = 0;
  std::vector<Slot> slots_ = std::vector<Slot>(kFirstSlots);
};

}  // namespace nuniq

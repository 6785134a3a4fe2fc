#pragma once

#include "registers/view.h"

namespace nuniq {

// Remembers what was worked out for tiny sketches of one set of parameters. Their estimates and bounds depend
// only on how many tokens they have at each level, and among millions of them few differ in that.
template <class Value>
class SmallMemo {
 public:
  template <class Work>
  Value of(const SketchView& sketch, const Work& work) {
    if (sketch.isDense() || sketch.tokens.size() > kMostSlots) return work(sketch);
    // Four bits for the count at each level.
    uint64_t counts = 0;
    Token all = 0;
    for (const Token token : sketch.tokens) {
      counts += uint64_t{token != 0} << 4 * (token & 15);
      all |= token;
    }
    if (levelOf(all) > 15) return work(sketch);
    Slot& slot = slots_[counts * 0x9e3779b97f4a7c15 >> (64 - kSlotBits)];
    if (slot.counts != counts) slot = {counts, work(sketch)};
    return slot.value;
  }

 private:
  static constexpr size_t kMostSlots = 16;  // which are never all taken
  static constexpr int kSlotBits = 12;

  struct Slot {
    uint64_t counts = UINT64_MAX;
    Value value{};
  };

  std::array<Slot, size_t{1} << kSlotBits> slots_;
};

}  // namespace nuniq

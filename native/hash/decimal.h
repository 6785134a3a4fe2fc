// Integers as decimal text, eight digits at a time.
#pragma once

#include <string_view>

#include "base/bytes.h"

namespace nuniq {

class Decimal {
 public:
  void set(uint64_t magnitude, bool isNegative) {
    size_t end = digits_.size();
    uint64_t group = 0;
    do {
      end -= 8;
      group = digitsOf(magnitude % kGroupLimit);
      store(&digits_[end], group | 0x3030303030303030);
      magnitude /= kGroupLimit;
    } while (magnitude != 0);
    // The last digit stays, even if it is a zero.
    size_t start = end + std::countr_zero(group | uint64_t{1} << 56) / 8;
    if (isNegative) digits_[--start] = '-';
    start_ = static_cast<uint8_t>(start);
  }

  void setWord(int64_t word, bool isUnsigned) {
    const bool isNegative = !isUnsigned && word < 0;
    set(isNegative ? 0 - static_cast<uint64_t>(word) : word, isNegative);
  }

  // With leading zeros, as the bytes of a word.
  static uint64_t eightDigitsOf(uint64_t value) { return digitsOf(value) | 0x3030303030303030; }

  std::string_view text() const { return {&digits_[start_], digits_.size() - start_}; }

 private:
  static constexpr uint64_t kGroupLimit = 100'000'000;

  // A byte for each digit, the first lowest. Each step halves the lanes, dividing all of them at once.
  static uint64_t digitsOf(uint64_t group) {
    const uint64_t fours = group / 10000 | group % 10000 << 32;
    const uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;
    const uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000f;
    return tens | (twos - 10 * tens) << 8;
  }

  std::array<char, 24> digits_;
  uint8_t start_;
};

}  // namespace nuniq

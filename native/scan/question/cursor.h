#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

#include "base/utf8.h"

namespace nuniq {

// Takes pieces off the front of a value. Case is ignored, because a scan may have folded it.
class Cursor {
 public:
  explicit Cursor(std::string_view text) : rest_(text) {
    skipBlanks();
    while (rest_.ends_with(' ')) rest_.remove_suffix(1);
  }

  std::string_view rest() const { return rest_; }
  bool atEnd() const { return rest_.empty(); }
  char peek() const { return rest_.empty() ? '\0' : lowerAscii(rest_[0]); }

  bool isAtLetter() const { return peek() >= 'a' && peek() <= 'z'; }

  bool take(char wanted) {
    if (rest_.empty() || peek() != wanted) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool takeWord(std::string_view word) {
    const auto isSame = [](char wanted, char byte) { return wanted == lowerAscii(byte); };
    if (rest_.size() < word.size() || !std::equal(word.begin(), word.end(), rest_.begin(), isSame))
      return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  // Whole, or its first three letters. Gives its position from 1.
  bool takeName(std::span<const std::string_view> names, int& position) {
    const auto isTaken = [this](std::string_view name) {
      return takeWord(name) || takeWord(name.substr(0, 3));
    };
    const auto found = std::find_if(names.begin(), names.end(), isTaken);
    position = static_cast<int>(found - names.begin()) + 1;
    return found != names.end();
  }

  void skipBlanks() {
    while (take(' ')) continue;
  }

  std::string_view takeDigits(size_t most = SIZE_MAX) {
    size_t length = 0;
    while (length < most && length < rest_.size() && isDigit(rest_[length])) ++length;
    const std::string_view digits(rest_.data(), length);
    rest_.remove_prefix(length);
    return digits;
  }

  // Of up to 19 digits.
  static uint64_t valueOf(std::string_view digits) {
    uint64_t value = 0;
    for (const char digit : digits) value = 10 * value + static_cast<uint64_t>(digit - '0');
    return value;
  }

  bool takeNumber(size_t fewest, size_t most, int& value) {
    const std::string_view digits = takeDigits(most);
    value = static_cast<int>(valueOf(digits));
    return digits.size() >= fewest;
  }

  // Digits after a point, in billionths.
  bool takeFraction(uint32_t& billionths) {
    const std::string_view digits = takeDigits();
    billionths = static_cast<uint32_t>(valueOf(digits.substr(0, 9)));
    for (size_t i = digits.size(); i < 9; ++i) billionths *= 10;
    return !digits.empty();
  }

 private:
  std::string_view rest_;
};

}  // namespace nuniq

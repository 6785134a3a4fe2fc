#pragma once

#include <compare>
#include <optional>

#include "scan/question/cursor.h"

namespace nuniq {

// A decimal number in its text, compared exactly: long ids and amounts lose digits as doubles.
class Number {
 public:
  static std::optional<Number> read(std::string_view text) {
    Cursor cursor(text);
    Number number;
    number.sign_ = cursor.take('-') ? -1 : 1;
    if (number.sign_ == 1) cursor.take('+');
    if (cursor.peek() > '9') {
      number.isNan_ = cursor.takeWord("nan");
      number.exponent_ = INT64_MAX;
      const bool isWord = number.isNan_ || cursor.takeWord("infinity") || cursor.takeWord("inf");
      return isWord && cursor.atEnd() ? std::optional(number) : std::nullopt;
    }
    number.whole_ = cursor.takeDigits();
    if (cursor.take('.')) number.fraction_ = cursor.takeDigits();
    if (number.length() == 0) return std::nullopt;
    if (cursor.take('e')) {
      const bool isNegative = cursor.take('-');
      int power = 0;
      if (!isNegative) cursor.take('+');
      if (!cursor.takeNumber(1, 9, power)) return std::nullopt;
      number.exponent_ = isNegative ? -power : power;
    }
    number.dropLeadingZeros();
    return cursor.atEnd() ? std::optional(number) : std::nullopt;
  }

  bool isFinite() const { return exponent_ != INT64_MAX; }

  struct Parts {
    bool isNegative = false;
    uint64_t whole = 0;
    uint32_t billionths = 0;
    bool isWhole = true;
    int64_t places = 0;  // that it is written with after the point
  };

  static std::optional<Parts> partsOf(std::string_view text) {
    // Nearly all are only digits.
    Cursor cursor(text);
    const std::string_view digits = cursor.takeDigits(19);
    if (!digits.empty() && cursor.atEnd()) return Parts{.whole = Cursor::valueOf(digits)};
    const std::optional<Number> number = read(text);
    return number ? number->parts() : std::nullopt;
  }

  // Nothing from 2^64 up.
  std::optional<Parts> parts() const {
    if (sign_ == 0) return Parts{};
    if (exponent_ > 20) return std::nullopt;
    const auto size = static_cast<int64_t>(length());
    const auto at = [this](int64_t i) { return i < 0 ? 0U : digit(static_cast<size_t>(i)) - unsigned{'0'}; };
    Parts parts{.isNegative = sign_ < 0, .places = size - exponent_};
    for (int64_t i = 0; i < exponent_; ++i) {
      if (parts.whole > (UINT64_MAX - at(i)) / 10) return std::nullopt;
      parts.whole = 10 * parts.whole + at(i);
    }
    for (int64_t i = std::max<int64_t>(exponent_, 0); i < size; ++i)
      parts.isWhole = parts.isWhole && at(i) == 0;
    for (int64_t i = 0; !parts.isWhole && i < 9; ++i)
      parts.billionths = 10 * parts.billionths + at(exponent_ + i);
    return parts;
  }

  std::partial_ordering operator<=>(const Number& other) const {
    if (isNan_ || other.isNan_) return std::partial_ordering::unordered;
    if (sign_ != other.sign_ || sign_ == 0) return sign_ <=> other.sign_;
    std::strong_ordering size = exponent_ <=> other.exponent_;
    for (size_t i = 0; std::is_eq(size) && i < std::max(length(), other.length()); ++i)
      size = digit(i) <=> other.digit(i);
    return sign_ > 0 ? size : 0 <=> size;
  }

 private:
  size_t length() const { return whole_.size() + fraction_.size(); }
  char digit(size_t i) const {
    return i < whole_.size() ? whole_[i] : (i < length() ? fraction_[i - whole_.size()] : '0');
  }

  void dropLeadingZeros() {
    while (whole_.starts_with('0')) whole_.remove_prefix(1);
    exponent_ += static_cast<int64_t>(whole_.size());
    for (; whole_.empty() && fraction_.starts_with('0'); --exponent_) fraction_.remove_prefix(1);
    if (length() == 0) sign_ = 0;
  }

  int sign_ = 0;
  bool isNan_ = false;
  std::string_view whole_;
  std::string_view fraction_;
  int64_t exponent_ = 0;  // of ten, with the point before the first digit
};

}  // namespace nuniq

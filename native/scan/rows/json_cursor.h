#pragma once

#include <utility>

#include "base/bytes.h"
#include "base/limits.h"
#include "base/utf8.h"
#include "scan/rows/column.h"
#include "scan/rows/json_text.h"

namespace nuniq {

// Reads JSON by recursive descent. Each `read…` returns false where the text stops being JSON. Unless it
// `SpansLines`, a line end is no blank, and so ends the text.
template <bool SpansLines>
class JsonCursor {
 public:
  static constexpr char kEnd = SpansLines ? '\0' : '\n';

  explicit JsonCursor(std::string_view text) : text_(text) {}

  std::string_view text() const { return text_; }
  size_t position() const { return at_; }
  void moveTo(size_t position) { at_ = position; }
  std::string_view textFrom(size_t start) const { return {text_.data() + start, at_ - start}; }

  char peek() const { return at_ < text_.size() ? text_[at_] : kEnd; }

  char peekPastBlanks() {
    char byte = peek();
    for (; byte == ' ' || byte == '\t' || (SpansLines && (byte == '\n' || byte == '\r')); byte = peek())
      ++at_;
    return byte;
  }

  bool skip(char wanted) {
    if (peek() != wanted) return false;
    ++at_;
    return true;
  }

  bool skipToken(char wanted) { return skip(wanted) || (peekPastBlanks() == wanted && skip(wanted)); }

  bool skipWord(std::string_view word) {
    if (!isSameText(text_.substr(at_, word.size()), word)) return false;
    at_ += word.size();
    return true;
  }

  // From just after the opening quote.
  bool readString(RawValue& value) {
    const size_t start = at_;
    for (skipPlainText(); peek() != '"'; skipPlainText()) {
      const size_t length = peek() == '\\' ? jsonEscapeLength(text_.substr(at_)) : 0;
      if (length == 0) return false;
      value.spelling = Spelling::JsonEscapes;
      at_ += length;
    }
    value.text = {text_.data() + start, at_++ - start};
    return true;
  }

  // From the opening bracket. `readValue` is given each key, and must read what follows it.
  template <class ReadValue>
  bool readMembers(const ReadValue& readValue) {
    ++at_;
    if (skipToken('}')) return true;
    do {
      RawValue key;
      if (!skipToken('"') || !readString(key) || !skipToken(':') || !readValue(key)) return false;
    } while (skipToken(','));
    return skipToken('}');
  }

  template <class ReadElement>
  bool readElements(const ReadElement& readElement) {
    ++at_;
    if (skipToken(']')) return true;
    bool valid = readElement();
    while (valid && skipToken(',')) valid = readElement();
    return valid && skipToken(']');
  }

  // A null is left empty. `depth` is that of whatever holds the value.
  bool readAny(RawValue& value, int depth) {
    const char first = peekPastBlanks();
    const size_t start = at_;
    if (skip('"')) return readString(value);
    if (first == 'n') return skipWord("null");
    if (first == '[' || first == '{') {
      value.spelling = Spelling::JsonTree;
      if (!readTree(deeper(depth))) return false;
    } else if (!(first == 't' || first == 'f' ? skipWord(first == 't' ? "true" : "false") : readNumber())) {
      return false;
    }
    value.text = textFrom(start);
    return true;
  }

  bool skipAny(int depth) {
    RawValue unused;
    return readAny(unused, depth);
  }

  static int deeper(int depth) {
    checkNesting(depth + 1);
    return depth + 1;
  }

 private:
  bool skipDigits() {
    size_t end = at_;
    while (end < text_.size() && isDigit(text_[end])) ++end;
    return std::exchange(at_, end) != end;
  }

  bool readNumber() {
    skip('-');
    // Python writes these, though they are not JSON.
    if (!skip('0') && !skipDigits()) return skipWord("NaN") || skipWord("Infinity");
    if (skip('.') && !skipDigits()) return false;
    if (!skip('e') && !skip('E')) return true;
    if (!skip('+')) skip('-');
    return skipDigits();
  }

  // To the next quote, backslash or control byte.
  void skipPlainText() {
    size_t at = at_;
    uint64_t stops = 0;
    for (; stops == 0 && at + 8 <= text_.size(); at += 8) stops = jsonStopsIn(load<uint64_t>(&text_[at]));
    if (stops != 0) at -= 8 - std::countr_zero(stops) / 8;
    while (stops == 0 && at < text_.size() &&
           jsonStopsIn(0x2020202020202000 | static_cast<uint8_t>(text_[at])) == 0)
      ++at;
    at_ = at;
  }

  NUNIQ_NOINLINE bool readTree(int depth) {
    if (peek() == '[') return readElements([&] { return skipAny(depth); });
    return readMembers([&](RawValue /*key*/) { return skipAny(depth); });
  }

  std::string_view text_;
  size_t at_ = 0;
};

}  // namespace nuniq

#pragma once

#include "base/utf8.h"
#include "scan/rows/json_text.h"
#include "scan/text/byte_finder.h"
#include "scan/text/json_paths.h"

namespace nuniq {

// The careful reader of NDJSON, by recursive descent. Each `read…` returns false where the line stops being
// JSON.
class JsonLineReader {
 public:
  using Node = JsonPaths::Node;

  JsonLineReader(std::string_view text, uint64_t offset, JsonPaths& paths, Rows& rows)
      : text_(text), offset_(offset), paths_(&paths), rows_(&rows) {}

  // Adds its row, or says what is wrong with it. Returns where the next line starts.
  NUNIQ_NOINLINE size_t readLine(size_t start, const Dialect& dialect) {
    at_ = start;
    skipWord(kByteOrderMark);
    const char first = dialect.isComment(text_.substr(at_)) ? '\n' : peekPastBlanks();
    paths_->startRow();
    const bool valid = first == '{' && readObject(&paths_->root(), 1) && isLineEnd(peekPastBlanks());
    const size_t end = findLineEnd(text_, at_);
    checkRecordSize(end - start);
    if (valid) {
      paths_->commitRow(text_.data() + start, false, *rows_);
    } else if (first == '{') {
      rows_->badRow(Fault::Syntax,
                    at_ == end ? "the line ends before its JSON does"
                               : "the line is not valid JSON at byte " + std::to_string(at_ - start + 1));
    } else if (!isLineEnd(first)) {
      rows_->badRow(Fault::Syntax, "the line is not a JSON object");
    }
    return afterLineEnd(text_, end);
  }

  // Any value but an object.
  bool readLeafAt(size_t start, Node* node, int depth) {
    at_ = start;
    return readLeaf(node, depth);
  }
  size_t position() const { return at_; }

 private:
  char peek() const { return at_ < text_.size() ? text_[at_] : '\n'; }

  char peekPastBlanks() {
    char byte = peek();
    for (; byte == ' ' || byte == '\t'; byte = peek()) ++at_;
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

  Node* follow(Node& parent, RawValue key) {
    if (!rows_->cleaner().toUtf8(key.text)) return nullptr;
    if (key.spelling != Spelling::Plain) rows_->cleaner().unspell(key.text, key.spelling);
    Node* node = paths_->follow(parent, key.text);
    peekPastBlanks();
    if (node != nullptr) paths_->enter(*node, offset_ + at_);
    return node;
  }

  bool readObject(Node* node, int depth) {
    ++at_;
    if (skipToken('}')) return true;
    do {
      RawValue key;
      if (!skipToken('"') || !readString(key) || !skipToken(':')) return false;
      if (!readValue(node != nullptr ? follow(*node, key) : nullptr, depth)) return false;
    } while (skipToken(','));
    return skipToken('}');
  }

  static int deeper(int depth) {
    checkNesting(depth + 1);
    return depth + 1;
  }

  NUNIQ_NOINLINE bool readArray(int depth) {
    ++at_;
    if (skipToken(']')) return true;
    bool valid = readValue(nullptr, depth);
    while (valid && skipToken(',')) valid = readValue(nullptr, depth);
    return valid && skipToken(']');
  }

  bool readValue(Node* node, int depth) {
    if (peekPastBlanks() != '{') return readLeaf(node, depth);
    const size_t start = at_;
    if (!readObject(node, deeper(depth))) return false;
    // An object is a column only when it is named. Otherwise its fields are.
    if (node != nullptr && node->isWanted)
      node->value = {{text_.data() + start, at_ - start}, Spelling::JsonTree};
    return true;
  }

  bool readLeaf(Node* node, int depth) {
    const char first = peek();
    const size_t start = at_;
    RawValue value;
    if (skip('"')) {
      if (!readString(value)) return false;
    } else if (first == 'n') {
      if (!skipWord("null")) return false;
    } else if (first == '[') {
      if (!readArray(deeper(depth))) return false;
      value = {{text_.data() + start, at_ - start}, Spelling::JsonTree};
    } else {
      if (!(first == 't' || first == 'f' ? skipWord(first == 't' ? "true" : "false") : readNumber()))
        return false;
      value.text = {text_.data() + start, at_ - start};
    }
    if (node != nullptr) node->value = value;
    return true;
  }

  std::string_view text_;
  uint64_t offset_;
  JsonPaths* paths_;
  Rows* rows_;
  size_t at_ = 0;
};

}  // namespace nuniq

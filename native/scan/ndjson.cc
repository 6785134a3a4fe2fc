#include "scan/ndjson.h"

#include "scan/byte_finder.h"
#include "scan/json_text.h"

namespace nuniq {

namespace {

using Node = JsonPaths::Node;

// A recursive-descent reader. Each `read…` returns false where the line stops being JSON.
class LineReader {
 public:
  LineReader(std::string_view text, uint64_t offset, JsonPaths& paths, Tally& tally, ByteFinder::Index& index)
      : text_(text),
        offset_(offset),
        paths_(&paths),
        tally_(&tally),
        finder_(text, {{'"', '\\', '"', '"'}, 0x20}, index) {}

  void readAll() {
    for (; at_ < text_.size(); ++tally_->report.lines) {
      const size_t start = at_;
      paths_->startRow();
      const char first = peekPastBlanks();
      const bool valid = first == '{' && readObject(&paths_->root(), 1) && isLineEnd(peekPastBlanks());
      const size_t end = findLineEnd(text_, at_);
      Tally::checkRecordSize(end - start);
      if (valid) {
        paths_->commitRow(finder_.allAscii());
      } else if (first == '{') {
        tally_->badRow(at_ == end ? "the line ends before its JSON does"
                                  : "the line is not valid JSON at byte " + std::to_string(at_ - start + 1));
      } else if (!isLineEnd(first)) {
        tally_->badRow("the line is not a JSON object");
      }
      at_ = afterLineEnd(text_, end);
    }
  }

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
    if (!text_.substr(at_).starts_with(word)) return false;
    at_ += word.size();
    return true;
  }

  bool skipDigits() {
    const size_t start = at_;
    while (peek() >= '0' && peek() <= '9') ++at_;
    return at_ > start;
  }

  bool readNumber() {
    skip('-');
    if (!skip('0') && !skipDigits()) return false;
    if (skip('.') && !skipDigits()) return false;
    if (!skip('e') && !skip('E')) return true;
    if (!skip('+')) skip('-');
    return skipDigits();
  }

  // From just after the opening quote.
  bool readString(RawValue& value) {
    const size_t start = at_;
    for (at_ = finder_.nextFrom(at_); peek() != '"'; at_ = finder_.nextFrom(at_)) {
      const size_t length = peek() == '\\' ? jsonEscapeLength(text_.substr(at_)) : 0;
      if (length == 0) return false;
      value.spelling = Spelling::JsonEscapes;
      at_ += length;
    }
    value.text = {text_.data() + start, at_++ - start};
    return true;
  }

  Node* follow(Node& parent, RawValue key) {
    if ((key.spelling != Spelling::Plain || !finder_.allAscii()) &&
        !tally_->cleaner().decode(key, scratch_)) {
      return nullptr;
    }
    Node* node = paths_->follow(parent, key.text);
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

  bool readArray(int depth) {
    ++at_;
    if (skipToken(']')) return true;
    do {
      if (!readValue(nullptr, depth)) return false;
    } while (skipToken(','));
    return skipToken(']');
  }

  bool readValue(Node* node, int depth) {
    const char first = peekPastBlanks();
    const size_t start = at_;
    RawValue value;
    if (skip('"')) {
      if (!readString(value)) return false;
    } else if (first == '{' || first == '[') {
      if (depth >= kMaxNesting) throw Error(ErrorCode::Limit, "the JSON is nested more than 512 deep");
      if (!(first == '{' ? readObject(node, depth + 1) : readArray(depth + 1))) return false;
      // An object is a column only when it is named. Otherwise its fields are.
      if (first == '{' && node != nullptr && !node->isWanted && !node->isKey) return true;
      value = {{text_.data() + start, at_ - start}, Spelling::JsonTree};
    } else if (first == 'n') {
      if (!skipWord("null")) return false;
    } else {
      if (!(first == 't' ? skipWord("true") : (first == 'f' ? skipWord("false") : readNumber())))
        return false;
      value.text = {text_.data() + start, at_ - start};
    }
    if (node != nullptr) node->value = value;
    return true;
  }

  std::string_view text_;
  uint64_t offset_;
  JsonPaths* paths_;
  Tally* tally_;
  ByteFinder finder_;
  size_t at_ = 0;
  std::string scratch_;
};

}  // namespace

void scanNdjson(std::string_view chunk, uint64_t offset, JsonPaths& paths, Tally& tally) {
  ByteFinder::Index index;
  LineReader(chunk, offset, paths, tally, index).readAll();
}

}  // namespace nuniq

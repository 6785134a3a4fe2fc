#include "scan/codecs/json_splitter.h"

#include <utility>

namespace nuniq {

namespace {

constexpr bool breaksLine(char control) { return control == '\n' || control == '\r'; }

// It is no more JSON than the byte that it stands for, but ends no line.
constexpr char kOtherControl = 1;

constexpr char flattened(char control) {
  return breaksLine(control) || control == '\t' ? ' ' : kOtherControl;
}

}  // namespace

char JsonSplitter::solidBefore(size_t at) const {
  while (at > 0 && window_[at - 1] == ' ') --at;
  return at == 0 ? lastSolid_ : window_[at - 1];
}

void JsonSplitter::copyUpTo(size_t end) {
  // Files that were joined end to end may each have a byte-order mark.
  const auto isPadding = [](char byte) {
    return byte == ' ' || byte == '\xef' || byte == '\xbb' || byte == '\xbf';
  };
  while (isLineEmpty_ && copied_ < end && isPadding(window_[copied_])) ++copied_;
  if (copied_ == end) return;
  if (followsArray_) damage_ = {"followed", "the JSON array is followed by something else"};
  if (!damage_) text_.append(window_, copied_, end - copied_);
  copied_ = end;
  isLineEmpty_ = false;
}

void JsonSplitter::endLine(size_t end) {
  copyUpTo(end);
  if (!std::exchange(isLineEmpty_, true) && !damage_) text_ += '\n';
}

inline void JsonSplitter::takeInRow(size_t at) {
  char& mark = window_[at];
  if (mark < ' ') {
    mark = flattened(mark);
  } else if (!opens(mark)) {
    if (--depth_ == 0 && !isInArray_) endLine(at + 1);
  } else if (const char before = solidBefore(at);
             mark == '{' && !isInArray_ && before != ':' && before != ',' && before != '[') {
    // No value can start here, so the last row was cut short, and must not take the next ones with it.
    endLine(at);
    depth_ = 1;
  } else {
    ++depth_;
  }
}

void JsonSplitter::takeBetweenRows(size_t at) {
  char& mark = window_[at];
  if (mark < ' ') {
    if (breaksLine(mark) && !isInArray_) endLine(at);
    mark = flattened(mark);
  } else if (isInArray_ && (mark == ',' || mark == ']')) {
    endLine(at);
    copied_ = at + 1;
    isInArray_ = mark == ',';
    followsArray_ = !isInArray_;
  } else if (isInArray_ && opens(mark)) {
    depth_ = 1;
  } else if (opens(mark)) {
    endLine(at);
    followsArray_ = false;
    isInArray_ = mark == '[';
    depth_ = isInArray_ ? 0 : 1;
    copied_ = at + 1 - depth_;
  }
}

void JsonSplitter::rewrite(std::string_view text, std::span<const uint16_t> marks) {
  window_ = text;
  char* const flat = window_.data();
  copied_ = 0;
  for (const size_t at : marks) {
    if (depth_ == 0) {
      takeBetweenRows(at);
    } else if (const char mark = text[at]; mark == ',' || mark == '\n') {
      flat[at] = mark == ',' ? ',' : ' ';
    } else {
      takeInRow(at);
    }
  }
  copyUpTo(text.size());
  lastSolid_ = solidBefore(text.size());
}

bool JsonSplitter::breaksString(char control) {
  const bool endsRow = breaksLine(control) && !isInArray_;
  text_ += endsRow ? '\n' : kOtherControl;
  isLineEmpty_ = endsRow;
  if (endsRow) depth_ = 0;
  return endsRow;
}

std::optional<Damage> JsonSplitter::end() const {
  return isInArray_ ? std::optional(Damage{"cut off", "the JSON array is never closed"}) : std::nullopt;
}

}  // namespace nuniq

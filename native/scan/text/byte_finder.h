#pragma once

#include <array>
#include <span>
#include <string_view>

#include "kernels/kernels.h"

namespace nuniq {

// Yields the positions of a set's bytes in order. A vector kernel indexes a window at a time, so
// a scanner never looks at the bytes in between.
class ByteFinder {
 public:
  static constexpr size_t kWindow = 4096;
  // Kept outside the finder, so that the compiler can hold the finder in registers.
  using Index = std::array<uint16_t, kWindow + kKernelSlack>;

  ByteFinder(std::string_view text, const ByteSet& set, Index& index)
      : text_(text), set_(set), index_(index.data()) {}

  // The text's size once there are no more.
  size_t next() {
    while (next_ == end_) [[unlikely]] {
        if (indexed_ >= text_.size()) return text_.size();
        indexWindow();
      }
    return base_ + *next_++;
  }

  size_t nextFrom(size_t position) {
    size_t found = next();
    while (found < position && found < text_.size()) found = next();
    return found;
  }

  // True only if all the text up to the last position returned is ASCII.
  bool allAscii() const { return allAscii_; }

 private:
  void indexWindow() {
    const ByteSet set = set_;
    const size_t length = std::min(kWindow, text_.size() - indexed_);
    const Matches matches =
        kernels().findBytes(reinterpret_cast<const uint8_t*>(text_.data()) + indexed_, length, set, index_);
    base_ = indexed_;
    indexed_ += length;
    next_ = index_;
    end_ = index_ + matches.count;
    allAscii_ = allAscii_ && matches.allAscii;
  }

  std::string_view text_;
  ByteSet set_;
  uint16_t* index_;
  const uint16_t* next_ = nullptr;
  const uint16_t* end_ = nullptr;
  size_t base_ = 0;
  size_t indexed_ = 0;
  bool allAscii_ = true;
};

// Files that were joined end to end have these at the start of later lines.
inline constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

// Drops a byte-order mark, and the zero bytes that a crash or logrotate's copytruncate leaves before a line.
constexpr std::string_view withoutMark(std::string_view line) {
  while (line.starts_with('\0')) line.remove_prefix(1);
  return line.starts_with(kByteOrderMark) ? line.substr(kByteOrderMark.size()) : line;
}

// In files, a line ends at LF, CRLF or CR.
constexpr bool isLineEnd(char byte) { return byte == '\n' || byte == '\r'; }

// The start of the next line, given the position of a line end or the text's size.
constexpr size_t afterLineEnd(std::string_view text, size_t end) {
  return end + (end + 1 < text.size() && text[end] == '\r' && text[end + 1] == '\n' ? 2 : 1);
}

constexpr size_t findLineEnd(std::string_view text, size_t from) {
  while (from < text.size() && !isLineEnd(text[from])) ++from;
  return from;
}

// Zero if there is none.
constexpr size_t afterLastLineEnd(std::string_view text) {
  size_t end = text.size();
  while (end > 0 && !isLineEnd(text[end - 1])) --end;
  return end;
}

}  // namespace nuniq

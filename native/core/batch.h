// Values that the host staged one at a time, and hands over together.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "core/hasher.h"

namespace nuniq {

// Several strings as one run of UTF-16, read back one at a time as UTF-8. Each is converted on its
// own, so surrogates never pair up across neighbours.
class JoinedText {
 public:
  // Room for the host to write `length` units and a terminator; then call `start`.
  char16_t* reserve(size_t length);
  void start(size_t length);
  // The result stays valid until the next `reserve`.
  std::string_view next(size_t length) {
    if (!ascii_ || length > length_ - position_) return convertNext(length);
    position_ += length;
    return {bytes_.data() + position_ - length, length};
  }

 private:
  std::string_view convertNext(size_t length);

  std::vector<char16_t> units_;
  std::vector<char> bytes_;
  size_t length_ = 0;
  size_t position_ = 0;
  size_t written_ = 0;
  bool ascii_ = false;
};

// An entry from 0 up is a string of that many units. lib/batch.ts writes these.
inline constexpr int32_t kNumberEntry = -1;  // the slot holds a double
inline constexpr int32_t kWordEntry = -2;    // the slot holds a 64-bit integer
inline constexpr int32_t kHashEntry = -3;    // the slot holds a hash, ready to insert
inline constexpr int32_t kBytesEntry = -4;   // minus the length; the bytes are next in `bytes`

// Leaves each entry's hash in its slot.
void hashBatch(const Hasher& hasher, std::span<const int32_t> entries, JoinedText& text, Bytes bytes,
               uint64_t* slots);

}  // namespace nuniq

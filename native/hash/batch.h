// Values that the host staged one at a time, and hands over together.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "hash/hasher.h"
#include "kernels/kernels.h"

namespace nuniq {

// Turns several strings that the host joined into UTF-8. A result stays valid until the next `reserve`.
class JoinedText {
 public:
  // Makes room for `length` characters and a terminator, as Latin-1 in `bytes` or UTF-16 in `units`.
  void reserve(size_t length);
  char* bytes() { return bytes_.data(); }
  char16_t* units() { return units_.data() + 1; }

  // The bytes written, if they are UTF-8 as they are.
  std::optional<std::string_view> ifAscii(size_t byteCount) const;
  // Converts the units written, and changes each length from 0 up from units to bytes. Surrogates
  // never pair up across neighbours.
  std::string_view toUtf8(size_t unitCount, std::span<int32_t> lengths);

 private:
  std::optional<std::string_view> byVectors(size_t unitCount, std::span<int32_t> lengths);

  std::vector<char16_t> units_;  // with a zero in front
  std::vector<Utf8Run> runs_;
  std::vector<char> bytes_;
};

// Takes the next value off the front of joined ones.
inline std::string_view takeText(std::string_view& joined, size_t length) {
  if (length > joined.size()) throw Error(ErrorCode::InvalidValue, "a batch overruns its values");
  const std::string_view value(joined.data(), length);
  joined.remove_prefix(length);
  return value;
}

// An entry from 0 up is the length of a string.
inline constexpr int32_t kNumberEntry = -1;  // the slot holds a double
inline constexpr int32_t kWordEntry = -2;    // the slot holds a 64-bit integer
inline constexpr int32_t kHashEntry = -3;    // the slot holds a hash, ready to insert
inline constexpr int32_t kBytesEntry = -4;   // minus the length; the bytes are next in `bytes`

// Leaves each entry's hash in its slot.
void hashBatch(const Hasher& hasher, std::span<const int32_t> entries, std::string_view text,
               std::string_view bytes, uint64_t* slots);

}  // namespace nuniq

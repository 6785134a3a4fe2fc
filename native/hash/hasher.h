// Values to hashes. These rules are part of the stored format and can never change.
#pragma once

#include <cmath>

#include "base/bytes.h"
#include "base/parameters.h"
#include "base/xxh3.h"

namespace nuniq {

// An integer in [−2^63, 2^64) is itself; any other number is its IEEE bits, with one NaN.
inline uint64_t wordOfNumber(double number) {
  if (number >= -0x1p63 && number < 0x1p63) {
    const auto integer = static_cast<int64_t>(number);
    if (static_cast<double>(integer) == number) return static_cast<uint64_t>(integer);
  } else if (number >= 0x1p63 && number < 0x1p64) {
    return static_cast<uint64_t>(number);
  }
  return std::isnan(number) ? 0x7ff8000000000000 : std::bit_cast<uint64_t>(number);
}

class Hasher {
 public:
  explicit Hasher(const Parameters& parameters)
      : kind_(parameters.hash), precision_(parameters.precision), seed_(parameters.seed) {}

  uint64_t ofBytes(std::string_view bytes) const {
    return kind_ == HashKind::Xxh3 ? xxh3(bytes, seed_) : foreign(bytes);
  }

  // Calls loop(hash), where hash(bytes) is `ofBytes` with its choices made once. XXH3 is inlined
  // there, and with the usual seed of zero its keys are constants.
  template <class Loop>
  NUNIQ_FLATTEN void withFunction(Loop loop) const {
    if (kind_ == HashKind::Xxh3 && seed_ == 0) {
      loop([](std::string_view bytes) { return xxh3(bytes, 0); });
    } else {
      loop([*this](std::string_view bytes) { return ofBytes(bytes); });
    }
  }

  uint64_t ofWord(uint64_t word) const {
    return ofBytes({reinterpret_cast<const char*>(&word), sizeof word});
  }

  // `words` has any alignment, and may be `out`.
  void ofWords(const void* words, size_t count, uint64_t* out) const;

  // Of their decimal text.
  void ofDecimals(std::span<const int64_t> values, bool areUnsigned, uint64_t* out) const;

  // Converts hashes that the caller computed from the bit order of the system that defines them.
  // Returns how many are left, at the front, once those which that system ignores are dropped.
  size_t adoptHashes(std::span<uint64_t> hashes) const;

  // postgresql-hll hashes the empty value to zero, which sets no register there.
  bool ignoresEmptyValues() const { return kind_ == HashKind::DataSketches || kind_ == HashKind::Postgres; }
  bool takesNumbersAsText() const { return kind_ == HashKind::Redis; }

 private:
  uint64_t shortened(uint64_t hash) const { return Parameters{.precision = precision_}.shortened(hash); }
  uint64_t foreign(std::string_view bytes) const;

  HashKind kind_;
  uint8_t precision_;
  uint64_t seed_;
};

}  // namespace nuniq

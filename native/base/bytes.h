#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <vector>

// To inline all that a function calls, to exempt a function from that, and to inline one everywhere.
#if defined(__GNUC__)
#define NUNIQ_FLATTEN __attribute__((flatten))
#define NUNIQ_NOINLINE __attribute__((noinline))
#define NUNIQ_INLINE __attribute__((always_inline)) inline
#else
#define NUNIQ_FLATTEN
#define NUNIQ_NOINLINE
#define NUNIQ_INLINE inline
#endif

namespace nuniq {

static_assert(std::endian::native == std::endian::little, "nuniq supports little-endian CPUs only");

using Bytes = std::span<const uint8_t>;
using MutableBytes = std::span<uint8_t>;

// Callers' buffers have any alignment, so wider values go through memcpy.
template <class T>
T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void store(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

template <class T>
void append(std::vector<uint8_t>& out, T value) {
  out.resize(out.size() + sizeof value);
  store(&out[out.size() - sizeof value], value);
}

inline std::string_view asText(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// Keys tend to have 4 to 16 bytes. Two words then hold all of them, with no branch on the length.
constexpr bool fitsTwoWords(std::string_view text) { return text.size() - 4 <= 12; }

inline std::array<uint64_t, 2> twoWordsOf(std::string_view text) {
  const size_t step = text.size() / 8 * 4;
  const size_t last = text.size() - 4;
  const auto at = [text](size_t offset) { return uint64_t{load<uint32_t>(text.data() + offset)}; };
  return {at(0) << 32 | at(step), at(last) << 32 | at(last - step)};
}

// With its length, this tells apart all texts of up to 16 bytes. It has no branch either.
inline std::array<uint64_t, 2> wordsOfShort(std::string_view text) {
  static constexpr char kZeros[4] = {};
  // Chosen by index, because compilers would turn a condition into a branch.
  const std::array<std::string_view, 3> choices = {std::string_view(kZeros, 4), text, text};
  const std::string_view some = choices[text.empty() ? 0 : 1];
  const auto at = [some](size_t offset) { return uint64_t{static_cast<uint8_t>(some[offset])}; };
  const auto [first, second] = twoWordsOf(choices[std::min<size_t>(text.size() / 4, 2)]);
  return {first ^ (at(0) | at(some.size() / 2) << 8 | at(some.size() - 1) << 16) *
                      static_cast<uint64_t>(text.size() < 4),
          second};
}

// Faster than memcmp on short text.
inline bool isSameText(std::string_view a, std::string_view b) {
  if (a.size() != b.size() || !fitsTwoWords(a)) return a == b;
  const auto [a0, a1] = twoWordsOf(a);
  const auto [b0, b1] = twoWordsOf(b);
  return ((a0 ^ b0) | (a1 ^ b1)) == 0;
}

inline void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address);
#endif
}

// Compilers make one instruction of this.
constexpr uint64_t swapBytes(uint64_t word) {
  word = (word & 0x00ff00ff00ff00ff) << 8 | (word >> 8 & 0x00ff00ff00ff00ff);
  word = (word & 0x0000ffff0000ffff) << 16 | (word >> 16 & 0x0000ffff0000ffff);
  return word << 32 | word >> 32;
}

constexpr uint64_t reverseBits(uint64_t word) {
  word = (word & 0x5555555555555555) << 1 | (word >> 1 & 0x5555555555555555);
  word = (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
  return swapBytes((word & 0x0f0f0f0f0f0f0f0f) << 4 | (word >> 4 & 0x0f0f0f0f0f0f0f0f));
}

}  // namespace nuniq

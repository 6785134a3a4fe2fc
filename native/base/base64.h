#pragma once

#include <utility>

#include "base/bytes.h"

namespace nuniq {

inline constexpr std::string_view kBase64Digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

constexpr size_t base64Length(size_t bytes) { return (bytes + 2) / 3 * 4; }

inline void encodeBase64(Bytes bytes, char* out) {
  const auto encode = [&out](const uint8_t* three) {
    const uint32_t bits = uint32_t{three[0]} << 16 | uint32_t{three[1]} << 8 | three[2];
    const auto digit = [bits](int shift) { return kBase64Digits[bits >> shift & 63]; };
    store(std::exchange(out, out + 4), std::array{digit(18), digit(12), digit(6), digit(0)});
  };
  for (; bytes.size() >= 3; bytes = bytes.subspan(3)) encode(bytes.data());
  if (bytes.empty()) return;
  encode(std::array<uint8_t, 3>{bytes[0], bytes.size() > 1 ? bytes[1] : uint8_t{0}}.data());
  std::fill(out - (3 - bytes.size()), out, '=');
}

// The bytes are in `out`. There are none if the text is not base64.
inline Bytes decodeBase64(std::string_view text, std::vector<uint8_t>& out) {
  static constexpr auto kValues = [] {
    std::array<int8_t, 256> values{};
    values.fill(-1);
    for (size_t i = 0; i < kBase64Digits.size(); ++i)
      values[static_cast<uint8_t>(kBase64Digits[i])] = static_cast<int8_t>(i);
    return values;
  }();
  while (text.ends_with('=')) text.remove_suffix(1);
  out.resize(text.size() / 4 * 3 + 3);
  int32_t seen = 0;
  const auto decode = [&](const char* four, uint8_t* three) {
    const auto at = [four](size_t i) { return int32_t{kValues[static_cast<uint8_t>(four[i])]}; };
    const int32_t bits = at(0) << 18 | at(1) << 12 | at(2) << 6 | at(3);
    seen |= bits;
    for (int i = 0; i < 3; ++i) three[i] = static_cast<uint8_t>(bits >> (16 - 8 * i));
  };
  uint8_t* const bytes = out.data();
  const size_t groups = text.size() / 4;
  for (size_t i = 0; i < groups; ++i) decode(&text[4 * i], bytes + 3 * i);
  std::array<char, 4> last = {'A', 'A', 'A', 'A'};
  text.copy(last.data(), last.size(), 4 * groups);
  decode(last.data(), bytes + 3 * groups);
  return {bytes, seen < 0 ? 0 : text.size() * 3 / 4};
}

}  // namespace nuniq

#pragma once

#include "base/bytes.h"

namespace nuniq {

inline constexpr std::string_view kBase64Digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

// Returns how long it is.
inline size_t appendBase64(Bytes bytes, std::vector<uint8_t>& text) {
  const size_t length = (bytes.size() + 2) / 3 * 4;
  text.resize(text.size() + length);
  uint8_t* out = text.data() + text.size() - length;
  for (size_t first = 0; first < bytes.size(); first += 3) {
    const size_t count = std::min<size_t>(3, bytes.size() - first);
    uint32_t bits = 0;
    for (size_t i = 0; i < 3; ++i) bits = bits << 8 | (i < count ? bytes[first + i] : 0);
    for (size_t i = 0; i < 4; ++i) *out++ = i <= count ? kBase64Digits[bits >> (18 - 6 * i) & 63] : '=';
  }
  return length;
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

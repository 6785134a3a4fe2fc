#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "base/bytes.h"

namespace nuniq {

constexpr bool isDigit(char byte) { return byte >= '0' && byte <= '9'; }
constexpr char lowerAscii(char byte) {
  return static_cast<char>(byte >= 'A' && byte <= 'Z' ? byte | 32 : byte);
}

constexpr bool isHighSurrogate(uint32_t unit) { return unit >> 10 == 0xd800 >> 10; }
constexpr bool isLowSurrogate(uint32_t unit) { return unit >> 10 == 0xdc00 >> 10; }
constexpr uint32_t joinSurrogates(uint32_t high, uint32_t low) {
  return 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff));
}

// Writes 1 to 4 bytes and returns their end. A lone surrogate becomes U+FFFD, as in Buffer.from.
inline char* encodeUtf8(uint32_t point, char* out) {
  const auto put = [&out](uint32_t byte) { *out++ = static_cast<char>(byte); };
  if (point < 0x80) {
    put(point);
    return out;
  }
  if (point < 0x800) {
    put(0xc0 | point >> 6);
  } else if (point < 0x10000) {
    if (point >> 11 == 0xd800 >> 11) point = 0xfffd;
    put(0xe0 | point >> 12);
    put(0x80 | (point >> 6 & 63));
  } else {
    put(0xf0 | point >> 18);
    put(0x80 | (point >> 12 & 63));
    put(0x80 | (point >> 6 & 63));
  }
  put(0x80 | (point & 63));
  return out;
}

inline void appendUtf8(uint32_t point, std::string& out) {
  char bytes[4];
  out.append(bytes, encodeUtf8(point, bytes));
}

// `out` needs three bytes a unit. Returns the end of what was written.
inline char* utf16ToUtf8(std::span<const char16_t> units, char* out) {
  for (size_t i = 0; i < units.size(); ++i) {
    uint32_t point = units[i];
    if (point < 0x80) {
      *out++ = static_cast<char>(point);
      continue;
    }
    if (isHighSurrogate(point) && i + 1 < units.size() && isLowSurrogate(units[i + 1])) {
      point = joinSurrogates(point, units[++i]);
    }
    out = encodeUtf8(point, out);
  }
  return out;
}

// Its first bytes, less any character that would be cut in two.
constexpr std::string_view wholeStart(std::string_view text, size_t mostBytes) {
  while (mostBytes > 0 && mostBytes < text.size() && (text[mostBytes] & 0xc0) == 0x80) --mostBytes;
  return text.substr(0, mostBytes);
}

struct CodePoint {
  uint32_t value = 0;
  size_t length = 0;  // zero if the text does not start with well-formed UTF-8
};

inline CodePoint decodeUtf8(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const size_t length = lead < 0xe0 ? 2 : (lead < 0xf0 ? 3 : 4);
  if (lead < 0xc2 || lead > 0xf4 || text.size() < length) return {};
  uint32_t value = lead & (0x7f >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((text[i] & 0xc0) != 0x80) return {};
    value = value << 6 | (text[i] & 63);
  }
  const bool overlong = value < (length == 4 ? 0x10000U : (length == 3 ? 0x800U : 0x80U));
  if (overlong || value > 0x10ffff || value >> 11 == 0xd800 >> 11) return {};
  return {value, length};
}

inline bool isUtf8(std::string_view text) {
  while (!text.empty()) {
    const bool eightAscii = text.size() >= 8 && (load<uint64_t>(text.data()) & 0x8080808080808080) == 0;
    const size_t length = eightAscii ? 8 : decodeUtf8(text).length;
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

}  // namespace nuniq

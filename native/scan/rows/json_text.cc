#include "scan/rows/json_text.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include "base/bytes.h"
#include "base/utf8.h"

namespace nuniq {

namespace {

constexpr std::string_view kEscapeLetters = "\"\\bfnrt/";
constexpr std::string_view kEscapedBytes = "\"\\\b\f\n\r\t/";

// The unit of a \uXXXX that starts `text`.
std::optional<uint32_t> escapedUnit(std::string_view text) {
  if (text.size() < 6 || !text.starts_with("\\u")) return std::nullopt;
  uint32_t unit = 0;
  const char* end = text.data() + 6;
  return std::from_chars(text.data() + 2, end, unit, 16).ptr == end ? std::optional(unit) : std::nullopt;
}

// Takes one escape, or a surrogate pair of them, off the front.
inline uint32_t takeEscape(std::string_view& text) {
  if (text.starts_with("\\\"")) {
    text.remove_prefix(2);
    return '"';
  }
  const size_t length = jsonEscapeLength(text);
  const std::optional<uint32_t> unit = escapedUnit(text);
  const uint32_t point =
      unit ? *unit : static_cast<uint8_t>(length == 0 ? '\\' : kEscapedBytes[kEscapeLetters.find(text[1])]);
  text.remove_prefix(std::max<size_t>(length, 1));
  const std::optional<uint32_t> low = escapedUnit(text);
  if (!isHighSurrogate(point) || !low || !isLowSurrogate(*low)) return point;
  text.remove_prefix(6);
  return joinSurrogates(point, *low);
}

void appendEscaped(uint32_t point, std::string& out) {
  const size_t letter =
      point < 0x80 && point != '/' ? kEscapedBytes.find(static_cast<char>(point)) : std::string::npos;
  if (letter != std::string::npos) {
    out += {'\\', kEscapeLetters[letter]};
  } else if (point < 0x20 || isHighSurrogate(point) || isLowSurrogate(point)) {
    out += "\\u";
    for (int shift = 12; shift >= 0; shift -= 4) out += "0123456789abcdef"[point >> shift & 15];
  } else {
    appendUtf8(point, out);
  }
}

}  // namespace

size_t jsonEscapeLength(std::string_view text) {
  if (text.size() >= 2 && (text[1] == '"' || kEscapeLetters.find(text[1]) != std::string::npos)) return 2;
  return escapedUnit(text) ? 6 : 0;
}

// No escape is shorter than what it stands for. JSON inside a string has one every few bytes.
static void unescapeBelow(uint32_t limit, std::string_view text, std::string& out) {
  const size_t before = out.size();
  out.resize(before + text.size());
  char* end = out.data() + before;
  while (!text.empty()) {
    size_t plain = text[0] == '\\' ? 0 : 1;
    *end = text[0];
    if (plain != 0 && text.size() >= 8) {
      std::memcpy(end, text.data(), 8);
      plain = std::max(std::countr_zero(jsonStopsIn(load<uint64_t>(text.data()))) / 8, 1);
    }
    end += plain;
    text.remove_prefix(plain);
    if (!text.starts_with('\\')) continue;
    const char* const escape = text.data();
    const uint32_t point = takeEscape(text);
    end = point < limit ? encodeUtf8(point, end) : std::copy(escape, text.data(), end);
  }
  out.resize(end - out.data());
}

void unescapeJson(std::string_view text, std::string& out) { unescapeBelow(UINT32_MAX, text, out); }
void unescapeAscii(std::string_view text, std::string& out) { unescapeBelow(0x80, text, out); }

void appendJsonString(std::string_view text, std::string& out) {
  const auto needsEscape = [](char byte) {
    return byte == '"' || byte == '\\' || static_cast<uint8_t>(byte) < 0x20;
  };
  out += '"';
  while (!text.empty()) {
    const size_t plain = std::find_if(text.begin(), text.end(), needsEscape) - text.begin();
    out += text.substr(0, plain);
    if (plain < text.size()) appendEscaped(static_cast<uint8_t>(text[plain]), out);
    text.remove_prefix(std::min(plain + 1, text.size()));
  }
  out += '"';
}

std::string shown(std::string_view text) {
  const std::string_view start = wholeStart(text, 60);
  std::string out;
  appendJsonString(start, out);
  return start.size() < text.size() ? out + "..." : out;
}

void compactJson(std::string_view text, std::string& out) {
  bool inString = false;
  while (!text.empty()) {
    if (text[0] == '\\') {
      appendEscaped(takeEscape(text), out);
      continue;
    }
    if (text[0] == '"') inString = !inString;
    if (inString || static_cast<uint8_t>(text[0]) > ' ') out += text[0];
    text.remove_prefix(1);
  }
}

}  // namespace nuniq

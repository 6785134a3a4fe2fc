// The text that pieces of valid JSON stand for.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace nuniq {

// Not zero if any of eight bytes is a quote, a backslash or a control byte. The lowest bit is in the first
// such.
constexpr uint64_t jsonStopsIn(uint64_t word) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  const auto below = [](uint64_t bytes, uint64_t limit) { return (bytes - limit * kOnes) & ~bytes; };
  return (below(word ^ '"' * kOnes, 1) | below(word ^ '\\' * kOnes, 1) | below(word, ' ')) & 0x80 * kOnes;
}

// The length of the escape that starts `text`, backslash included, or 0 if it is not one.
size_t jsonEscapeLength(std::string_view text);

// `text` is the inside of a string.
void unescapeJson(std::string_view text, std::string& out);

// The same, but that escapes of what is not ASCII stay, since the bytes around them may not be UTF-8. They
// mean the same inside the JSON that such a string holds.
void unescapeAscii(std::string_view text, std::string& out);

// With its quotes.
void appendJsonString(std::string_view text, std::string& out);

// Its start, in quotes, for a message.
std::string shown(std::string_view text);

// An array or object without blanks, its strings escaped as JSON.stringify does.
void compactJson(std::string_view text, std::string& out);

}  // namespace nuniq

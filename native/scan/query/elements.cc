#include "scan/query/elements.h"

namespace nuniq {

namespace {

constexpr size_t kNone = std::string_view::npos;

std::string_view withoutBlanks(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t\r\n");
  return first == kNone ? std::string_view()
                        : text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first);
}

size_t closingQuote(std::string_view text, size_t open) {
  for (size_t at = open + 1; at < text.size(); at += text[at] == '\\' ? 2 : 1) {
    if (text[at] == text[open]) return at;
  }
  return kNone;
}

// Of the first element: the comma after it, or the text's size.
size_t elementEnd(std::string_view text) {
  size_t depth = 0;
  bool mayOpen = true;
  for (size_t at = 0; at < text.size(); ++at) {
    const char byte = text[at];
    if (mayOpen && (byte == '"' || byte == '\'')) {
      at = closingQuote(text, at);
      if (at == kNone) return kNone;
    } else if (byte == '[' || byte == '{') {
      ++depth;
    } else if (byte == ']' || byte == '}') {
      if (depth-- == 0) return kNone;
    } else if (byte == ',' && depth == 0) {
      return at;
    }
    mayOpen = byte == ' ' ? mayOpen : std::string_view("[{,:\t\r\n").find(byte) != kNone;
  }
  return depth == 0 ? text.size() : kNone;
}

std::string_view unquoted(std::string_view text, TextCleaner& cleaner) {
  std::string_view inside = text.substr(1, text.size() - 2);
  if (inside.find('\\') == kNone) return inside;
  // JSON has all of their usual escapes but this one.
  char* out = cleaner.reserve(inside.size());
  for (size_t i = 0; i < inside.size(); ++i) {
    if (inside[i] == '\\' && inside[++i] != '\'') *out++ = '\\';
    *out++ = inside[i];
  }
  inside = cleaner.keep(out);
  cleaner.unspell(inside, Spelling::JsonEscapes);
  return inside;
}

}  // namespace

ListShape splitList(std::string_view text, TextCleaner& cleaner, std::vector<std::string_view>& elements) {
  std::string_view rest = withoutBlanks(text);
  if (text.empty()) return ListShape::List;
  if (!rest.starts_with('[')) {
    cleaner.edit(text);
    cleaner.dropIfNull(text);
    if (text.empty()) return ListShape::List;
    elements.push_back(text);
    return ListShape::Single;
  }
  if (!rest.ends_with(']')) return ListShape::Broken;
  for (rest = rest.substr(1, rest.size() - 2); !rest.empty();) {
    const size_t end = elementEnd(rest);
    if (end == kNone) return ListShape::Broken;
    std::string_view element = withoutBlanks(rest.substr(0, end));
    rest.remove_prefix(std::min(end + 1, rest.size()));
    if (element == "null" || element == "NULL" || element == "None") continue;
    if (element.starts_with('"') || element.starts_with('\'')) {
      if (closingQuote(element, 0) != element.size() - 1) return ListShape::Broken;
      element = unquoted(element, cleaner);
    }
    cleaner.edit(element);
    cleaner.dropIfNull(element);
    if (!element.empty()) elements.push_back(element);
  }
  return ListShape::List;
}

}  // namespace nuniq

#include "scan/rows/text_cleaner.h"

#include "base/utf8.h"
#include "scan/rows/json_text.h"

namespace nuniq {

namespace {

char* undoubleQuotes(std::string_view text, char mark, char* out) {
  for (size_t quote = text.find(mark); quote != std::string_view::npos; quote = text.find(mark)) {
    out = std::copy_n(text.data(), quote + 1, out);
    text.remove_prefix(std::min(quote + 2, text.size()));
  }
  return std::copy(text.begin(), text.end(), out);
}

char* unescapeCsv(std::string_view text, const Dialect& dialect, bool isQuoted, char* out) {
  for (size_t i = 0; i < text.size(); ++i) {
    const bool hasNext = i + 1 < text.size();
    if (hasNext &&
        (text[i] == dialect.escape ? dialect.canEscape(text[i + 1]) : isQuoted && text[i] == dialect.quote))
      ++i;
    *out++ = text[i];
  }
  return out;
}

// Apache and nginx spell these two differently. Other escapes stand for bytes that are not text, and stay.
char* unescapeLog(std::string_view text, char* out) {
  while (!text.empty()) {
    const bool isPair = text.starts_with("\\\"") || text.starts_with("\\\\");
    const bool isHex = text.starts_with("\\x22") || text.starts_with("\\x5C");
    *out++ = isHex && text[2] == '2' ? '"' : text[isPair ? 1 : 0];
    text.remove_prefix(isHex ? 4 : 1 + static_cast<size_t>(isPair));
  }
  return out;
}

bool isAscii(std::string_view text) {
  uint8_t seen = 0;
  for (const char byte : text) seen |= static_cast<uint8_t>(byte);
  return seen < 0x80;
}

// What JavaScript's trim() removes.
bool isSpace(uint32_t point) {
  if (point < 0x80) return point == ' ' || (point >= '\t' && point <= '\r');
  return point == 0xa0 || point == 0x1680 || (point >= 0x2000 && point <= 0x200a) || point == 0x2028 ||
         point == 0x2029 || point == 0x202f || point == 0x205f || point == 0x3000 || point == 0xfeff;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && isSpace(decodeUtf8(text).value)) text.remove_prefix(decodeUtf8(text).length);
  while (!text.empty()) {
    size_t last = text.size() - 1;
    while (last > 0 && (text[last] & 0xc0) == 0x80) --last;
    if (!isSpace(decodeUtf8(text.substr(last)).value)) break;
    text = text.substr(0, last);
  }
  return text;
}

void toLowerCase(std::string_view text, const std::unordered_map<uint32_t, std::string>& table,
                 std::string& out) {
  while (!text.empty()) {
    const CodePoint point = decodeUtf8(text);
    const size_t length = std::max<size_t>(point.length, 1);
    if (point.value < 0x80) {
      out += lowerAscii(text[0]);
    } else {
      const auto lower = table.find(point.value);
      out += lower == table.end() ? text.substr(0, length) : lower->second;
    }
    text.remove_prefix(length);
  }
}

}  // namespace

void TextCleaner::unspell(std::string_view& text, Spelling spelling) {
  const Dialect& dialect = plan_->dialect;
  if (spelling == Spelling::Quoted && dialect.escape == 0) {
    text = keep(undoubleQuotes(text, dialect.quote, reserve(text.size())));
  } else if (spelling == Spelling::Quoted || spelling == Spelling::Escaped) {
    text = keep(unescapeCsv(text, dialect, spelling == Spelling::Quoted, reserve(text.size())));
  } else if (spelling == Spelling::LogEscapes) {
    text = keep(unescapeLog(text, reserve(text.size())));
  } else if (spelling != Spelling::Plain) {
    spare_.clear();
    (spelling == Spelling::JsonEscapes ? unescapeJson : compactJson)(text, spare_);
    text = copy(spare_);
  }
}

void TextCleaner::edit(std::string_view& text) {
  if (plan_->dialect.trim) text = trimmed(text);
  if (query_->lowerCase.empty()) return;
  if (isAscii(text)) {
    text = keep(std::transform(text.begin(), text.end(), reserve(text.size()), lowerAscii));
    return;
  }
  spare_.clear();
  toLowerCase(text, query_->lowerCase, spare_);
  text = copy(spare_);
}

}  // namespace nuniq

#include "scan/query/integers.h"

#include "hash/decimal.h"
#include "scan/rows/json_text.h"

namespace nuniq {

namespace {

std::optional<Number::Parts> integerIn(std::string_view text) {
  const std::optional<Number::Parts> parts = Number::partsOf(text);
  const bool fits = parts && parts->isWhole && (!parts->isNegative || parts->whole <= uint64_t{1} << 63);
  return fits ? parts : std::nullopt;
}

}  // namespace

void readIntegers(Column& column, bool asText, Selection& selection) {
  if (column.form == Column::Form::Integers) return;
  const std::span<std::string_view> texts = column.texts();
  size_t at = 0;
  for (const uint16_t row : selection.rows()) {
    if (column.rows.empty()) at = row;
    for (; at < texts.size() && column.rowOf(at) <= row; ++at) {
      std::string_view& text = texts[at];
      if (column.rowOf(at) < row || text.empty()) continue;
      const std::optional<Number::Parts> integer = integerIn(text);
      if (!integer) {
        selection.reject(
            {row, {ErrorCode::Input, shown(text) + " is not a whole number of 64 bits"}, Fault::Integer});
      } else if (asText) {
        Decimal decimal;
        decimal.set(integer->whole, integer->isNegative);
        text = selection.arena().copy(decimal.text());
      } else {
        char* const word = selection.arena().reserve(sizeof(uint64_t));
        store(word, integer->isNegative ? 0 - integer->whole : integer->whole);
        text = selection.arena().keep(word + sizeof(uint64_t));
      }
    }
  }
}

}  // namespace nuniq

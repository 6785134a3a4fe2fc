#include "scan/rows/column.h"

#include "hash/decimal.h"

namespace nuniq {

void Column::shape(Form given, size_t count) {
  form = given;
  extend(count);
  nulls.clear();
  const auto fit = [count](auto& values) { values.resize(std::max(values.size(), count)); };
  if (form == Form::Codes) fit(codes);
  if (form == Form::Integers) fit(integers);
  if (form == Form::Times) fit(moments);
}

void Column::needText(std::span<const uint16_t> selected, TextArena& arena) {
  need(selected);
  if (form == Form::Codes) {
    const std::string_view* const entries = dictionary->entries.data();
    for (const uint16_t row : selected) texts_[row] = entries[codes[row]];
  } else if (form == Form::Integers) {
    char* room = arena.reserve(selected.size() * sizeof(Decimal));
    for (const uint16_t row : selected) {
      auto* const decimal = new (room) Decimal;
      room += sizeof(Decimal);
      decimal->setWord(integers[row], isUnsigned);
      texts_[row] = nulls.empty() || nulls[row] == 0 ? decimal->text() : std::string_view();
    }
    arena.keep(room);
  }
  if (form != Form::Times) form = Form::Text;
}

void Column::gather(Column& from, std::span<const uint16_t> selected) {
  clear();
  shape(from.form, selected.size());
  const auto pick = [selected](const auto& all, auto& out) {
    std::transform(selected.begin(), selected.end(), out.data(),
                   [in = all.data()](size_t row) { return in[row]; });
  };
  dictionary = from.dictionary;
  isUnsigned = from.isUnsigned;
  if (form == Form::Text) pick(from.texts_, texts_);
  if (form == Form::Codes) pick(from.codes, codes);
  if (form != Form::Integers) return;
  pick(from.integers, integers);
  nulls.resize(from.nulls.empty() ? 0 : selected.size());
  if (!nulls.empty()) pick(from.nulls, nulls);
}

}  // namespace nuniq

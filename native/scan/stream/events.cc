#include "scan/stream/events.h"

#include <bitset>
#include <cmath>

#include "map/targets.h"

namespace nuniq {

void Events::useRows(std::span<const uint16_t> rows, Column* keys) {
  positions_ = rows;
  keys_.assign(rows.size(), {});
  for (size_t i = 0; keys != nullptr && i < rows.size(); ++i) {
    const std::string_view key =
        keys->form == Column::Form::Codes ? keys->dictionary->entries[keys->codes[i]] : keys->texts()[i];
    keys_[i] = {keyText_.size(), static_cast<uint32_t>(key.size())};
    keyText_ += key;
  }
}

void Events::count(ColumnIndex /*index*/, Column& column) {
  tokens_.resize(column.size());
  if (column.form == Column::Form::Integers) {
    hasher_.tokensOfIntegers(column, tokens_.data());
  } else {
    hasher_.tokensOfTexts(column.texts(), tokens_.data());
  }
  for (size_t i = 0; i < column.size(); ++i) {
    const size_t position = column.rowOf(i);
    values_.emplace_back(keys_.at(position)).token = tokens_[i];
    owners_.push_back(positions_[position]);
  }
}

void Events::merge(std::string_view /*key*/, const SketchView& /*sketch*/) {
  throw Error(ErrorCode::InvalidOption, "a stream counts values, and merges no sketches");
}

void Events::endBlock(const Rows& rows, size_t rowCount, const Outcome& outcome) {
  std::bitset<RowBlock::kMaxRows> isBad;
  for (const Rejection& rejection : outcome.rejections) isBad[rejection.row] = true;
  const size_t first = values_.size() - owners_.size();
  for (size_t row = 0, value = 0; row < rowCount; ++row) {
    while (value < owners_.size() && owners_[value] < row) ++value;
    if (isBad[row]) continue;
    rows_.push_back({outcome.times.empty() ? NAN : outcome.times[row], rows.startOf(row), first + value});
  }
  owners_.clear();
}

void Events::truncate(size_t rows) {
  values_.resize(rows == 0 ? 0 : endOf(rows - 1));
  rows_.resize(rows);
  owners_.clear();
  if (rows == 0) keyText_.clear();
}

void Events::insert(std::span<const int32_t> targets, uint32_t targetCount, const WithMap& withMap) {
  if (targets.size() > rows_.size()) throw Error(ErrorCode::InvalidValue, "there are not so many rows");
  std::vector<uint32_t> owners;
  std::vector<SketchMap::KeyedToken> entries;
  owners.reserve(targets.size());
  entries.reserve(targets.size());
  for (size_t row = 0; row < targets.size(); ++row) {
    if (targets[row] == kNoTarget) continue;
    for (size_t i = rows_[row].firstValue, end = endOf(row); i < end; ++i) {
      const auto [keyStart, keySize, token] = values_[i];
      owners.push_back(targets[row]);
      entries.push_back({{keyText_.data() + keyStart, keySize}, 0, token});
    }
  }
  const std::vector<uint32_t> ends = sortByTarget(owners, targetCount, entries);
  for (uint32_t target = 0, start = 0; target < targetCount; start = ends[target++]) {
    const std::span own = std::span(entries).subspan(start, ends[target] - start);
    withMap(target, [own](SketchMap& map) {
      for (SketchMap::KeyedToken& entry : own) entry.tag = SketchMap::tagOf(entry.key, map.salt());
      map.insert(own);
    });
  }
}

}  // namespace nuniq

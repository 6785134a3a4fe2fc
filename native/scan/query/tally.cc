#include "scan/query/tally.h"

namespace nuniq {

Totals::Total& Totals::of(ColumnIndex column, const Parameters& parameters) {
  const std::lock_guard lock(mutex_);
  if (column >= columns_.size()) columns_.resize(column + 1);
  if (!columns_[column]) {
    auto total = std::make_unique<Total>();
    if (query_->isGrouped) total->groups = std::make_unique<Groups>(*query_, parameters);
    columns_[column] = std::move(total);
  }
  return *columns_[column];
}

ColumnIndex Totals::unionOf(const Parameters& parameters) {
  const std::lock_guard lock(mutex_);
  const auto kind = static_cast<size_t>(std::find(kinds_.begin(), kinds_.end(), parameters) - kinds_.begin());
  if (kind == kMaxKinds) throw Error(ErrorCode::Limit, "the sketches have more than 64 different settings");
  if (kind == kinds_.size()) kinds_.push_back(parameters);
  return ids_.indexOf("\nunion " + std::to_string(kind));
}

Tally::Share& Tally::shareOf(ColumnIndex column) {
  if (column >= shares_.size()) shares_.resize(column + 1);
  Share& share = shares_[column];
  if (!query_->isGrouped && !share.sketch) share.sketch.emplace(query_->parameters);
  if (query_->isGrouped && !share.writer)
    share.writer = std::make_unique<GroupWriter>(*query_, *totals_->of(column).groups, budget_);
  return share;
}

void Tally::countAll(std::span<const std::string_view> texts, Share& share) {
  std::array<uint64_t, RowBlock::kMaxRows> hashes;
  const size_t count = hasher_.hashTexts(texts, hashes.data());
  (*share.sketch)->insert({hashes.data(), count});
  share.values += count;
}

// A key with no value still makes a group, as in SQL.
void Tally::countByKey(std::span<const std::string_view> texts, const uint16_t* rows, Share& share) {
  std::array<Token, RowBlock::kMaxRows> tokens;
  hasher_.tokensOfTexts(texts, tokens.data());
  addTokens({tokens.data(), texts.size()}, rows, share);
}

void Tally::countIntegers(const Column& column, Share& share) {
  size_t count = column.size();
  if (query_->isGrouped) {
    std::array<Token, RowBlock::kMaxRows> tokens;
    hasher_.tokensOfIntegers(column, tokens.data());
    return addTokens({tokens.data(), count}, nullptr, share);
  }
  std::array<uint64_t, RowBlock::kMaxRows> hashes;
  hasher_.hashIntegers(column, hashes.data());
  if (!column.nulls.empty()) count = 0;
  for (size_t i = 0; i < column.nulls.size(); ++i) {
    hashes[count] = hashes[i];
    count += 1 - column.nulls[i];
  }
  (*share.sketch)->insert({hashes.data(), count});
  share.values += count;
}

void Tally::addTokens(std::span<const Token> tokens, const uint16_t* rows, Share& share) {
  share.values += tokens.size() - std::count(tokens.begin(), tokens.end(), 0U);
  share.writer->add(tokens, rows, *keys_, prints_.data());
  if (budget_.waitingBytes <= GroupWriter::kMaxWaitingBytes) return;
  for (const Share& other : shares_) {
    if (other.writer) other.writer->flush();
  }
}

NUNIQ_FLATTEN static void printKeys(std::span<const std::string_view> keys, uint64_t salt, KeyPrint* prints) {
  for (size_t row = 0; row < keys.size(); ++row) prints[row] = printOf(keys[row], salt);
}

void Tally::useRows(std::span<const uint16_t> /*rows*/, Column* keys) {
  keys_ = keys;
  if (keys != nullptr && keys->form == Column::Form::Text)
    printKeys(keys->texts(), query_->salt, prints_.data());
}

void Tally::count(ColumnIndex index, Column& column) {
  Share& share = shareOf(index);
  share.values += column.repeats;
  if (column.form == Column::Form::Integers) return countIntegers(column, share);
  // Only lists give more values than a block has rows.
  for (size_t first = 0; first < column.size(); first += RowBlock::kMaxRows) {
    const auto texts = column.texts().subspan(first, std::min(RowBlock::kMaxRows, column.size() - first));
    if (query_->isGrouped) {
      countByKey(texts, column.rows.empty() ? nullptr : &column.rows[first], share);
    } else {
      countAll(texts, share);
    }
  }
}

void Tally::merge(std::string_view key, const SketchView& sketch) {
  auto kind = std::find_if(kinds_.begin(), kinds_.end(),
                           [&](const auto& one) { return one.first == sketch.parameters; });
  if (kind == kinds_.end())
    kind = kinds_.insert(kind, {sketch.parameters, totals_->unionOf(sketch.parameters)});
  const ColumnIndex column = kind->second;
  if (query_->isGrouped) return totals_->of(column, sketch.parameters).groups->merge(key, sketch);
  if (column >= shares_.size()) shares_.resize(column + 1);
  std::optional<HeapSketch>& own = shares_[column].sketch;
  if (!own) own.emplace(sketch.parameters);
  (*own)->merge(sketch);
}

void Tally::finish() {
  for (ColumnIndex column = 0; column < shares_.size(); ++column) {
    Share share = std::move(shares_[column]);
    Totals::Total& total = totals_->of(column);
    total.values += share.values;
    if (share.writer) share.writer->finish();
    if (share.sketch && total.sketch) {
      (*total.sketch)->merge((*share.sketch)->view());
    } else if (share.sketch) {
      total.sketch = std::move(share.sketch);
    }
  }
  shares_.clear();
}

}  // namespace nuniq

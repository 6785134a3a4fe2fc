#include "scan/query/asker.h"

#include "base/limits.h"
#include "scan/query/integers.h"

namespace nuniq {

Column& Asker::keysOf(RowBlock& block, const Question& question) {
  const std::vector<Part>& parts = question.key;
  if (std::ranges::any_of(question.filters, &Filter::onlyMarks)) {
    selection_.mark(question.filters, keys_);
    return keys_;
  }
  if (parts.empty()) throw Error(ErrorCode::InvalidOption, "a grouped scan has no key");
  const bool isField =
      parts.size() == 1 && !parts[0].isList && parts[0].bucket == Bucket::None && !parts[0].storedBucket;
  if (!isField) selection_.compose(parts, true, keys_);
  Column& keys = isField ? block.columns.at(parts[0].field) : keys_;
  keys.need(selection_.rows());
  if (keys.form == Column::Form::Codes && keys.dictionary->longest < kMaxKeyBytes && !query_->isUnion)
    return keys;
  keys.needText(selection_.rows(), selection_.arena());
  // Lengths that are all within the limit have no bit above it.
  size_t lengths = 0;
  for (const std::string_view key : keys.texts()) lengths |= key.size();
  const std::span<const uint16_t> rows = selection_.rows();
  for (size_t i = 0; lengths >= kMaxKeyBytes && i < keys.size(); ++i) {
    try {
      if (std::binary_search(rows.begin(), rows.end(), keys.rowOf(i))) checkKeySize(keys.texts()[i].size());
    } catch (const Error& error) {
      selection_.reject({keys.rowOf(i), error, Fault::Other, false});
    }
  }
  return keys;
}

void Asker::count(RowBlock& block, std::span<const uint16_t> rows, Column* keys) {
  if (query_->isUnion) return unite(block, rows, keys);
  counter_->useRows(rows, keys);
  for (const ColumnIndex index : counted_) {
    Column& column = block.columns[index];
    const std::span<std::string_view> texts = column.texts();
    gathered_.clear();
    if (column.rows.empty()) gathered_.gather(column, rows);
    for (size_t i = 0; i < column.rows.size(); ++i) {
      for (auto same = std::lower_bound(rows.begin(), rows.end(), column.rows[i]);
           same != rows.end() && *same == column.rows[i]; ++same) {
        gathered_.add({texts[i]});
        gathered_.rows.push_back(static_cast<uint16_t>(same - rows.begin()));
      }
    }
    counter_->count(index, gathered_);
  }
}

void Asker::unite(RowBlock& block, std::span<const uint16_t> rows, Column* keys) {
  for (const ColumnIndex index : counted_) {
    if (block.columns[index].size() != block.rowCount)
      throw Error(ErrorCode::InvalidOption, "a union takes one sketch a row");
    std::string_view valueType;
    for (size_t i = 0; i < rows.size(); ++i) {
      const std::string_view text = block.columns[index].texts()[rows[i]];
      if (text.empty()) continue;
      SketchView sketch;
      try {
        sketch = cells_.open(text);
      } catch (const Error& error) {
        selection_.reject({rows[i], error});
        continue;
      }
      counter_->merge(keys == nullptr ? std::string_view() : keys->texts()[i], sketch);
      if (cells_.valueType() != valueType) {
        valueType = cells_.valueType();
        selection_.findings().of(Topic::ValueType, index).show(valueType);
      }
    }
  }
}

void Asker::countUnderLists(RowBlock& block, Column& keys) {
  std::array<uint16_t, RowBlock::kMaxRows> rows;
  const auto countGathered = [&] {
    if (gatheredKeys_.size() > 0) count(block, {rows.data(), gatheredKeys_.size()}, &gatheredKeys_);
    gatheredKeys_.clear();
  };
  gatheredKeys_.clear();
  size_t position = 0;
  for (const uint16_t row : selection_.rows()) {
    for (; position < keys.size() && keys.rows[position] <= row; ++position) {
      if (keys.rows[position] < row) continue;
      rows[gatheredKeys_.size()] = row;
      gatheredKeys_.add({keys.texts()[position]});
      if (gatheredKeys_.size() == rows.size()) countGathered();
    }
  }
  countGathered();
}

void Asker::take(RowBlock& block, const ReadingPlan& plan, Outcome& outcome) {
  const Question& question = plan.question;
  selection_.start(block, plan, outcome);
  if (question.time) selection_.readTimes(*question.time);
  selection_.filterAll(question.filters);
  if (question.time) selection_.rejectTimeless(*question.time);
  for (const Compound& compound : question.compounds)
    selection_.compose(compound.parts, false, block.column(compound.column));
  Column* const keys = query_->isGrouped ? &keysOf(block, question) : nullptr;

  counted_.clear();
  for (const ColumnIndex index : block.used) {
    if (block.columns[index].size() == 0 || question.hasField(index)) continue;
    counted_.push_back(index);
    Column& column = block.columns[index];
    column.need(selection_.rows());
    if (column.form == Column::Form::Codes) column.needText(selection_.rows(), selection_.arena());
    if (query_->countsIntegers)
      readIntegers(column, Hasher(query_->parameters).takesNumbersAsText(), selection_);
  }
  selection_.dropRejected();
  if (selection_.isWhole() && !query_->isUnion && (keys == nullptr || keys->rows.empty())) {
    counter_->useRows(selection_.rows(), keys);
    for (const ColumnIndex index : counted_) counter_->count(index, block.columns[index]);
  } else if (keys == nullptr) {
    count(block, selection_.rows(), nullptr);
  } else if (keys->rows.empty()) {
    gatheredKeys_.gather(*keys, selection_.rows());
    if (gatheredKeys_.size() > 0) count(block, selection_.rows(), &gatheredKeys_);
  } else {
    countUnderLists(block, *keys);
  }
  selection_.dropRejected();
  outcome.counted = selection_.rows().size();
  if (!question.countedName) return;
  Findings::Finding& names = outcome.findings->of(Topic::Counted, *question.countedName);
  for (const uint16_t row : selection_.rows()) names.show(selection_.textAt(question.countedName, row));
}

}  // namespace nuniq

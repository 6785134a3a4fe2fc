// The part of a Selection that filters.
#include <bitset>
#include <functional>

#include "scan/query/selection.h"

namespace nuniq {

void Selection::filterCodes(const Filter& filter, Column& values) {
  uint8_t* const verdicts = tests_[filter.number].verdicts.of(*values.dictionary);
  keepRows([&, verdicts, codes = values.codes.data()](size_t row) {
    const uint32_t code = codes[row];
    if (verdicts[code] != 0) [[likely]]
      return verdicts[code] == 2;
    const size_t rejections = outcome_->rejections.size();
    const bool passes = meetsText(filter, row, values.dictionary->entries[code]);
    // An entry that cannot be read rejects each of its rows.
    if (outcome_->rejections.size() == rejections) verdicts[code] = passes ? 2 : 1;
    return passes;
  });
}

void Selection::filterIntegers(const Filter& filter, Column& values) {
  const Test& test = filter.test;
  const bool nullPasses = test.judge({}, clock_) == Verdict::Passes;
  keepRows([&](size_t row) {
    return values.nulls.empty() || values.nulls[row] == 0 ? test.passes(values.integers[row]) : nullPasses;
  });
}

void Selection::filter(const Filter& filter) {
  const Test& test = filter.test;
  if (spares_.empty()) spares_.resize(1);
  if (filter.part.storedBucket && test.time() && !filter.part.isList) return filterStored(filter);
  Column& values = valuesOf(filter.part, spares_[0]);
  const size_t before = noteComing(filter, values);
  if (values.form == Column::Form::Integers && (values.isUnsigned || !test.takesIntegers()))
    values.needText(rows(), cleaner_);
  const std::span<std::string_view> texts = values.texts();
  const bool wantsListed = test.relation() != Relation::NoneOf;
  if (filter.part.isList) {
    std::bitset<RowBlock::kMaxRows> hasOne;
    for (size_t i = 0; i < texts.size(); ++i) {
      if (meets(filter, values.rows[i], texts[i])) hasOne[values.rows[i]] = true;
    }
    keepRows([&](size_t row) { return hasOne[row] == wantsListed; });
  } else if (values.form == Column::Form::Codes) {
    filterCodes(filter, values);
  } else if (values.form == Column::Form::Integers) {
    filterIntegers(filter, values);
  } else if (values.form == Column::Form::Times) {
    keepRows([&](size_t row) {
      const std::optional<Moment> moment = momentAt(row, filter.part, values);
      return moment && test.passes(*moment);
    });
  } else {
    // Lengths first, which takes no branch. Most rows that are left then match, which is predictable.
    if (test.relation() == Relation::AnyOf)
      keepRows(
          [&, lengths = test.lengths()](size_t row) { return (lengths >> texts[row].size() % 64 & 1) != 0; });
    keepRows([&](size_t row) { return meetsText(filter, row, texts[row]); });
  }
  dropRejected();
  noteOutcome(filter, before);
}

void Selection::selectAgain(std::span<const uint16_t> again) {
  if (again.empty()) return;
  std::bitset<RowBlock::kMaxRows> isSelected;
  for (const std::span<const uint16_t> some : {rows(), again}) {
    for (const uint16_t row : some) isSelected[row] = true;
  }
  size_ = block_->rowCount;
  std::ranges::copy(RowBlock::firstRows(size_), rows_.begin());
  keepRows([&](size_t row) { return isSelected[row]; });
}

// A filter that cannot read a row's value leaves that row to the others.
void Selection::filterAll(std::span<const Filter> filters) {
  std::vector<Rejection> doubts = std::exchange(outcome_->rejections, {});
  const auto isSelected = [this](const Rejection& doubt) {
    return std::ranges::binary_search(rows(), doubt.row);
  };
  for (const Filter& one : filters) {
    if (one.onlyMarks) continue;
    std::vector<uint16_t> unread;
    for (const Rejection& doubt : doubts) {
      if (doubt.column == one.part.field && isSelected(doubt))
        unread.push_back(static_cast<uint16_t>(doubt.row));
    }
    filter(one);
    for (Rejection& rejection : std::exchange(outcome_->rejections, {})) {
      unread.push_back(static_cast<uint16_t>(rejection.row));
      doubts.push_back(std::move(rejection));
    }
    dropped_ = 0;
    selectAgain(unread);
  }
  std::erase_if(doubts, std::not_fn(isSelected));
  outcome_->rejections = std::move(doubts);
  dropRejected();
}

void Selection::mark(std::span<const Filter> filters, Column& out) {
  const auto width = static_cast<size_t>(std::ranges::count_if(filters, &Filter::onlyMarks));
  const size_t rowCount = block_->rowCount;
  char* const marks = cleaner_.reserve(rowCount * width);
  cleaner_.keep(std::fill_n(marks, rowCount * width, '0'));
  const std::vector<uint16_t> all(rows().begin(), rows().end());
  size_t place = 0;
  for (const Filter& one : filters) {
    if (!one.onlyMarks) continue;
    filter(one);
    for (const uint16_t row : rows()) marks[row * width + place] = '1';
    ++place;
    size_ = static_cast<size_t>(std::ranges::copy(all, rows_.begin()).out - rows_.begin());
    dropped_ = 0;
    dropRejected();
  }
  out.clear();
  std::string_view* const keys = out.extend(rowCount);
  for (size_t row = 0; row < rowCount; ++row) keys[row] = {marks + row * width, width};
}

// If no row passes at all, the host shows some of the values that did not.
size_t Selection::noteComing(const Filter& filter, Column& values) {
  if (filter.number >= tests_.size()) tests_.resize(filter.number + 1);
  if (tests_[filter.number].hasPassed || size_ == 0) return size_;
  Findings::Finding& failed = outcome_->findings->of(Topic::Failed, filter.number);
  const size_t most = kShownRows - std::min<uint64_t>(kShownRows, failed.count);
  if (most > 0) values.needText(rows(), cleaner_);
  for (const uint16_t row : rows().first(std::min(most, size_))) {
    const size_t first = values.rows.empty() ? row
                                             : std::lower_bound(values.rows.begin(), values.rows.end(), row) -
                                                   values.rows.begin();
    for (size_t i = first; i < values.size() && values.rowOf(i) == row; ++i) {
      if (values.form != Column::Form::Times) {
        failed.show(values.texts()[i]);
      } else if (values.moments[i].seconds == Column::kNoTime) {
        failed.show({});
      } else if (const int64_t seconds = clock_.onWall(values.moments[i]).seconds; isInCalendar(seconds)) {
        failed.show(Period(Bucket::Minute, seconds).label());
      }
    }
  }
  return size_;
}

void Selection::noteOutcome(const Filter& filter, size_t before) {
  outcome_->findings->of(Topic::Passed, filter.number).count += size_;
  outcome_->findings->of(Topic::Failed, filter.number).count += before - size_;
  if (size_ != 0) tests_[filter.number].hasPassed = true;
}

}  // namespace nuniq

#pragma once

#include <deque>

#include "scan/query/coder.h"
#include "scan/question/stored_period.h"
#include "scan/rows/text_cleaner.h"

namespace nuniq {

// The rows of a block that are still in question, and the values that parts have in them.
class Selection {
 public:
  Selection(const Query& query, ZoneFinder findZone)
      : clock_(query.clock.asking(std::move(findZone))),
        isUnion_(query.isUnion),
        notesPeriods_(query.notesPeriods),
        keyWatches_(query.keyWatches),
        cleaner_(query) {}

  // Takes all rows. The texts of the block before are forgotten.
  void start(RowBlock& block, const ReadingPlan& plan, Outcome& outcome);
  std::span<const uint16_t> rows() const { return {rows_.data(), size_}; }
  bool isWhole() const { return size_ == block_->rowCount; }

  // Applies those that drop rows, and drops the rejected rows. A row that any of them excludes is not
  // bad, whatever its other columns hold.
  void filterAll(std::span<const Filter> filters);
  // Before the filters, since a row that they drop still shows how far its stream has come; and after them.
  void readTimes(const Part& part);
  void rejectTimeless(const Part& part);
  // Leaves a key for each row in `out`: a 1 or a 0 for each of the filters that only mark.
  void mark(std::span<const Filter> filters, Column& out);
  // Leaves the values of the parts together in `out`: one a row, or with their rows if a part is a list.
  // A key may have empty parts, and every row has one. A value with an empty part is a null.
  void compose(std::span<const Part> parts, bool isKey, Column& out);

  // Empty if there is no such field.
  std::string_view textAt(std::optional<ColumnIndex> field, size_t row);
  Findings& findings() { return *outcome_->findings; }
  TextArena& arena() { return cleaner_; }

  // The row stays selected until `dropRejected`.
  void reject(Rejection rejection) { outcome_->rejections.push_back(std::move(rejection)); }
  void dropRejected();

 private:
  // Of the selected rows at least. `spare` holds them, unless the field itself does.
  Column& valuesOf(const Part& part, Column& spare, std::span<Moment> times = {});
  void splitLists(const Part& part, Column& field, Column& out);
  void selectElements(Column& field, Column& out);
  // None if it is empty, or bad.
  std::optional<Moment> momentAt(size_t row, const Part& part, Column& values) {
    if (values.form == Column::Form::Times && isInCalendar(values.moments[row].seconds))
      return values.moments[row];
    return readMomentAt(row, part, values);
  }
  std::optional<Moment> readMomentAt(size_t row, const Part& part, Column& values);
  bool labelStored(size_t row, const Part& part, uint32_t& code);
  // If `times` is not empty, it gets the time of each row that has one.
  void label(const Part& part, Column& values, Column& out, std::span<Moment> times);
  void rejectValue(size_t row, const Part& part, std::string_view text, bool wantsNumber);
  std::string_view joined(std::span<const std::string_view> texts);
  // Whether a value is listed, or lies in the order that is asked for.
  bool meets(const Filter& filter, size_t row, std::string_view text) {
    if (!filter.test.isOrder()) return filter.test.isListed(text);
    const Verdict verdict = filter.test.judge(text, clock_);
    if (verdict == Verdict::Unreadable) rejectValue(row, filter.part, text, filter.test.isOfNumbers());
    return verdict == Verdict::Passes;
  }
  bool meetsText(const Filter& filter, size_t row, std::string_view text) {
    return meets(filter, row, text) == (filter.test.relation() != Relation::NoneOf);
  }
  void filter(const Filter& filter);
  void selectAgain(std::span<const uint16_t> again);
  void filterCodes(const Filter& filter, Column& values);
  void filterIntegers(const Filter& filter, Column& values);
  // Of a part of a key: its codes in `spare` if its texts are short and few, and else the same column.
  Column& codesOf(Column& values, size_t part, Column& spare);
  // Returns false, having done nothing, unless all are codes and those fit one word.
  bool composeCodes(std::span<Column* const> parts, Column& out);
  // Before and after a filter. The first returns how many rows there are.
  size_t noteComing(const Filter& filter, Column& values);
  void noteOutcome(const Filter& filter, size_t before);

  // Returns false if the row says nothing of its period. If `use` throws, the row stops the scan.
  template <class Use>
  bool useStored(size_t row, const Part& part, const Use& use);
  void filterStored(const Filter& filter);
  void noteStoredKey(const Part& part);
  void notePeriods(const Column& labels);
  void noteWatchedKeys(std::span<Column* const> parts);
  void noteZone(const Part& part, std::string_view zone);

  template <class Passes>
  void keepRows(const Passes& passes) {
    size_t kept = 0;
    for (const uint16_t row : rows()) {
      rows_[kept] = row;
      kept += static_cast<size_t>(passes(row));
    }
    size_ = kept;
  }

  struct TestFacts {
    bool hasPassed = false;       // whether any row has, in this lane
    CodeFacts<uint8_t> verdicts;  // one for a code that fails, and two for one that passes
  };

  static constexpr size_t kShownRows = 256;

  Clock clock_;
  bool isUnion_;
  bool notesPeriods_;
  std::vector<KeyWatch> keyWatches_;
  std::vector<Moment> keyTimes_;  // by row, of the first part of the key, if periods are noted
  TextCleaner cleaner_;
  RowBlock* block_ = nullptr;
  const Question* question_ = nullptr;
  Outcome* outcome_ = nullptr;
  std::vector<TestFacts> tests_;  // by number
  std::array<Coder, kBuckets.size()> labels_;
  std::deque<Coder> shortParts_;  // one that is full stays so
  Coder keys_;
  std::vector<uint64_t> keySources_;  // the dictionaries that those are made from
  std::array<uint16_t, RowBlock::kMaxRows> rows_{};
  size_t size_ = 0;
  size_t dropped_ = 0;  // of the rejections
  std::vector<Column> spares_;
  std::vector<std::string_view> elements_;
  std::string escaped_;
};

}  // namespace nuniq

#pragma once

#include <functional>

#include "scan/rows/digger.h"
#include "scan/rows/report.h"

namespace nuniq {

// What a format's reader writes to. It holds the block being filled, makes its values final, and
// keeps the account of a chunk. A row of text is known by where it starts, and gets a line number only if it
// is bad. Parquet has no chunk, and its rows are known by their numbers.
class Rows {
 public:
  // Probes need no sink.
  Rows(const Query& query, RowSink* sink) : query_(&query), sink_(sink), cleaner_(query), digger_(cleaner_) {}

  // Calls `read`, which adds the rows of `chunk` and returns how many lines it has. Rows whose
  // place in it is below `sampled` are sampled.
  Report collect(std::string_view chunk, uint64_t sampled, const ReadingPlan& plan,
                 const std::function<uint64_t()>& read);

  RowBlock& block() { return block_; }
  Findings& findings() { return report_.findings; }
  TextCleaner& cleaner() { return cleaner_; }

  // Rows that the block can still take: at least one.
  size_t room() const { return capacity_ - block_.rowCount; }
  // For the starts of the rows whose values are being added.
  const char** starts() { return &starts_[block_.rowCount]; }
  const char* startOf(size_t row) const { return starts_[row]; }
  // Ends that many rows. `allAscii` is what the reader knows of their bytes.
  void endRows(size_t count, bool allAscii) {
    block_.rowCount += count;
    allAscii_ = allAscii_ && allAscii;
    if (block_.rowCount == capacity_) flush();
  }
  // Counts the block's values, which belong to no rows. The query must ask no more of them.
  void endValues(bool areFirst);
  // Rows that have nothing but the plan's constants.
  void addAlike(uint64_t count);
  // For rows that are only more of a record that is counted elsewhere.
  void addUncounted(const std::function<void()>& add);
  // In Parquet, for a block of elements: each is of the row that is so many after `first`.
  void placeRows(uint64_t first, std::span<const uint16_t> offsets) {
    firstRow_ = first;
    offsets_ = offsets;
  }
  // Rows that are known to fail a filter.
  void passOver(uint64_t count) { report_.filteredRows += count; }

  // In the order of the rows.
  void note(Note note, const char* start) { noteAt(note, start - chunk_.data()); }

  // The row to blame if the reader throws.
  void blame(const char* start) { blamed_ = start; }
  // Skips the row that is to blame if the query allows that, and throws otherwise.
  void badRow(Fault fault, const std::string& message);
  // The row that is added next is bad, unless a filter on another column excludes it.
  void rejectNextRow(const Error& error, ColumnIndex column) {
    outcome_.rejections.push_back({block_.rowCount, error, Fault::Other, true, column});
  }

  void flush();
  uint64_t goodRows() const { return report_.rows + report_.filteredRows; }

 private:
  struct Failure {
    std::optional<uint64_t> place;  // an offset in the chunk, or a row's number
    Error error;
    Fault fault = Fault::Other;
    bool isSkippable = true;
  };

  void refuse(const Failure& failure);
  bool isUtf8Throughout();
  bool isVerbatim(ColumnIndex index) const;
  bool edits(ColumnIndex index) const { return cleaner_.edits() && !isVerbatim(index); }
  void sample(ColumnIndex index, size_t values);
  size_t sampledRows() const;
  void sampleRows();
  void needText(Column& column);
  void makeFinal();
  void clean(ColumnIndex index, bool isUtf8);
  void settle();
  void clear();
  bool isNumbered() const { return plan_->dialect.format == Format::Parquet; }
  uint64_t placeOf(size_t row) const;
  std::optional<uint64_t> blamedPlace() const;
  void noteAt(Note note, uint64_t place);
  uint64_t lineOf(uint64_t place) const;
  Problem problemOf(const Failure& failure) const;

  const Query* query_;
  RowSink* sink_;
  TextCleaner cleaner_;
  Digger digger_;

  std::string_view chunk_;
  uint64_t sampled_ = 0;
  const ReadingPlan* plan_ = nullptr;
  std::optional<bool> chunkIsUtf8_;
  Report report_;
  const char* blamed_ = nullptr;
  std::optional<Failure> firstBadRow_;

  RowBlock block_;
  uint64_t firstRow_ = 0;  // of the block, in the chunk
  std::span<const uint16_t> offsets_;
  size_t capacity_ = RowBlock::kMaxRows;
  std::array<const char*, RowBlock::kMaxRows> starts_{};
  Outcome outcome_;
  bool allAscii_ = true;
};

}  // namespace nuniq

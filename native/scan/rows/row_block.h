// A few hundred rows, column by column. Every format fills one, and all that follows works on it.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

#include "scan/rows/column.h"
#include "scan/rows/plan.h"
#include "scan/rows/report.h"

namespace nuniq {

struct RowBlock {
  static constexpr size_t kMaxRows = 1024;

  static std::span<const uint16_t> firstRows(size_t count) {
    static constexpr auto kAll = [] {
      std::array<uint16_t, kMaxRows> all{};
      std::iota(all.begin(), all.end(), uint16_t{0});
      return all;
    }();
    return std::span(kAll).first(count);
  }

  Column& column(ColumnIndex index) {
    return index < columns.size() && columns[index].size() != 0 ? columns[index] : start(index);
  }

  size_t rowCount = 0;
  std::vector<Column> columns;    // by index
  std::vector<ColumnIndex> used;  // those that have values

 private:
  NUNIQ_NOINLINE Column& start(ColumnIndex index) {
    if (index >= columns.size()) columns.resize(index + 1);
    used.push_back(index);
    return columns[index];
  }
};

// A row that is bad. One that is not `skippable` stops the scan.
struct Rejection {
  size_t row;
  Error error;
  Fault fault = Fault::Other;
  bool isSkippable = true;
  std::optional<ColumnIndex> column;  // whose value could not be read, if that was before the filters
};

// What came of a block's rows.
struct Outcome {
  size_t counted = 0;
  std::vector<Rejection> rejections;  // in any order, and perhaps several for a row
  std::vector<uint16_t> notArrays;
  std::vector<double> times;     // in a stream: each row's, in milliseconds, or NaN
  Findings* findings = nullptr;  // of the whole chunk
};

// Takes blocks whose values are final UTF-8.
class RowSink {
 public:
  virtual ~RowSink() = default;
  // It counts no row that `outcome` already rejects, and may change the block's columns.
  virtual void take(RowBlock& block, const ReadingPlan& plan, Outcome& outcome) = 0;
  // Values that no question is about.
  virtual void takeValues(ColumnIndex index, Column& column) = 0;
};

}  // namespace nuniq

#pragma once

#include "scan/query/counter.h"
#include "scan/query/selection.h"
#include "scan/query/sketch_cells.h"

namespace nuniq {

// Puts the question to a block of rows: filters, then keys and values, and hands what is left to the counter.
class Asker final : public RowSink {
 public:
  Asker(const Query& query, Counter& counter, ZoneFinder findZone)
      : query_(&query), counter_(&counter), selection_(query, std::move(findZone)), cells_(query) {}

  void take(RowBlock& block, const ReadingPlan& plan, Outcome& outcome) override;
  void takeValues(ColumnIndex index, Column& column) override { counter_->count(index, column); }

 private:
  Column& keysOf(RowBlock& block, const Question& question);
  // Counts each of `rows`, which ascend and may repeat, under the key at its position.
  void count(RowBlock& block, std::span<const uint16_t> rows, Column* keys);
  void countUnderLists(RowBlock& block, Column& keys);
  void unite(RowBlock& block, std::span<const uint16_t> rows, Column* keys);

  const Query* query_;
  Counter* counter_;
  Selection selection_;
  std::vector<ColumnIndex> counted_;
  Column keys_;
  Column gatheredKeys_;
  Column gathered_;
  SketchCells cells_;
};

}  // namespace nuniq

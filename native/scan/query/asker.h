#pragma once

#include "scan/query/selection.h"
#include "scan/query/tally.h"

namespace nuniq {

// Puts the question to a block of rows: filters, then keys and values, and hands what is left to the tally.
class Asker final : public RowSink {
 public:
  Asker(const Query& query, Tally& tally, ZoneFinder findZone)
      : query_(&query), tally_(&tally), selection_(query, std::move(findZone)) {}

  void take(RowBlock& block, const ReadingPlan& plan, Outcome& outcome) override;
  void takeValues(ColumnIndex index, Column& column) override { tally_->count(index, column); }

 private:
  Column& keysOf(RowBlock& block, const Question& question);
  // Counts each of `rows`, which ascend and may repeat, under the key at its position.
  void count(RowBlock& block, std::span<const uint16_t> rows, Column* keys);
  void countUnderLists(RowBlock& block, Column& keys);
  void unite(RowBlock& block, std::span<const uint16_t> rows, Column* keys);

  const Query* query_;
  Tally* tally_;
  Selection selection_;
  std::vector<ColumnIndex> counted_;
  Column keys_;
  Column gatheredKeys_;
  Column gathered_;
  std::vector<uint8_t> decoded_;
};

}  // namespace nuniq

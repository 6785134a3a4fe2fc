#pragma once

#include "scan/query/counter.h"
#include "scan/query/group_writer.h"
#include "scan/rows/column_ids.h"

namespace nuniq {

// What a scan has counted, by column. Lanes hand their shares in at the end.
class Totals {
 public:
  struct Total {
    uint64_t values = 0;
    std::optional<HeapSketch> sketch;
    std::unique_ptr<Groups> groups;
  };

  explicit Totals(const Query& query) : query_(&query) {}

  // Only `groups` may be used while lanes run.
  Total& of(ColumnIndex column) { return of(column, query_->parameters); }
  Total& of(ColumnIndex column, const Parameters& parameters);
  // Stored sketches are united with those of the same parameters, each kind in a column of its own.
  ColumnIndex unionOf(const Parameters& parameters);
  ColumnIds& ids() { return ids_; }

 private:
  static constexpr size_t kMaxKinds = 64;

  const Query* query_;
  ColumnIds ids_;
  std::vector<Parameters> kinds_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Total>> columns_;
};

// One lane's share: it hashes the values of each block, and counts them.
class Tally final : public Counter {
 public:
  Tally(const Query& query, Totals& totals) : query_(&query), totals_(&totals), hasher_(query) {}

  void useRows(std::span<const uint16_t> rows, Column* keys) override;
  void count(ColumnIndex index, Column& column) override;
  void merge(std::string_view key, const SketchView& sketch) override;
  // One lane at a time, once all have stopped.
  void finish();

 private:
  struct Share {
    uint64_t values = 0;
    std::optional<HeapSketch> sketch;
    std::unique_ptr<GroupWriter> writer;
  };

  Share& shareOf(ColumnIndex column);
  void countAll(std::span<const std::string_view> texts, Share& share);
  void countIntegers(const Column& column, Share& share);
  void countByKey(std::span<const std::string_view> texts, const uint16_t* rows, Share& share);
  void addTokens(std::span<const Token> tokens, const uint16_t* rows, Share& share);

  const Query* query_;
  Totals* totals_;
  ValueHasher hasher_;
  WriterBudget budget_;
  std::vector<Share> shares_;
  std::vector<std::pair<Parameters, ColumnIndex>> kinds_;
  Column* keys_ = nullptr;
  std::array<KeyPrint, RowBlock::kMaxRows> prints_{};
};

}  // namespace nuniq

#pragma once

#include "map/sketch_map.h"
#include "scan/query/counter.h"
#include "scan/rows/rows.h"

namespace nuniq {

// Rows that have been read and hashed, and are not yet counted. The host first sees that their batch is good,
// and decides which window each belongs to.
class Events final : public Counter {
 public:
  struct Row {
    double time;  // in milliseconds, or NaN
    const char* start;
    size_t firstValue;
  };

  // Of a row that is not to be counted.
  static constexpr int32_t kNoTarget = -1;

  explicit Events(const Query& query) : hasher_(query) {}

  void useRows(std::span<const uint16_t> rows, Column* keys) override;
  void count(ColumnIndex index, Column& column) override;
  void merge(std::string_view key, const SketchView& sketch) override;
  // After a block's values. Its bad rows are left out.
  void endBlock(const Rows& rows, size_t rowCount, const Outcome& outcome);

  std::span<const Row> rows() const { return rows_; }
  // It has none if a filter dropped it.
  bool hasValues(size_t row) const { return endOf(row) > rows_[row].firstValue; }
  // Leaves only so many rows.
  void truncate(size_t rows);

  // Counts the rows from `first` on, each in the map that `withMap` gives for its target.
  using WithMap = std::function<void(uint32_t target, const std::function<void(SketchMap&)>& change)>;
  void insert(std::span<const int32_t> targets, uint32_t targetCount, const WithMap& withMap);

 private:
  struct Value {
    size_t keyStart;
    uint32_t keySize;
    Token token;
  };

  size_t endOf(size_t row) const {
    return row + 1 < rows_.size() ? rows_[row + 1].firstValue : values_.size() - owners_.size();
  }

  ValueHasher hasher_;
  std::vector<Row> rows_;
  std::vector<Value> values_;
  std::string keyText_;

  // Of the block in hand.
  std::span<const uint16_t> positions_;
  std::vector<Value> keys_;       // by position
  std::vector<uint16_t> owners_;  // the rows of the last values
  std::vector<Token> tokens_;
};

}  // namespace nuniq

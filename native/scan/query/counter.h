#pragma once

#include "hash/hasher.h"
#include "scan/rows/row_block.h"
#include "sketch/sketch.h"

namespace nuniq {

// Takes what is left of a block once the question has been put to it.
class Counter {
 public:
  virtual ~Counter() = default;
  // For the columns that follow: the row that each position is of, and its key if the query is grouped.
  virtual void useRows(std::span<const uint16_t> rows, Column* keys) = 0;
  virtual void count(ColumnIndex index, Column& column) = 0;
  virtual void merge(std::string_view key, const SketchView& sketch) = 0;
};

// Hashes a column's values as the query asks. A null's token is zero.
class ValueHasher {
 public:
  explicit ValueHasher(const Query& query) : query_(&query), hasher_(query.parameters) {}

  // Returns how many are not null.
  size_t hashTexts(std::span<const std::string_view> texts, uint64_t* hashes) {
    size_t count = 0;
    hasher_.withFunction([&](const auto& hash) {
      size_t kept = 0;
      for (const std::string_view text : texts) {
        if (!text.empty()) hashes[kept++] = hash(text);
      }
      count = kept;
    });
    return count;
  }

  // Nulls too.
  void hashIntegers(const Column& column, uint64_t* hashes) {
    if (query_->countsIntegers && !hasher_.takesNumbersAsText()) {
      hasher_.ofWords(column.integers.data(), column.size(), hashes);
    } else {
      hasher_.ofDecimals({column.integers.data(), column.size()}, column.isUnsigned, hashes);
    }
  }

  void tokensOfTexts(std::span<const std::string_view> texts, Token* tokens) {
    const Parameters parameters = query_->parameters;
    hasher_.withFunction([&](const auto& hash) {
      for (size_t i = 0; i < texts.size(); ++i)
        tokens[i] = texts[i].empty() ? 0 : parameters.tokenOf(hash(texts[i]));
    });
  }

  void tokensOfIntegers(const Column& column, Token* tokens) {
    std::array<uint64_t, RowBlock::kMaxRows> hashes;
    hashIntegers(column, hashes.data());
    const Parameters parameters = query_->parameters;
    for (size_t i = 0; i < column.size(); ++i) tokens[i] = parameters.tokenOf(hashes[i]);
    for (size_t i = 0; i < column.nulls.size(); ++i) tokens[i] = column.nulls[i] == 0 ? tokens[i] : 0;
  }

 private:
  const Query* query_;
  Hasher hasher_;
};

}  // namespace nuniq

#pragma once

#include "scan/parquet/speller.h"
#include "scan/parquet/values.h"

namespace nuniq::parquet {

// Reads one column of a row group, a block's worth at a time. What it gives lasts until it is next used.
class ChunkReader {
 public:
  // With `isOnlyTime` its values are never spelt.
  void open(const Leaf& leaf, const Chunk& chunk, Storage& storage, bool isOnlyTime);

  // How many values can be read together. Zero at the end.
  size_t available();
  // Of the page in hand.
  Column::Form form() const;
  const Dictionary& dictionary() const { return dictionary_; }
  // Fills a column that has that form, for these rows at least.
  void read(Column& out, std::span<const uint16_t> rows);
  // A page whose values are all passed over is never decompressed.
  void passOver(size_t count) {
    page_.count -= count;
    passed_ += count;
  }

  // For lists. A null is empty, and a repetition of zero starts a row. An empty list has a null that is no
  // element.
  void readElements(std::span<std::string_view> out, uint32_t* repetitions, bool* areElements);
  // Leaves out nulls, and dictionary entries that it has given before, which it counts in `repeats`.
  void readDistinct(size_t count, Column& out);

  // Of the page in hand.
  bool isKnownUtf8() const { return leaf_->kind > Kind::Text || (isCoded() && isDictionaryUtf8_); }

 private:
  bool isCoded() const { return page_.encoding == kDictionary || page_.encoding == kPlainDictionary; }
  void readDictionary();
  // Returns how many are not null. Unless all are, `levels_` says which.
  size_t readLevels(size_t count);
  size_t takeLevels(size_t count);
  void catchUp();
  void readCodes(std::span<uint32_t> out);
  // As they are stored, unless they come from the dictionary.
  void readStored(std::span<std::string_view> out);
  void spellRows(std::span<std::string_view> values, std::span<const uint16_t> rows, bool hasNulls);
  // Moves the values that are not null from the front to their rows.
  template <class Value>
  void spread(std::span<Value> values, size_t present) const;

  const Leaf* leaf_ = nullptr;
  bool isOnlyTime_ = false;
  uint64_t leftInChunk_ = 0;  // after this page
  Pages pages_;
  Page page_;
  bool isLoaded_ = false;
  uint64_t passed_ = 0;         // of its values, and yet to be skipped
  bool areValuesOpen_ = false;  // a page of nulls may have none to open
  Runs repetitions_;
  Runs definitions_;
  Runs codes_;
  Values values_;
  Speller speller_;
  std::array<uint32_t, RowBlock::kMaxRows> levels_{};
  std::array<uint32_t, RowBlock::kMaxRows> batch_{};

  std::vector<char> dictionaryText_;
  Dictionary dictionary_;
  bool isDictionaryUtf8_ = false;
  std::vector<uint8_t> isGiven_;
  size_t notGiven_ = 0;
};

}  // namespace nuniq::parquet

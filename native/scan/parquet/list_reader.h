#pragma once

#include "scan/parquet/chunk_reader.h"

namespace nuniq::parquet {

// Gathers a list column's values into whole rows. They are copied, because a row may span pages.
class ListReader {
 public:
  void open(bool takesOnlyElements) {
    takesOnlyElements_ = takesOnlyElements;
    text_.clear();
    ends_.clear();
    rowStarts_.clear();
    givenRows_ = 0;
  }

  // How many rows can be read together. Zero at the end.
  size_t available(ChunkReader& chunk) {
    dropGiven();
    const auto held = [this] { return text_.size() + sizeof(std::string_view) * ends_.size(); };
    // The last row is whole only once another has begun.
    while (rowStarts_.size() < 2 || (rowStarts_.size() <= RowBlock::kMaxRows && held() < kEnoughBytes)) {
      const size_t count = chunk.available();
      if (count == 0) return rowStarts_.size();
      if (held() > kMaxRowValueBytes) throw Error(ErrorCode::Limit, "it has a list of more than 128 MiB");
      std::array<uint32_t, RowBlock::kMaxRows> repetitions;
      std::array<std::string_view, RowBlock::kMaxRows> values;
      std::array<bool, RowBlock::kMaxRows> areElements;
      chunk.readElements({values.data(), count}, repetitions.data(), areElements.data());
      require(!rowStarts_.empty() || repetitions[0] == 0, "a list has no start");
      for (size_t i = 0; i < count; ++i) {
        if (repetitions[i] == 0) rowStarts_.push_back(ends_.size());
        if (areElements[i] || !takesOnlyElements_) ends_.push_back(text_.append(values[i]).size());
        if (text_.size() > kMaxPageBytes) throw Error(ErrorCode::Limit, "it has a list of more than 128 MiB");
      }
    }
    return rowStarts_.size() - 1;
  }

  // Unless it takes only elements, each row has a value at least, which may be a null.
  void read(size_t rows, Column& out) {
    givenRows_ = rows;
    for (size_t row = 0, value = 0, start = 0; row < rows; ++row) {
      for (; value < startOf(row + 1); start = ends_[value++]) {
        out.add({std::string_view(text_).substr(start, ends_[value] - start)});
        out.rows.push_back(static_cast<uint16_t>(row));
      }
    }
  }

 private:
  static constexpr size_t kEnoughBytes = size_t{256} << 10;

  size_t startOf(size_t row) const { return row < rowStarts_.size() ? rowStarts_[row] : ends_.size(); }

  void dropGiven() {
    if (givenRows_ == 0) return;
    const size_t values = startOf(givenRows_);
    const size_t bytes = values == 0 ? 0 : ends_[values - 1];
    const auto drop = [](std::vector<size_t>& positions, size_t count, size_t shift) {
      positions.erase(positions.begin(), positions.begin() + static_cast<ptrdiff_t>(count));
      for (size_t& position : positions) position -= shift;
    };
    text_.erase(0, bytes);
    drop(ends_, values, bytes);
    drop(rowStarts_, std::exchange(givenRows_, 0), values);
  }

  std::string text_;
  std::vector<size_t> ends_;       // of each value, in the text
  std::vector<size_t> rowStarts_;  // among the values
  size_t givenRows_ = 0;
  bool takesOnlyElements_ = false;
};

}  // namespace nuniq::parquet

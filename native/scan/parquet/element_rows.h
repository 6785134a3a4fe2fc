#pragma once

#include "scan/parquet/thrift.h"
#include "scan/rows/rows.h"

namespace nuniq::parquet {

// Makes a row of each element of a list, with the other columns of the row that it came from.
class ElementRows {
 public:
  void clear(size_t columns) {
    held_.resize(columns);
    for (Held& held : held_) held.column.clear();
  }

  // For the values of some rows.
  Column& hold(size_t slot, ColumnIndex index, bool isOfElements) {
    held_[slot].index = index;
    held_[slot].isOfElements = isOfElements;
    return held_[slot].column;
  }

  // `firstRow` is the number of the first of those.
  void addTo(Rows& rows, uint64_t firstRow) {
    const auto list =
        std::find_if(held_.begin(), held_.end(), [](const Held& held) { return held.isOfElements; });
    const std::span<const uint16_t> parents = list->column.rows;
    size_t most = RowBlock::kMaxRows;
    for (Held& held : held_) {
      Column& column = held.column;
      require(!held.isOfElements || column.rows == list->column.rows,
              "the fields of its list differ in length");
      if (held.isOfElements) continue;
      if (column.rows.empty()) column.need(RowBlock::firstRows(column.size()));
      // Each element brings all of its row's other lists.
      for (size_t row = 0; !column.rows.empty() && row <= column.rows.back(); ++row)
        most = std::min(most, 1 + kEnoughValues / (1 + valuesOf(column, row).size()));
    }
    for (size_t first = 0, count = 0; first < parents.size(); first += count) {
      count = std::min({parents.size() - first, rows.room(), most});
      const std::span<const uint16_t> some = parents.subspan(first, count);
      for (Held& held : held_) fill(rows.block().column(held.index), held, first, some);
      rows.placeRows(firstRow, some);
      rows.endRows(count, false);
      rows.flush();
    }
  }

 private:
  struct Held {
    Column column;
    ColumnIndex index = 0;
    bool isOfElements = false;
  };

  static constexpr size_t kEnoughValues = size_t{1} << 16;

  static std::span<std::string_view> valuesOf(Column& list, size_t row) {
    const auto [first, end] = std::equal_range(list.rows.begin(), list.rows.end(), row);
    return list.texts().subspan(first - list.rows.begin(), end - first);
  }

  static void fill(Column& out, Held& held, size_t first, std::span<const uint16_t> parents) {
    Column& column = held.column;
    if (held.isOfElements) {
      std::ranges::copy(column.texts().subspan(first, parents.size()), out.extend(parents.size()));
    } else if (column.rows.empty()) {
      out.gather(column, parents);
    } else {
      for (size_t i = 0; i < parents.size(); ++i) {
        const std::span<std::string_view> values = valuesOf(column, parents[i]);
        std::ranges::copy(values, out.extend(values.size()));
        out.rows.resize(out.size(), static_cast<uint16_t>(i));
      }
    }
    out.isUtf8 = column.isUtf8;
  }

  std::vector<Held> held_;
};

}  // namespace nuniq::parquet

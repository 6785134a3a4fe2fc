#include "scan/text/lines.h"

#include "hash/hasher.h"
#include "scan/text/byte_finder.h"
#include "scan/text/reader.h"

namespace nuniq {

void insertLines(Sketch& sketch, std::string_view text) {
  const Hasher hasher(sketch.parameters());
  ByteFinder::Index index;
  ByteFinder finder(text, {{'\n', '\n', '\n', '\n'}}, index);
  std::array<uint64_t, Sketch::kBlock> hashes;
  size_t count = 0;
  for (size_t start = 0; start < text.size();) {
    const size_t end = finder.next();
    std::string_view line(text.data() + start, end - start);
    start = end + 1;
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (!line.empty()) hashes[count++] = hasher.ofBytes(line);
    if (count == hashes.size()) sketch.insert({hashes.data(), std::exchange(count, 0)});
  }
  sketch.insert({hashes.data(), count});
}

namespace {

class LinesReader final : public Reader {
 public:
  LinesReader(const Dialect& dialect, ColumnIndex column) : dialect_(&dialect), column_(column) {}

  uint64_t read(std::string_view chunk, uint64_t /*offset*/, Rows& rows) override {
    // With no delimiter but the line end, each field of the index is a line.
    constexpr CsvMarks kMarks{'\r', 0};
    uint64_t lines = 0;
    for (size_t start = 0; start < chunk.size();) {
      const std::string_view rest = chunk.substr(start);
      const CsvIndex index =
          kernels().indexCsv(reinterpret_cast<const uint8_t*>(rest.data()), std::min(rest.size(), kWindow),
                             kMarks, fieldEnds_.data(), lineEnds_.data());
      if (index.recordCount > 0) {
        start += addIndexed(rest, index, rows);
        lines += index.recordCount;
        continue;
      }
      const size_t end = findLineEnd(rest, 0);
      rows.blame(rest.data());
      checkRecordSize(end);
      if (const std::string_view value = valueOf(rest.substr(0, end)); !value.empty()) {
        *rows.starts() = rest.data();
        rows.block().column(column_).add({value});
        rows.endRows(1, false);
      }
      start += afterLineEnd(rest, end);
      ++lines;
    }
    return lines;
  }

 private:
  static constexpr size_t kWindow = 16384;

  std::string_view valueOf(std::string_view line) const {
    line = withoutMark(line);
    return dialect_->isComment(line) ? std::string_view() : line;
  }

  // Returns where the next line starts.
  size_t addIndexed(std::string_view text, const CsvIndex& index, Rows& rows) {
    const bool isPlain = index.allAscii && dialect_->comment.empty();
    size_t start = 0;
    for (size_t line = 0; line < index.recordCount;) {
      const size_t most = std::min(rows.room(), index.recordCount - line);
      Column& column = rows.block().column(column_);
      std::string_view* const texts = column.extend(most);
      const char** const starts = rows.starts();
      size_t kept = 0;
      for (const size_t end : std::span(&lineEnds_[line], most)) {
        starts[kept] = text.data() + start;
        const std::string_view whole(text.data() + start, end - start);
        const std::string_view value = isPlain && text[start] != '\0' ? whole : valueOf(whole);
        texts[kept] = value;
        kept += value.empty() ? 0 : 1;
        start = afterLineEnd(text, end);
      }
      line += most;
      column.truncate(column.size() - (most - kept));
      if (column.size() == 0) rows.block().used.pop_back();
      rows.endRows(kept, index.allAscii);
    }
    return start;
  }

  const Dialect* dialect_;
  ColumnIndex column_;
  std::array<uint16_t, kWindow + kKernelSlack> fieldEnds_;
  std::array<uint16_t, kWindow + kKernelSlack> lineEnds_;
};

}  // namespace

std::unique_ptr<Reader> linesReader(const ReadingPlan& plan, ColumnIds& ids) {
  return std::make_unique<LinesReader>(plan.dialect, ids.indexOf(plan.columns.at(0).id));
}

}  // namespace nuniq

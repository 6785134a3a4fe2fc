#include "scan/model.h"

#include "scan/stored_text.h"
#include "scan/text/byte_finder.h"
#include "scan/text/csv_record.h"
#include "scan/text/reader.h"

namespace nuniq {

namespace {

// At least as much as the host looks at, when it finds a layout.
constexpr size_t kFirstHeadBytes = size_t{32} << 10;
constexpr size_t kMostHeadBytes = size_t{2} << 20;
constexpr size_t kHeadLines = 128;
constexpr size_t kRegularRows = 8;

Block headOf(const File& file, uint64_t size, const Decoding& decoding) {
  for (size_t wanted = kFirstHeadBytes;; wanted *= 2) {
    Block head{.buffer = BlockBuffer(wanted)};
    if (decoding.isNone()) {
      head.size = file.read(0, head.buffer.room());
    } else {
      StoredText(decoding, 0, size, 0).load(file, head);
    }
    const auto* const bytes = reinterpret_cast<const uint8_t*>(head.text().data());
    if (head.size < wanted || wanted == kMostHeadBytes ||
        kernels().countLineEnds(bytes, head.size) >= kHeadLines)
      return head;
  }
}

// Backslashes may be escapes, and other widths mean a title or names of rows. Dashes may underline the
// header, and a space after the first delimiter may be padding.
bool startsAsTable(std::string_view rows, const ReadingPlan& plan) {
  const size_t second = rows.find(plan.dialect.delimiter) + 1;
  if (rows.starts_with('-') || rows.substr(second).starts_with(' ') != plan.dialect.isPadded) return false;
  std::array<RawValue, 1> first;
  for (size_t count = 0, at = 0; count < kRegularRows && at < rows.size(); ++count) {
    const Record record = readRecord(rows, at, plan.dialect, {first});
    if (record.hasBadQuote || record.fieldCount != plan.width) return false;
    at = afterLineEnd(rows, record.end);
  }
  return rows.find('\\') == std::string_view::npos;
}

// The first line must be good. In NDJSON, a name that is on it wins over any that is only like it.
bool startsWithAllColumns(std::string_view rows, const ReadingPlan& whole) {
  const bool isJson = whole.dialect.format == Format::Ndjson;
  if (isJson && !rows.starts_with("{\"")) return false;
  const std::string_view line = rows.substr(0, findLineEnd(rows, 0));
  ReadingPlan plan = whole;
  plan.watched.clear();
  plan.constants.clear();
  plan.question = {};
  plan.isProbe = true;
  const Query query;
  ColumnIds ids;
  Rows block(query, nullptr);
  const std::unique_ptr<Reader> reader = readerFor(plan, ids);
  const Report report = block.collect(line, 0, plan, [&] { return reader->read(line, 0, block); });
  Sightings sighted;
  reader->addSightings(sighted);
  if (report.failure) return false;
  if (!isJson) return report.filteredRows == 1 && report.notes[static_cast<size_t>(Note::Ragged)].count == 0;
  return sighted.size() == plan.columns.size() + plan.unnested.size();
}

}  // namespace

std::optional<Model::Match> Model::match(const File& file, uint64_t size) const {
  std::array<char, 4> edge{};
  if (size == 0 || file.read(size - 1, edge) != 1) return std::nullopt;
  if (!footer) {
    const Block head = headOf(file, size, decoding);
    const auto has = [&](std::string_view text) { return head.text().find(text) != std::string_view::npos; };
    // Zero bytes mean another encoding, or a hole.
    if (head.ending == Ending::CutOff || !head.text().starts_with(header) || has(std::string(1, '\0')) ||
        std::any_of(absent.begin(), absent.end(), has))
      return std::nullopt;
    const auto startsAlike = plan.dialect.format == Format::Csv ? startsAsTable : startsWithAllColumns;
    if (!startsAlike(head.text().substr(header.size()), plan)) return std::nullopt;
    return Match{header.size(), size, nullptr, decoding.isNone() ? header.size() : 0};
  }
  if (std::string_view(edge.data(), file.read(0, edge)) != "PAR1") return std::nullopt;
  const std::shared_ptr own = std::make_unique<const parquet::Footer>(
      [&](uint64_t offset, MutableBytes into) { file.readAll(offset, into); }, size);
  if (own->leaves() != footer->leaves()) return std::nullopt;
  for (const parquet::Footer::RowGroup& group : own->rowGroups()) size -= std::min(size, group.bytes);
  return Match{0, own->rowGroups().size(), own, size};
}

}  // namespace nuniq

// The fast reader of CSV. A vector index says where the fields of well-formed records end, and their
// values are taken from it column by column. Any other record goes to the careful reader.
#include "scan/text/csv_non_data.h"
#include "scan/text/reader.h"

namespace nuniq {

namespace {

// By its first byte, a bit for the length of NULL and of \N. A test by this takes no branch.
constexpr auto kNullWordLengths = [] {
  std::array<uint64_t, 256> lengths{};
  lengths['N'] = 1 << 4;
  lengths['\\'] = 1 << 2;
  return lengths;
}();

class CsvReader final : public Reader {
 public:
  CsvReader(const ReadingPlan& plan, ColumnIds& ids)
      : plan_(&plan), usualWidth_(plan.width + plan.usualSurplus), header_(plan), values_(plan.width) {
    for (const WantedColumn& column : plan.columns)
      columns_.push_back({ids.indexOf(column.id), column.field});
  }

  uint64_t read(std::string_view chunk, uint64_t /*offset*/, Rows& rows) override {
    const Dialect& dialect = plan_->dialect;
    const CsvMarks marks{static_cast<uint8_t>(dialect.delimiter), static_cast<uint8_t>(dialect.quote)};
    const auto* const bytes = reinterpret_cast<const uint8_t*>(chunk.data());
    uint64_t lines = 0;
    for (size_t start = 0; start < chunk.size();) {
      std::string_view window = chunk.substr(start, plan_->isCareful || dialect.splitsWords ? 0 : kWindow);
      if (dialect.escape != 0) window = window.substr(0, window.find(dialect.escape));
      const CsvIndex index =
          kernels().indexCsv(bytes + start, window.size(), marks, fieldEnds_.data(), recordEnds_.data());
      const size_t taken = addIndexed(chunk, start, index, rows);
      if (taken == 0) {
        const Record record = addCarefully(chunk, start, rows);
        lines += record.lines;
        start = afterLineEnd(chunk, record.end);
      } else {
        lines += index.hasQuotedLineEnds || !dialect.comment.empty()
                     ? kernels().countLineEnds(bytes + start, taken)
                     : index.recordCount;
        start += taken;
      }
    }
    return lines;
  }

 private:
  static constexpr size_t kWindow = 32768;

  struct Wanted {
    ColumnIndex column;
    size_t field;
  };

  // Adds the index's records, and returns how many bytes they take.
  size_t addIndexed(std::string_view chunk, size_t base, const CsvIndex& index, Rows& rows) {
    const std::string_view text = chunk.substr(base);
    const size_t width = usualWidth_;
    // A shorter record may have only empty fields, and is then no row.
    const size_t shortest = index.hasQuotes ? 3 * width : width;
    const bool mayBeOdd = !index.allAscii || index.hasQuotedLineEnds || !plan_->dialect.comment.empty();
    const bool hasQuotes = index.hasQuotes;
    const char mark = plan_->dialect.quote;
    size_t start = 0;
    for (size_t record = 0, field = 0; record < index.recordCount;) {
      const char** const starts = rows.starts();
      const size_t most =
          plan_->width == 0
              ? 0
              : std::min({rows.room(), index.recordCount - record, (index.fieldCount - field) / width});
      size_t count = 0;
      for (; count < most; ++count) {
        const size_t end = recordEnds_[record + count];
        if (fieldEnds_[field + (count + 1) * width - 1] != end) break;
        const std::string_view row(text.data() + start, end - start);
        if (row.size() < shortest && !hasValue(row)) break;
        std::string_view first(row.data(), fieldEnds_[field + count * width] - start);
        if (hasQuotes && row[0] == mark) first = {first.data() + 1, first.size() - 2};
        if (header_.isSuspect(first)) [[unlikely]]
          break;
        if (mayBeOdd && isOdd(row, index)) break;
        starts[count] = row.data();
        start = afterLineEnd(text, end);
      }
      if (count > 0) {
        const Run run{text.data(), &fieldEnds_[field], starts, count};
        for (const Wanted& wanted : columns_)
          takeField(run, wanted.field, index, rows.block().column(wanted.column));
        rows.endRows(count, index.allAscii);
        record += count;
        field += count * width;
        continue;
      }
      const size_t end = recordEnds_[record++];
      // The index knows nothing of comments, and is wrong after one that has a quote.
      const std::string_view row = text.substr(start, end - start);
      if (plan_->dialect.isComment(withoutMark(row)) &&
          row.find(plan_->dialect.quote) != std::string_view::npos)
        return start;
      if (end != start) addCarefully(chunk, base + start, rows);
      start = afterLineEnd(text, end);
      while (fieldEnds_[field++] != end) continue;
    }
    return start;
  }

  bool hasValue(std::string_view row) const {
    const Dialect& dialect = plan_->dialect;
    return std::any_of(row.begin(), row.end(),
                       [&](char byte) { return byte != dialect.quote && byte != dialect.delimiter; });
  }

  bool isOdd(std::string_view row, const CsvIndex& index) const {
    return row.starts_with(kByteOrderMark) || plan_->dialect.isComment(row) ||
           (index.hasQuotedLineEnds && looksLikeRows(row));
  }

  // Two stray quotes make one field of the rows between them, whose lines still have a row's delimiters.
  bool looksLikeRows(std::string_view record) const {
    const char delimiter = plan_->dialect.delimiter;
    const auto each = static_cast<ptrdiff_t>(plan_->width - 1);
    const size_t firstEnd = findLineEnd(record, 0);
    if (each == 0 || firstEnd == record.size()) return false;
    // Only a writer that quotes fields doubles a quote.
    if (record.find(std::string(2, plan_->dialect.quote)) != std::string_view::npos) return false;
    // A comma and a space are prose, as in an address.
    if (delimiter == ',' && !plan_->dialect.isPadded && record.find(", ") != std::string_view::npos)
      return false;
    for (size_t start = 0, end = firstEnd; start <= record.size();) {
      if (std::count(record.begin() + start, record.begin() + end, delimiter) != each) return false;
      start = afterLineEnd(record, end);
      end = findLineEnd(record, start);
    }
    return true;
  }

  // Records in a row that all have the header's width.
  struct Run {
    const char* text;
    const uint16_t* fieldEnds;
    const char* const* starts;
    size_t count;
  };

  void takeField(const Run& run, size_t field, const CsvIndex& index, Column& column) const {
    const size_t width = usualWidth_;
    const char mark = plan_->dialect.quote;
    if (plan_->surplus == Surplus::First) field += plan_->usualSurplus;
    const size_t first = column.size();
    std::string_view* const texts = column.extend(run.count);
    const uint16_t* ends = run.fieldEnds + field;
    const bool hasQuotes = index.hasQuotes;
    uint64_t suspects = 0;
    for (size_t i = 0; i < run.count; ++i, ends += width) {
      const char* const start = field == 0 ? run.starts[i] : run.text + ends[-1] + 1;
      const ptrdiff_t quote = hasQuotes && *start == mark ? 1 : 0;
      texts[i] = {start + quote, run.text + *ends - quote};
      suspects |= kNullWordLengths[static_cast<uint8_t>(*start)] >> texts[i].size() % 64;
    }
    const bool mayHaveNullWord = (suspects & 1) != 0;
    const bool needsLook =
        plan_->dialect.isPadded || (plan_->hasNullWords && (mayHaveNullWord || plan_->dialect.trim));
    for (size_t i = 0; needsLook && i < run.count; ++i) texts[i] = valueOf(texts[i], run.starts[i]);
    for (size_t i = 0; index.hasDoubledQuotes && i < run.count; ++i) {
      if (texts[i].find(mark) == std::string_view::npos) continue;
      column.spelt.push_back({static_cast<uint32_t>(first + i), Spelling::Quoted});
    }
  }

  // Returns the value that a field of this row stands for. Quotes keep its text as it is.
  std::string_view valueOf(std::string_view field, const char* row) const {
    const Dialect& dialect = plan_->dialect;
    if (field.empty() || (field.data() != row && dialect.quote != 0 && field.data()[-1] == dialect.quote))
      return field;
    if (dialect.isPadded || dialect.trim) field = withoutBlanks(field);
    return plan_->hasNullWords && (field == "NULL" || field == "\\N") ? std::string_view() : field;
  }

  // Returns whether the record is the header again. Throws if it is the header of other columns.
  bool skipsHeader(const Record& record, std::string_view text, Rows& rows) const {
    const auto fields = std::span(values_).first(std::min(record.fieldCount, values_.size()));
    const HeaderNames::Likeness likeness = header_.compare(fields, record.fieldCount);
    if (likeness == HeaderNames::Likeness::Rearranged) {
      throw Error(ErrorCode::Input,
                  "this is another header, whose columns differ from the first's; give the files that were "
                  "joined one by one, or --no-header if it is data");
    }
    // Under a header of one name, the host must decide whether this was a value, unless it starts a file.
    const bool startsFile = plan_->width == 1 && text.starts_with(kByteOrderMark);
    if (likeness == HeaderNames::Likeness::Same && !startsFile) rows.note(Note::RepeatedHeader, text.data());
    return likeness == HeaderNames::Likeness::Same;
  }

  Record addCarefully(std::string_view chunk, size_t start, Rows& rows) {
    rows.blame(chunk.data() + start);
    const size_t width = plan_->width;
    const Record record =
        readRecord(chunk, start, plan_->dialect, {values_, 0, plan_->surplus == Surplus::Joined});
    const std::string_view text = chunk.substr(start, record.end - start);
    checkRecordSize(text.size());
    const std::string_view line = withoutMark(text);
    if (line.empty() || isRowCount(line)) return record;
    if (line.size() < text.size() && width > 0)
      readRecord(text, text.size() - line.size(), plan_->dialect, {std::span(values_).first(1)});
    if (!record.hasBadQuote && skipsHeader(record, text, rows)) return record;
    if (record.hasBadQuote) {
      // One message for both, because which of them a chunk sees depends on where it ends.
      rows.badRow(Fault::Quote, "a quote is never closed, or has text after its closing quote");
    } else if (record.filledWidth > width && (plan_->surplus == Surplus::Refused || width == 0)) {
      rows.badRow(Fault::Width, "the row has " + std::to_string(record.fieldCount) +
                                    " fields and the header " + std::to_string(width));
    } else if (record.filledWidth != 0 &&
               !(record.fieldCount == 1 && width > 1 &&
                 values_[0].text.find_first_not_of(" \t") == std::string_view::npos)) {
      if (record.fieldCount > width && plan_->surplus == Surplus::First)
        readRecord(chunk, start, plan_->dialect, {values_, record.fieldCount - width});
      addRow(text, record, rows);
    }
    return record;
  }

  void addRow(std::string_view text, const Record& record, Rows& rows) {
    const auto valueAt = [&](size_t field) {
      if (field >= record.fieldCount) return RawValue{};
      return RawValue{valueOf(values_[field].text, text.data()), values_[field].spelling};
    };
    for (const Wanted& wanted : columns_) rows.block().column(wanted.column).add(valueAt(wanted.field));
    const size_t width = plan_->width;
    if (record.fieldCount < width || (record.fieldCount > width && plan_->surplus == Surplus::Refused))
      rows.note(Note::Ragged, text.data());
    if (record.lines > 1 && looksLikeRows(text)) rows.note(Note::SwallowedRows, text.data());
    *rows.starts() = text.data();
    rows.endRows(1, false);
  }

  const ReadingPlan* plan_;
  size_t usualWidth_;
  HeaderNames header_;
  std::vector<Wanted> columns_;
  std::vector<RawValue> values_;
  std::array<uint16_t, kWindow + kKernelSlack> fieldEnds_;
  std::array<uint16_t, kWindow + kKernelSlack> recordEnds_;
};

}  // namespace

std::unique_ptr<Reader> csvReader(const ReadingPlan& plan, ColumnIds& ids) {
  return std::make_unique<CsvReader>(plan, ids);
}

}  // namespace nuniq

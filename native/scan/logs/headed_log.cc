// Logs that name their fields, and may name others further down: W3C's extended format, and Zeek's.
//
//   #Fields: date time c-ip
//   2026-01-05 09:00:01 192.0.2.1
#include "scan/logs/headed_log.h"

#include <unordered_set>

#include "base/utf8.h"
#include "scan/text/byte_finder.h"
#include "scan/text/reader.h"

namespace nuniq {

namespace {

constexpr std::string_view kHeadingMark = "#fields";
constexpr size_t kNoField = SIZE_MAX;
// W3C's date and time together, unless there is a field of this name.
constexpr std::string_view kTimestamp = "timestamp";

bool isSameName(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, [](char x, char y) { return lowerAscii(x) == lowerAscii(y); });
}

bool isHeading(std::string_view line) {
  const char next = line.size() > kHeadingMark.size() ? lowerAscii(line[kHeadingMark.size()]) : 'a';
  return (next < 'a' || next > 'z') && isSameName(line.substr(0, kHeadingMark.size()), kHeadingMark);
}

class HeadedLogReader final : public Reader {
 public:
  HeadedLogReader(const ReadingPlan& plan, ColumnIds& ids) : plan_(&plan), ids_(&ids) {}

  void follow(std::string_view heading) override { given_ = heading; }

  uint64_t read(std::string_view chunk, uint64_t offset, Rows& rows) override {
    const Dialect& dialect = plan_->dialect;
    ByteFinder::Index index;
    ByteFinder finder(chunk, {{'\n', '\r', static_cast<uint8_t>(dialect.delimiter), '\n'}}, index);
    if (!chunk.empty()) useHeading(given_.empty() ? plan_->header : given_, offset, rows);
    uint64_t lines = 0;
    for (size_t start = 0; start < chunk.size(); ++lines) {
      const char* const first = chunk.data() + start;
      rows.blame(first);
      start = chunk.size() - withoutMark(chunk.substr(start)).size();
      const bool isRow =
          start < chunk.size() && chunk[start] != '#' && !dialect.isComment(chunk.substr(start));
      const size_t end = isRow ? split(chunk, start, finder) : findLineEnd(chunk, start);
      const std::string_view line = chunk.substr(start, end - start);
      checkRecordSize(line.size());
      if (isHeading(line)) useHeading(line, offset + start, rows);
      if (isRow && line.find_first_not_of(" \t") != std::string_view::npos)
        addRow(first, finder.allAscii(), rows);
      start = afterLineEnd(chunk, end);
    }
    return lines;
  }

  void addSightings(Sightings& all) const override {
    all.insert(all.end(), sightings_.begin(), sightings_.end());
  }

 private:
  struct Source {
    ColumnIndex column;
    size_t field;
    size_t time = kNoField;  // if it is a timestamp, and the field is its date
  };

  std::vector<std::string> namesIn(std::string_view heading) const {
    const std::string gaps{' ', '\t', plan_->dialect.delimiter};
    std::vector<std::string> names;
    heading.remove_prefix(std::min(kHeadingMark.size() + 1, heading.size()));
    if (!isUtf8(heading)) throw Error(ErrorCode::Input, "the names of the fields are not valid UTF-8");
    for (size_t at = heading.find_first_not_of(gaps); at != std::string_view::npos;) {
      const size_t end = heading.find_first_of(gaps, at);
      names.emplace_back(heading.substr(at, end - at));
      checkColumnCount(names.size());
      at = heading.find_first_not_of(gaps, end);
    }
    return names;
  }

  void sight(const std::string& id, uint64_t offset) {
    if (sighted_.insert(id).second) sightings_.push_back({id, offset});
  }

  void useHeading(std::string_view heading, uint64_t offset, Rows& rows) {
    if (heading == heading_ && !values_.empty()) return;
    // All rows of a block have the same columns.
    rows.flush();
    const std::vector<std::string> names = namesIn(heading);
    const auto find = [&](std::string_view name) {
      auto found = std::ranges::find(names, name);
      if (found == names.end())
        found = std::ranges::find_if(names, [&](auto& one) { return isSameName(one, name); });
      return found == names.end() ? kNoField : static_cast<size_t>(found - names.begin());
    };
    sources_.clear();
    lacksField_ = false;
    for (const WantedColumn& column : plan_->columns) {
      Source source{ids_->indexOf(column.id), find(column.path)};
      if (source.field == kNoField && column.path == kTimestamp && find("time") != kNoField)
        source = {source.column, find("date"), find("time")};
      if (source.field != kNoField) sight(column.id, offset);
      lacksField_ = lacksField_ || source.field == kNoField;
      sources_.push_back(source);
    }
    std::unordered_set<std::string_view> taken;
    for (const WantedColumn& column : plan_->columns) {
      if (column.isKey) taken.insert(column.path);
    }
    for (const WantedColumn& column : plan_->watched) taken.insert(column.path);
    for (size_t i = 0; plan_->findsColumns && i < names.size(); ++i) {
      if (!taken.insert(names[i]).second) continue;
      sight(names[i], offset);
      checkColumnCount(sighted_.size());
      sources_.push_back({ids_->indexOf(names[i]), i});
    }
    heading_ = heading;
    values_.resize(names.size() + 1);
  }

  // Of a field that starts with a quote. Zero if it has no closing one just before its end.
  size_t quotedEnd(std::string_view chunk, size_t start) const {
    const char quote = chunk[start];
    for (size_t at = start + 1; at < chunk.size() && !isLineEnd(chunk[at]); ++at) {
      if (chunk[at] != quote) continue;
      if (++at == chunk.size() || chunk[at] == plan_->dialect.delimiter || isLineEnd(chunk[at])) return at;
      if (chunk[at] != quote) break;
    }
    return 0;
  }

  // Returns where the line ends. Any fields beyond the heading's share the last place.
  size_t split(std::string_view chunk, size_t start, ByteFinder& finder) {
    const char quote = plan_->dialect.quote;
    const bool skipsEmpty = plan_->dialect.delimiter == ' ';
    RawValue* const values = values_.data();
    const size_t most = values_.size() - 1;
    size_t count = 0;
    for (size_t end = finder.nextFrom(start);; start = end + 1, end = finder.next()) {
      RawValue value{{chunk.data() + start, end - start}};
      if (const size_t closed = quote != 0 && value.text.starts_with(quote) ? quotedEnd(chunk, start) : 0)
          [[unlikely]] {
        if (closed > end) end = finder.nextFrom(closed);
        value = {chunk.substr(start + 1, end - start - 2), Spelling::Quoted};
      }
      values[std::min(count, most)] = value;
      count += skipsEmpty && start == end ? 0 : 1;
      if (end != chunk.size() && !isLineEnd(chunk[end])) continue;
      // A delimiter may end the line.
      count_ = count == most + 1 && start == end && !skipsEmpty ? most : count;
      return end;
    }
  }

  RawValue valueOf(size_t field) const { return field < count_ ? values_[field] : RawValue{}; }

  // W3C has all times in UTC.
  RawValue timestampOf(const Source& source, TextArena& arena) const {
    const std::string_view date = valueOf(source.field).text;
    const std::string_view time = valueOf(source.time).text;
    if (date.size() < 2 || time.size() < 2) return {};
    char* out = std::ranges::copy(date, arena.reserve(date.size() + time.size() + 2)).out;
    *out++ = 'T';
    out = std::ranges::copy(time, out).out;
    *out++ = 'Z';
    return {arena.keep(out)};
  }

  void addRow(const char* start, bool allAscii, Rows& rows) const {
    const size_t width = values_.size() - 1;
    if (count_ > width) {
      return rows.badRow(Fault::Syntax, "the line has " + std::to_string(count_) + " fields, and " +
                                            std::to_string(width) + " are named above it");
    }
    if (count_ < width) rows.note(Note::Ragged, start);
    if (lacksField_) rows.note(Note::LacksField, start);
    for (const Source& source : sources_) {
      rows.block()
          .column(source.column)
          .add(source.time == kNoField ? valueOf(source.field) : timestampOf(source, rows.cleaner()));
    }
    *rows.starts() = start;
    rows.endRows(1, allAscii);
  }

  const ReadingPlan* plan_;
  ColumnIds* ids_;
  std::string given_;
  std::string heading_;
  std::vector<Source> sources_;
  bool lacksField_ = false;
  std::unordered_set<std::string> sighted_;
  Sightings sightings_;
  std::vector<RawValue> values_;
  size_t count_ = 0;
};

}  // namespace

std::optional<std::string_view> lastHeadingIn(std::string_view lines) {
  std::optional<std::string_view> last;
  for (size_t at = lines.find('#'); at != std::string_view::npos; at = lines.find('#', at + 1)) {
    const size_t start = at - (lines.substr(0, at).ends_with(kByteOrderMark) ? kByteOrderMark.size() : 0);
    if (start > 0 && !isLineEnd(lines[start - 1])) continue;
    if (const std::string_view line = lines.substr(at, findLineEnd(lines, at) - at); isHeading(line))
      last = line;
  }
  return last;
}

std::unique_ptr<Reader> headedLogReader(const ReadingPlan& plan, ColumnIds& ids) {
  return std::make_unique<HeadedLogReader>(plan, ids);
}

}  // namespace nuniq

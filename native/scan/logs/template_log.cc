// Reads a log whose lines fit a template.
#include "scan/logs/line_matcher.h"
#include "scan/logs/request.h"
#include "scan/rows/json_text.h"
#include "scan/text/byte_finder.h"
#include "scan/text/reader.h"

namespace nuniq {

namespace {

std::string_view withoutSite(std::string_view url) {
  const size_t scheme = url.starts_with('/') ? std::string_view::npos : url.find("://");
  return scheme == std::string_view::npos ? url : url.substr(std::min(url.find('/', scheme + 3), url.size()));
}

// An IPv6 address may have brackets around it, or not.
std::string_view addressIn(std::string_view endpoint) {
  const std::string_view address = endpoint.substr(0, endpoint.rfind(':'));
  return address.starts_with('[') && address.ends_with(']') ? address.substr(1, address.size() - 2) : address;
}

std::string_view portionOf(std::string_view text, Portion portion, TextArena& arena) {
  switch (portion) {
    case Portion::Whole:
      return text;
    case Portion::Method:
      return Request({text}).method.text;
    case Portion::Target:
      return Request({text}).target.text;
    case Portion::Path:
      return withoutSite(Request({text}).target.text);
    case Portion::Protocol:
      return Request({text}).protocol.text;
    case Portion::Address:
      return addressIn(text);
    case Portion::Port:
      return text.substr(std::min(text.rfind(':'), text.size() - 1) + 1);
    case Portion::BeforeSlash:
      return text.substr(0, text.find('/'));
    case Portion::FromSlash:
      return text.substr(std::min(text.find('/'), text.size()));
    case Portion::InUtc:
      return text.ends_with('Z') ? text : arena.copy(std::string(text) + 'Z');
  }
  return text;
}

size_t fieldsWanted(const ReadingPlan& plan) {
  size_t count = 0;
  for (const WantedColumn& column : plan.columns)
    count = std::max(count, plan.logTemplate.columns[column.field].field + 1);
  return count;
}

class TemplateLogReader final : public Reader {
 public:
  TemplateLogReader(const ReadingPlan& plan, ColumnIds& ids)
      : plan_(&plan), matcher_(plan.logTemplate, fieldsWanted(plan)) {
    for (const WantedColumn& column : plan.columns)
      columns_.emplace_back(ids.indexOf(column.id), plan.logTemplate.columns[column.field]);
  }

  uint64_t read(std::string_view chunk, uint64_t /*offset*/, Rows& rows) override {
    ByteFinder::Index index;
    ByteFinder finder(chunk, {{'\n', '\r', '\\', '\\'}}, index);
    uint64_t lines = 0;
    for (size_t start = 0; start < chunk.size(); ++lines) {
      size_t end = finder.nextFrom(start);
      const bool hasEscapes = end < chunk.size() && chunk[end] == '\\';
      while (end < chunk.size() && !isLineEnd(chunk[end])) end = finder.next();
      const char* const first = chunk.data() + start;
      const std::string_view line = withoutMark(chunk.substr(start, end - start));
      start = afterLineEnd(chunk, end);
      rows.blame(first);
      checkRecordSize(line.size());
      if (plan_->dialect.isComment(line) || line.find_first_not_of(" \t") == std::string_view::npos) continue;
      if (!matcher_.match(line, chunk.data() + chunk.size())) {
        const std::string& name = plan_->logTemplate.fields[matcher_.reached()].name;
        rows.badRow(Fault::Template, "the line stops fitting the log format at " + shown(name));
        continue;
      }
      for (const auto& [column, source] : columns_)
        rows.block().column(column).add(valueOf(source, hasEscapes, rows));
      *rows.starts() = first;
      rows.endRows(1, finder.allAscii());
    }
    return lines;
  }

 private:
  RawValue valueOf(LogTemplate::Source source, bool hasEscapes, Rows& rows) const {
    std::string_view text = matcher_.field(source.field);
    if (text.empty() || text == "-") return {};
    text = portionOf(text, source.portion, rows.cleaner());
    // A server that escapes would not have left the first quote of some JSON bare.
    const bool isRawJson = text.starts_with("{\"") || text.starts_with("[\"") || text.starts_with("[{\"");
    const Escaping escaping = hasEscapes && !isRawJson ? plan_->logTemplate.escaping : Escaping::None;
    if (escaping == Escaping::Default) return {text, Spelling::LogEscapes};
    return {text, escaping == Escaping::Json ? Spelling::JsonEscapes : Spelling::Plain};
  }

  const ReadingPlan* plan_;
  LineMatcher matcher_;
  std::vector<std::pair<ColumnIndex, LogTemplate::Source>> columns_;
};

}  // namespace

std::unique_ptr<Reader> templateLogReader(const ReadingPlan& plan, ColumnIds& ids) {
  const LogTemplate& form = plan.logTemplate;
  const auto isOutside = [&](LogTemplate::Source source) { return source.field >= form.fields.size(); };
  if (plan.width != form.columns.size() || form.required == 0 || form.required > form.fields.size() ||
      std::any_of(form.columns.begin(), form.columns.end(), isOutside))
    throw Error(ErrorCode::InvalidOption, "the plan does not fit its log format");
  return std::make_unique<TemplateLogReader>(plan, ids);
}

}  // namespace nuniq

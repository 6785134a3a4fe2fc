// The Common and Combined formats of Apache and nginx. Whatever follows their fields is ignored. They are no
// template, since a line may also start with a prefix, a site's name or a proxy's list of addresses.
//
//   host ident user [time] "method path protocol" status bytes "referer" "agent"
#include "scan/logs/access_log.h"

#include "base/utf8.h"
#include "scan/logs/client.h"
#include "scan/logs/request.h"
#include "scan/text/byte_finder.h"
#include "scan/text/reader.h"

namespace nuniq {

namespace {

constexpr size_t kNotFound = std::string_view::npos;

class LogLine {
 public:
  LogLine(std::string_view text, ByteFinder::Index& index)
      : text_(text), finder_(text, {{'"', '\\', '\n', '\r'}}, index) {}

  // Returns false if the line is of another form. Either way, `end` is then known.
  bool read(size_t start) {
    at_ = start;
    hasUnclearHost_ = false;
    std::string_view client;
    if (!readClient(client) || !readQuoted(request_) || !readNumber(at(LogField::Status)) ||
        !readNumber(at(LogField::Bytes)))
      return false;
    at(LogField::Referer) = at(LogField::Agent) = {};
    if (skipOpening() &&
        !(readQuoted(at(LogField::Referer)) && (!skipOpening() || readQuoted(at(LogField::Agent)))))
      return false;
    return splitClient(client);
  }

  size_t end() {
    while (at_ < text_.size() && !isLineEnd(text_[at_])) at_ = finder_.nextFrom(at_ + 1);
    return at_;
  }

  void splitRequest() {
    const Request request(request_);
    at(LogField::Method) = request.method;
    at(LogField::Path) = request.target;
    at(LogField::Protocol) = request.protocol;
  }

  RawValue operator[](size_t field) const { return values_[field].text == "-" ? RawValue{} : values_[field]; }
  bool hasUnclearHost() const { return hasUnclearHost_; }
  bool allAscii() const { return finder_.allAscii(); }

 private:
  RawValue& at(LogField field) { return values_[static_cast<size_t>(field)]; }

  // All up to the request. A user's name may have a quote too.
  bool readClient(std::string_view& client) {
    const size_t start = at_;
    for (at_ = finder_.nextFrom(at_); at_ < text_.size() && !isLineEnd(text_[at_]); at_ = finder_.next()) {
      if (text_[at_] != '"' || at_ < start + 2 || text_[at_ - 1] != ' ' || text_[at_ - 2] != ']') continue;
      client = {text_.data() + start, at_++ - 2 - start};
      return true;
    }
    return false;
  }

  bool splitClient(std::string_view client) {
    constexpr size_t kUsualTime = 26;
    const bool isUsual = client.size() > kUsualTime && client[client.size() - kUsualTime - 1] == '[';
    const size_t bracket = isUsual ? client.size() - kUsualTime - 1 : client.rfind('[');
    if (bracket == kNotFound || bracket == 0 || client[bracket - 1] != ' ') return false;
    at(LogField::Time) = {client.substr(bracket + 1)};
    const std::optional<LogClient> found = findLogClient(withoutMark(client.substr(0, bracket - 1)));
    hasUnclearHost_ = !found;
    if (!found) return false;
    at(LogField::Host) = {found->host};
    const bool hasUser = !found->user.empty() && found->user != "-" && found->user != R"("")";
    at(LogField::User) = hasUser ? RawValue{found->user, Spelling::LogEscapes} : RawValue{};
    return true;
  }

  bool skipOpening() {
    if (at_ + 1 >= text_.size() || text_[at_] != ' ' || text_[at_ + 1] != '"') return false;
    at_ += 2;
    return true;
  }

  // From just after the opening quote.
  bool readQuoted(RawValue& value) {
    const size_t start = at_;
    Spelling spelling = Spelling::Plain;
    for (at_ = finder_.nextFrom(at_); at_ < text_.size() && text_[at_] == '\\';) {
      spelling = Spelling::LogEscapes;
      at_ = finder_.nextFrom(at_ + (at_ + 1 < text_.size() && !isLineEnd(text_[at_ + 1]) ? 2 : 1));
    }
    if (at_ == text_.size() || text_[at_] != '"') return false;
    value = {{text_.data() + start, at_++ - start}, spelling};
    return true;
  }

  bool readNumber(RawValue& value) {
    if (at_ == text_.size() || text_[at_] != ' ') return false;
    const size_t start = ++at_;
    while (at_ < text_.size() && (isDigit(text_[at_]) || text_[at_] == '-')) ++at_;
    value = {{text_.data() + start, at_ - start}};
    return at_ > start && (at_ == text_.size() || text_[at_] == ' ' || isLineEnd(text_[at_]));
  }

  std::string_view text_;
  ByteFinder finder_;
  size_t at_ = 0;
  bool hasUnclearHost_ = false;
  RawValue request_;
  std::array<RawValue, kLogFields.size()> values_;
};

class LogReader final : public Reader {
 public:
  LogReader(const ReadingPlan& plan, ColumnIds& ids) : plan_(&plan) {
    for (const WantedColumn& column : plan.columns) {
      columns_.emplace_back(ids.indexOf(column.id), column.field);
      const auto field = static_cast<LogField>(column.field);
      splitsRequest_ = splitsRequest_ || (field >= LogField::Method && field <= LogField::Protocol);
    }
  }

  uint64_t read(std::string_view chunk, uint64_t /*offset*/, Rows& rows) override {
    ByteFinder::Index index;
    LogLine line(chunk, index);
    uint64_t lines = 0;
    for (size_t start = 0; start < chunk.size(); ++lines) {
      rows.blame(chunk.data() + start);
      const bool isGood = line.read(start);
      const std::string_view text = chunk.substr(start, line.end() - start);
      checkRecordSize(text.size());
      start = afterLineEnd(chunk, start + text.size());
      if (plan_->dialect.isComment(withoutMark(text))) continue;
      if (isGood) {
        addRow(text.data(), line, rows);
      } else if (line.hasUnclearHost()) {
        rows.badRow(Fault::Template, "it is not clear which word before the time is the host");
      } else if (withoutMark(text).find_first_not_of(" \t") != kNotFound) {
        rows.badRow(Fault::Syntax, "the line is in neither the Common nor the Combined log format");
      }
    }
    return lines;
  }

 private:
  void addRow(const char* start, LogLine& line, Rows& rows) const {
    if (splitsRequest_) line.splitRequest();
    for (const auto& [column, field] : columns_) rows.block().column(column).add(line[field]);
    *rows.starts() = start;
    rows.endRows(1, line.allAscii());
  }

  const ReadingPlan* plan_;
  std::vector<std::pair<ColumnIndex, size_t>> columns_;
  bool splitsRequest_ = false;
};

}  // namespace

std::unique_ptr<Reader> accessLogReader(const ReadingPlan& plan, ColumnIds& ids) {
  if (plan.width != kLogFields.size()) throw Error(ErrorCode::InvalidOption, "the plan is not for a log");
  return std::make_unique<LogReader>(plan, ids);
}

}  // namespace nuniq

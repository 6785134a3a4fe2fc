#include "scan/text/csv_preview.h"

#include "scan/rows/json_text.h"
#include "scan/rows/text_cleaner.h"
#include "scan/text/csv_record.h"

namespace nuniq {

std::string previewCsv(std::string_view text, const ReadingPlan& plan, size_t maxRows) {
  const Query query;
  TextCleaner cleaner(query);
  cleaner.use(plan);
  std::vector<RawValue> values(64);
  std::string json = "[";
  for (uint64_t rows = 0, lines = 0, start = 0; rows < maxRows && start < text.size();) {
    const Record record = readRecord(text, start, plan.dialect, {values});
    // One more than the limit shows that the limit is passed.
    const size_t width = record.hasBadQuote ? 0 : std::min(record.fieldCount, kMaxColumns + 1);
    if (width > values.size()) {
      values.resize(width);
      continue;
    }
    const uint64_t first = std::exchange(start, std::min(afterLineEnd(text, record.end), text.size()));
    const uint64_t line = 1 + std::exchange(lines, lines + record.lines);
    if (plan.dialect.isComment(text.substr(first))) continue;
    if (width == 0 && !record.hasBadQuote) values[0] = {};
    json += rows++ == 0 ? R"({"cells":[)" : R"(,{"cells":[)";
    for (size_t i = 0; i < std::max<size_t>(width, record.hasBadQuote ? 0 : 1); ++i) {
      cleaner.unspell(values[i].text, values[i].spelling);
      if (i > 0) json += ',';
      appendJsonString(values[i].text, json);
    }
    cleaner.forget();
    json += record.reach == text.size() ? R"(],"isOpen":true)" : "]";
    for (const auto& [name, number] : {std::pair{R"(,"start":)", first},
                                       {R"(,"end":)", start},
                                       {R"(,"line":)", line},
                                       {R"(,"lines":)", lines}}) {
      json.append(name).append(std::to_string(number));
    }
    json += '}';
  }
  return json + ']';
}

}  // namespace nuniq

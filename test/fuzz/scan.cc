// Scans text carefully in one block, and quickly in small ones, and requires one result. The first four
// bytes choose how.
#include "fuzz.h"
#include "outcome.h"
#include "scan/stream/event_reader.h"
#include "scan/text/csv_preview.h"

namespace {

using namespace nuniq;

Question questionOf(uint8_t asked, Query& query) {
  const auto has = [asked](int bit) { return (asked >> bit & 1) != 0; };
  Question question{.key = {{0, has(0) ? Bucket::Week : Bucket::None, !has(0) && has(1)}}, .fields = {0}};
  if (has(2)) question.key.push_back({2});
  if (has(3)) question.compounds.push_back({3, {{1, Bucket::None, !has(1)}, {2}}});
  if (has(4))
    question.filters.push_back({{2, Bucket::None, has(1)}, {Relation::NoneOf, {"1", "a"}, query.clock}});
  if (has(5))
    question.filters.push_back({{1}, {Relation::Greater, {has(6) ? "2026-01-05" : "1.5"}, query.clock}});
  query.isUnion = has(7) && !has(3) && has(6);
  return question;
}

std::pair<Query, ReadingPlan> planOf(uint8_t kind, uint8_t flags, uint8_t asked) {
  const auto has = [flags](int bit) { return (flags >> bit & 1) != 0; };
  const auto format = static_cast<Format>(kind % 4);
  Query query{.parameters = {.type = SketchType::UltraLogLog, .precision = 6, .q = 58},
              .isGrouped = has(6) && format != Format::Lines,
              .skipBadRows = !has(3)};
  ReadingPlan plan{.dialect = {format, has(0) ? '\t' : ',', has(1) ? '\0' : '"', has(2)},
                   .width = format == Format::Log ? size_t{10} : 3};
  const int variant = kind / 12;
  plan.dialect.escape = variant % 3 == 0 ? '\0' : '\\';
  plan.dialect.escapesOutsideQuotes = variant % 3 == 2;
  plan.dialect.splitsWords = variant >= 18;
  plan.dialect.comment = has(7) ? "#" : "";
  plan.surplus = static_cast<Surplus>(variant / 3 % 4);
  plan.usualSurplus = variant / 3 % 4 == 0 ? 0 : 1;
  plan.header = "k,a,b";
  plan.hasNullWords = kind / 4 % 3 != 0;
  plan.dialect.isPadded = kind / 4 % 3 == 2;
  if (has(4)) query.lowerCase = {{0xc9, "\u00e9"}};

  plan.columns = {
      {"\nk", 0, "k", true}, {"\na", format == Format::Log ? size_t{4} : 2, "a"}, {"\nb", 1, "b.c"}};
  if (format != Format::Lines) plan.question = questionOf(asked, query);
  plan.findsColumns = !has(5) && format == Format::Ndjson && !query.isUnion;
  return {query, plan};
}

// As a stream: in pieces, and for JSON also as messages that end at each record separator.
void checkStream(const Query& query, ReadingPlan plan, std::string_view text, size_t pieceBytes) {
  const auto open = [&] {
    const auto planner = [&](const Query& /*query*/, ColumnIds& ids) {
      test::numberColumns(plan, ids);
      return plan;
    };
    return std::make_unique<EventReader>(query, planner, nullptr);
  };
  const Report whole = test::scanHere(query, plan, text, text.size() + 1).result.report;
  if (whole.failure) return;
  auto reader = open();
  for (size_t at = 0; at <= text.size(); at += pieceBytes)
    reader->readText(text.substr(at, pieceBytes), at + pieceBytes > text.size());
  const Report pieces = reader->result().report;
  require(pieces.rows == whole.rows && pieces.badRows == whole.badRows, "a stream has the rows of a scan");
  if (plan.dialect.format != Format::Ndjson) return;

  std::string messages = std::string(text) + '\x1e';
  std::vector<uint32_t> ends;
  for (uint32_t i = 0; i < messages.size(); ++i) {
    if (messages[i] == '\x1e') ends.push_back(i);
  }
  plan.isMessages = true;
  plan.dialect.comment.clear();
  reader = open();
  const Report report = reader->readMessages(messages, ends);
  require(report.failure || report.rows + report.filteredRows + report.badRows == ends.size(),
          "each message is one row");
  HeapAllocator allocator;
  SketchMap map = SketchMap::create(query.parameters, 0, allocator);
  const std::vector<int32_t> targets(reader->events().rows().size());
  reader->events().insert(targets, 1, [&](uint32_t /*target*/, const auto& change) { change(map); });
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 4) return -1;
  auto [query, plan] = planOf(data[0], data[1], data[3]);
  const std::string_view text = asText({data + 4, size - 4});
  const std::string quick = test::outcomeOf(query, plan, text, 1 + data[2] + size / 16);
  if (data[2] % 4 == 1 && !query.isUnion) checkStream(query, plan, text, data[2] + size / 16);
  plan.isCareful = true;
  require(quick == test::outcomeOf(query, plan, text, size),
          "the result depends neither on the blocks nor on the path");
  if (plan.dialect.format == Format::Csv && data[2] % 8 == 0) previewCsv(text, plan, 5);
  return 0;
}

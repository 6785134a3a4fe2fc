// Scans text carefully in one block, and quickly in small ones, and requires one result. The first four
// bytes choose how.
#include "fuzz.h"
#include "outcome.h"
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
                   .encoding = static_cast<Encoding>(kind / 4 % 3),
                   .width = format == Format::Log ? size_t{10} : 3};
  const int variant = kind / 12;
  plan.dialect.escape = variant % 3 == 0 ? '\0' : '\\';
  plan.dialect.escapesOutsideQuotes = variant % 3 == 2;
  plan.dialect.splitsWords = variant >= 18;
  plan.dialect.comment = has(7) ? "#" : "";
  plan.surplus = static_cast<Surplus>(variant / 3 % 4);
  plan.usualSurplus = variant / 3 % 4 == 0 ? 0 : 1;
  plan.header = "k,a,b";
  if (has(4)) query.lowerCase = {{0xc9, "\u00e9"}};

  plan.columns = {
      {"\nk", 0, "k", true}, {"\na", format == Format::Log ? size_t{4} : 2, "a"}, {"\nb", 1, "b.c"}};
  if (format != Format::Lines) plan.question = questionOf(asked, query);
  plan.findsColumns = !has(5) && format == Format::Ndjson && !query.isUnion;
  return {query, plan};
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 4) return -1;
  auto [query, plan] = planOf(data[0], data[1], data[3]);
  const std::string_view text = asText({data + 4, size - 4});
  const std::string quick = test::outcomeOf(query, plan, text, 1 + data[2] + size / 16);
  plan.isCareful = true;
  require(quick == test::outcomeOf(query, plan, text, size),
          "the result depends neither on the blocks nor on the path");
  if (plan.dialect.format == Format::Csv && data[2] % 8 == 0) previewCsv(text, plan, 5);
  return 0;
}

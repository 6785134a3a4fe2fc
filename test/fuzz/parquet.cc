// Reads a file's columns alone, and then row by row under a filter that all rows pass, and requires one
// result.
#include "../native/scanning.h"
#include "fuzz.h"

namespace {

using namespace nuniq;

constexpr uint64_t kMostValues = 20000;

ReadingPlan planOf(size_t field, std::optional<Filter> filter) {
  ReadingPlan plan{.dialect = {Format::Parquet}, .columns = {{"v", field}}};
  if (filter) {
    plan.columns.push_back({"f", field});
    plan.question = {.filters = {*filter}, .fields = {1}};
  }
  return plan;
}

// Nothing if it is refused.
std::optional<test::Scanned> scanned(const parquet::Footer& footer, const parquet::ReadAt& readAt,
                                     const ReadingPlan& plan) {
  const Query query{.parameters = {.type = SketchType::UltraLogLog, .precision = 6, .q = 58},
                    .skipBadRows = true};
  Totals totals(query);
  test::numberColumns(plan, totals.ids());
  Tally tally(query, totals);
  Asker asker(query, tally, nullptr);
  Rows rows(query, &asker);
  const std::atomic<bool> isStopped = false;
  parquet::GroupReader reader(
      query, totals.ids(), rows, [](Bytes, MutableBytes) { return false; }, isStopped);
  InputResult result;
  result.report = reader.read(footer, 0, plan, readAt);
  if (result.report.failure) return std::nullopt;
  tally.finish();
  return test::scannedOf(result, totals);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const auto readAt = [&](uint64_t offset, MutableBytes into) {
    require(offset <= size && into.size() <= size - offset, "no read is outside the file");
    std::copy_n(data + offset, into.size(), into.begin());
  };
  std::optional<parquet::Footer> footer;
  try {
    footer.emplace(readAt, size);
  } catch (const Error&) {
    return 0;
  }
  if (footer->rowGroups().empty() || footer->rowGroups()[0].rows > kMostValues) return 0;
  for (size_t field = 0; field < std::min<size_t>(footer->leaves().size(), 4); ++field) {
    const parquet::Leaf& leaf = footer->leaves()[field];
    if (leaf.unread != nullptr) continue;
    const auto filterOf = [&](Bucket bucket, Relation relation, std::vector<std::string> operands) {
      return Filter{{1, leaf.isList ? Bucket::None : bucket, leaf.isList},
                    {relation, std::move(operands), {}}};
    };
    try {
      const auto chunks = footer->chunksOf(0, std::vector(footer->leaves().size(), true));
      if (chunks[field].valueCount > kMostValues ||
          chunks[(field + 1) % chunks.size()].valueCount > kMostValues)
        continue;
    } catch (const parquet::Damaged&) {
      return 0;
    }
    const auto alone = scanned(*footer, readAt, planOf(field, std::nullopt));
    const auto together =
        scanned(*footer, readAt, planOf(field, filterOf(Bucket::None, Relation::NoneOf, {})));
    if (alone && together) {
      // Bytes are counted as they are, but a filter needs text, and reports a row that has none as bad.
      const std::optional<Problem>& bad = together->result.report.firstBadRow;
      require(alone->stored.at("v") == together->stored.at("v") ||
                  (bad && bad->message.find("not valid UTF-8") != std::string::npos),
              "the result does not depend on the path");
    }
    const Filter less =
        filterOf(static_cast<Bucket>(size % 4), Relation::Less, {size % 3 == 0 ? "7" : "2026-01-05"});
    scanned(*footer, readAt, planOf(field, less));
    if (!leaf.isList) continue;
    // With the next column beside each element, or as the keys of a map.
    const size_t next = (field + 1) % footer->leaves().size();
    ReadingPlan plan{
        .dialect = {Format::Parquet}, .columns = {{"v", field}, {"n", next}}, .question = {.fields = {1}}};
    plan.digs = {{0, ".1", "m", 1}};
    scanned(*footer, readAt, plan);
    plan.digs.clear();
    plan.columns[0].isOfElements = true;
    plan.unnested = {{"a"}};
    const auto elements = scanned(*footer, readAt, plan);
    require(!alone || !elements || elements->stored.at("v").empty() ||
                alone->stored.at("v") == elements->stored.at("v"),
            "a list's elements count the same as rows");
  }
  return 0;
}

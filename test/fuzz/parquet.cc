// Reads a file's columns alone, and then row by row under a filter that all rows pass, and requires one
// result.
#include "../native/scanning.h"
#include "fuzz.h"

namespace {

using namespace nuniq;

constexpr uint64_t kMostValues = 20000;

// Nothing if it is refused.
std::optional<test::Scanned> scanned(const parquet::Footer& footer, const parquet::ReadAt& readAt,
                                     size_t field, std::optional<Filter> filter) {
  const Query query{.parameters = {.type = SketchType::UltraLogLog, .precision = 6, .q = 58},
                    .skipBadRows = true};
  ReadingPlan plan{.dialect = {Format::Parquet}, .columns = {{"v", field}}};
  if (filter) {
    plan.columns.push_back({"f", field});
    plan.question = {.filters = {*filter}, .fields = {1}};
  }
  Totals totals(query);
  test::numberColumns(plan, totals.ids());
  Tally tally(query, totals);
  Asker asker(query, tally, nullptr);
  Rows rows(query, &asker);
  const std::atomic<bool> isStopped = false;
  parquet::GroupReader reader(
      query, totals.ids(), rows, [](Bytes, MutableBytes) { return false; }, isStopped);
  if (reader.read(footer, 0, plan, readAt).failure) return std::nullopt;
  tally.finish();
  return test::scannedOf({}, totals);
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
      if (footer->chunksOf(0, std::vector(footer->leaves().size(), true))[field].valueCount > kMostValues)
        continue;
    } catch (const parquet::Damaged&) {
      return 0;
    }
    const auto alone = scanned(*footer, readAt, field, std::nullopt);
    const auto together = scanned(*footer, readAt, field, filterOf(Bucket::None, Relation::NoneOf, {}));
    require(!alone || !together || alone->stored.at("v") == together->stored.at("v"),
            "the result does not depend on the path");
    scanned(*footer, readAt, field,
            filterOf(static_cast<Bucket>(size % 4), Relation::Less, {size % 3 == 0 ? "7" : "2026-01-05"}));
  }
  return 0;
}

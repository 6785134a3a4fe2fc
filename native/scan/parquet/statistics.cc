#include "scan/parquet/statistics.h"

#include "base/utf8.h"
#include "scan/parquet/speller.h"

namespace nuniq::parquet {

namespace {

bool periodsMayPass(const Filter& filter, Moment low, Moment high, const Clock& clock) {
  // A wall clock can go back, by less than a day.
  const int64_t slack = low.isZoned && !clock.zone().isUtc() ? kDaySeconds : 0;
  return filter.test.mayPassBetween(Period(filter.part.bucket, clock.onWall(low).seconds - slack).label(),
                                    Period(filter.part.bucket, clock.onWall(high).seconds + slack).label(),
                                    clock);
}

bool valuesMayPass(const Filter& filter, const Leaf& leaf, std::array<std::string_view, 2> bounds,
                   const Clock& clock) {
  const Test& test = filter.test;
  const bool isTime = leaf.kind == Kind::Date || leaf.kind == Kind::Timestamp;
  if (isTime) {
    const Moment low = momentOf(leaf, bounds[0]);
    const Moment high = momentOf(leaf, bounds[1]);
    if (!isInCalendar(low.seconds - 9 * kDaySeconds) || !isInCalendar(high.seconds + 9 * kDaySeconds) ||
        high < low)
      return true;
    if (filter.part.bucket != Bucket::None) return periodsMayPass(filter, low, high, clock);
    if (test.isOfTimes()) return test.passes(low) || test.passes(high);
  }
  if (filter.part.bucket != Bucket::None || leaf.kind == Kind::Time) return true;
  Speller speller;
  speller.spell(leaf, bounds);
  const auto [low, high] = bounds;
  if (leaf.kind == Kind::Text || leaf.kind == Kind::Boolean || isTime)
    return test.isOfNumbers() || test.isOfTimes() || high < low || test.mayPassBetween(low, high, clock);
  if (test.relation() == Relation::AnyOf) return test.listsNumberBetween(low, high);
  return (test.isOrder() && !test.isOfNumbers()) || test.mayPassBetween(low, high, clock);
}

std::optional<std::array<std::string_view, 2>> boundsOf(const Leaf& leaf, const Chunk& chunk) {
  if (!chunk.low || !chunk.high) return std::nullopt;
  const std::array bounds = {asText(*chunk.low), asText(*chunk.high)};
  const auto isValue = [&](std::string_view bound) {
    return leaf.width == 0 ? isUtf8(bound) : bound.size() == leaf.width;
  };
  return isValue(bounds[0]) && isValue(bounds[1]) ? std::optional(bounds) : std::nullopt;
}

}  // namespace

bool rulesOut(const Filter& filter, const Leaf& leaf, const Chunk& chunk, const Clock& clock,
              const TextCleaner& cleaner) {
  // A stored period reaches past its label.
  if (filter.part.isList || filter.part.storedBucket) return false;
  const bool mayHaveNulls = cleaner.hasNulls() || (leaf.maxDefinition > 0 && chunk.nullCount != 0);
  if (mayHaveNulls && filter.test.judge({}, clock) == Verdict::Passes) return false;
  if (chunk.nullCount == chunk.valueCount && leaf.maxDefinition > 0) return true;
  if (cleaner.edits() && (leaf.kind == Kind::Text || leaf.kind == Kind::Timestamp)) return false;
  const auto bounds = boundsOf(leaf, chunk);
  return bounds && !valuesMayPass(filter, leaf, *bounds, clock);
}

void showBounds(const Leaf& leaf, const Chunk& chunk, Findings::Finding& finding) {
  auto bounds = boundsOf(leaf, chunk);
  if (!bounds) return finding.show({});
  Speller speller;
  speller.spell(leaf, *bounds);
  for (const std::string_view bound : *bounds) finding.show(bound);
}

}  // namespace nuniq::parquet

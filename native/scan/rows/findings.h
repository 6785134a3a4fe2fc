#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "base/names.h"
#include "base/utf8.h"

namespace nuniq {

// What the host needs to know in order to warn and to advise.
enum class Topic : uint8_t {
  // The first values of a column, by what they look like.
  Whole,
  PointedWhole,  // 1.0
  Fraction,
  Text,
  Bytes,
  DateLike,   // numbers that could also be a date's digits, or a spreadsheet's dates
  Bracketed,  // texts that could also be JSON
  // The rows that came to one of the query's tests.
  Passed,
  Failed,
  // In rows of sketches: the names of what they counted; and by column, the buckets and zones of their times.
  Counted,
  StoredBucket,
  StoredZone,
  ValueType,  // in BigQuery's
  // The values that a path reached inside a column, and the keys of its first rows that had none.
  Reached,
};

inline constexpr auto kTopics = std::to_array<Named<Topic>>({
    {Topic::Whole, "whole"},
    {Topic::PointedWhole, "pointedWhole"},
    {Topic::Fraction, "fraction"},
    {Topic::Text, "text"},
    {Topic::Bytes, "bytes"},
    {Topic::DateLike, "dateLike"},
    {Topic::Bracketed, "bracketed"},
    {Topic::Passed, "passed"},
    {Topic::Failed, "failed"},
    {Topic::Counted, "counted"},
    {Topic::StoredBucket, "storedBucket"},
    {Topic::StoredZone, "storedZone"},
    {Topic::ValueType, "valueType"},
    {Topic::Reached, "reached"},
});

// What an input holds of one period. A roll-up uses it to tell a corrected file from the next batch.
struct PeriodStatistics {
  uint64_t rows = 0;
  // The least and the greatest time, in milliseconds since 1970. They stay crossed if no row had a time.
  int64_t firstMs = INT64_MAX;
  int64_t lastMs = INT64_MIN;
  bool hasTimeOfDay = false;  // false if all the times are bare dates

  bool hasTimes() const { return firstMs <= lastMs; }

  void merge(const PeriodStatistics& other) {
    rows += other.rows;
    firstMs = std::min(firstMs, other.firstMs);
    lastMs = std::max(lastMs, other.lastMs);
    hasTimeOfDay |= other.hasTimeOfDay;
  }
};

class Findings {
 public:
  // A subject is a test's position in the query, or else a column's index.
  using Key = std::pair<Topic, uint32_t>;

  struct Finding {
    size_t mostTexts = 0;
    uint64_t count = 0;
    std::vector<std::string> texts;  // the first different ones, cut short

    void show(std::string_view text) {
      text = wholeStart(text, kMostBytes);
      if (texts.size() < mostTexts && std::find(texts.begin(), texts.end(), text) == texts.end())
        texts.emplace_back(text);
    }
  };

  static constexpr bool isOfTest(Topic topic) { return topic == Topic::Passed || topic == Topic::Failed; }

  Finding& of(Topic topic, uint32_t subject) {
    const size_t most = topic >= Topic::Passed ? 32 : 1;
    return all_.try_emplace({topic, subject}, Finding{most}).first->second;
  }

  const std::map<Key, Finding>& all() const { return all_; }

  void append(const Findings& later) {
    for (const auto& [label, statistics] : later.periods) periods[label].merge(statistics);
    for (const auto& [key, rows] : later.watchedKeyRows) watchedKeyRows[key] += rows;
    for (const auto& [key, next] : later.all_) {
      Finding& finding = of(key.first, key.second);
      finding.count += next.count;
      for (const std::string& text : next.texts) finding.show(text);
    }
  }

  // By label, if the query notes periods.
  std::map<std::string, PeriodStatistics> periods;
  // The number of rows under each key that one of the query's `keyWatches` selects.
  std::map<std::string, uint64_t> watchedKeyRows;

 private:
  static constexpr size_t kMostBytes = 100;

  std::map<Key, Finding> all_;
};

}  // namespace nuniq

// The part of a Selection that reads times: those of events, and the periods of stored sketches.
#include <cmath>

#include "scan/query/selection.h"
#include "scan/rows/json_text.h"

namespace nuniq {

void Selection::rejectValue(size_t row, const Part& part, std::string_view text, bool wantsNumber) {
  const char* const ambiguity = wantsNumber ? nullptr : clock_.ambiguityIn(text);
  const char* const why =
      ambiguity != nullptr ? ambiguity : (wantsNumber ? "is not a number" : "is not a time");
  const bool isTimeFault = !wantsNumber && ambiguity == nullptr;
  reject({row,
          {ErrorCode::Input, shown(text) + " in " + shown(part.name) + " " + why},
          isTimeFault ? Fault::Time : Fault::Other,
          ambiguity == nullptr});
}

std::optional<Moment> Selection::readMomentAt(size_t row, const Part& part, Column& values) {
  if (values.form != Column::Form::Times) {
    const std::string_view text = values.texts()[row];
    if (text.empty()) return std::nullopt;
    const std::optional<Moment> moment = clock_.read(text);
    if (!moment) rejectValue(row, part, text, false);
    return moment;
  }
  if (values.moments[row].seconds == Column::kNoTime) return std::nullopt;
  reject({row, {ErrorCode::Input, "a time in " + shown(part.name) + " is outside the years 0 to 9999"}});
  return std::nullopt;
}

std::string_view Selection::textAt(std::optional<ColumnIndex> field, size_t row) {
  if (!field) return {};
  Column& column = block_->columns.at(*field);
  if (column.size() != block_->rowCount)
    throw Error(ErrorCode::InvalidOption, "a question does not fit its columns");
  return column.texts()[row];
}

void Selection::readTimes(const Part& part) {
  block_->columns.at(part.field).needText(rows(), cleaner_);
  outcome_->times.assign(block_->rowCount, NAN);
  std::string_view lastText;
  double time = NAN;
  for (const uint16_t row : rows()) {
    const std::string_view text = textAt(part.field, row);
    if (text.empty()) continue;
    if (!isSameText(text, lastText)) {
      std::optional<Moment> moment = clock_.read(lastText = text);
      if (moment && !moment->isZoned) moment = clock_.zone().inUtc(*moment);
      const int64_t milliseconds = moment ? 1000 * moment->seconds + moment->nanoseconds / 1'000'000 : 0;
      time = moment ? static_cast<double>(milliseconds) : NAN;
    }
    outcome_->times[row] = time;
  }
}

void Selection::rejectTimeless(const Part& part) {
  for (const uint16_t row : rows()) {
    if (!std::isnan(outcome_->times[row])) continue;
    if (const std::string_view text = textAt(part.field, row); text.empty()) {
      reject({row, {ErrorCode::Input, "there is no time in " + shown(part.name)}});
    } else {
      rejectValue(row, part, text, false);
    }
  }
  dropRejected();
}

template <class Use>
bool Selection::useStored(size_t row, const Part& part, const Use& use) {
  const std::string_view bucket = textAt(part.storedBucket, row);
  const std::string_view label = bucket.empty() ? bucket : textAt(part.field, row);
  if (label.empty()) return false;
  try {
    use(StoredPeriod(label, bucket, textAt(question_->storedZone, row), clock_));
  } catch (const Error& error) {
    reject({row, error, Fault::Other, false});
  }
  return true;
}

void Selection::noteZone(const Part& part, std::string_view zone) {
  if (!zone.empty()) outcome_->findings->of(Topic::StoredZone, part.field).show(zone);
}

void Selection::notePeriods(const Column& labels) {
  std::vector<PeriodStatistics*> byCode(labels.dictionary->entries.size());
  for (const uint16_t row : rows()) {
    const uint32_t code = labels.codes[row];
    if (byCode[code] == nullptr)
      byCode[code] = &findings().periods[std::string(labels.dictionary->entries[code])];
    PeriodStatistics& statistics = *byCode[code];
    ++statistics.rows;
    const Moment time = keyTimes_[row];
    if (time.seconds == Column::kNoTime) continue;
    const int64_t milliseconds = 1000 * time.seconds + time.nanoseconds / 1'000'000;
    statistics.firstMs = std::min(statistics.firstMs, milliseconds);
    statistics.lastMs = std::max(statistics.lastMs, milliseconds);
    if (statistics.hasTimeOfDay) continue;
    // A date may have been written as midnight in UTC, or as midnight on the wall clock.
    statistics.hasTimeOfDay =
        time.seconds % kDaySeconds != 0 && clock_.onWall(time).seconds % kDaySeconds != 0;
  }
}

void Selection::noteStoredKey(const Part& part) {
  for (const uint16_t row : rows()) {
    useStored(row, part, [&](const StoredPeriod& stored) {
      outcome_->findings->of(Topic::StoredBucket, part.field).show(textAt(part.storedBucket, row));
      noteZone(part, stored.storedZone());
    });
  }
}

void Selection::label(const Part& part, Column& values, Column& out, std::span<Moment> times) {
  values.needText(rows(), cleaner_);
  Coder& labels = labels_[static_cast<size_t>(part.bucket)];
  out.shape(Column::Form::Codes, values.size());
  out.dictionary = &labels.dictionary();
  // No period has a boundary inside one of these.
  const int64_t unit =
      part.bucket == Bucket::Minute ? 60 : (part.bucket == Bucket::Hour ? 3600 : kDaySeconds);
  const bool isText = values.form == Column::Form::Text;
  int64_t start = 0;
  uint32_t code = 0;
  std::string_view lastText;
  Moment lastTime;
  for (const uint16_t row : rows()) {
    if (part.storedBucket && labelStored(row, part, out.codes[row])) continue;
    if (lastText.empty() || !isSameText(values.texts()[row], lastText)) {
      out.codes[row] = 0;
      const std::optional<Moment> moment = momentAt(row, part, values);
      if (!moment) continue;
      lastTime = *moment;
      const int64_t seconds = clock_.onWall(*moment).seconds;
      if (code == 0 || seconds < start || seconds >= start + unit) {
        start = floorTo(seconds, unit);
        Period period;
        code = labels.codeOf(start, [&] { return (period = {part.bucket, seconds}).label(); });
      }
      if (isText) lastText = values.texts()[row];
      if (isUnion_ && moment->isZoned) noteZone(part, clock_.zone().name());
    }
    out.codes[row] = code;
    if (!times.empty()) times[row] = lastTime;
  }
}

bool Selection::labelStored(size_t row, const Part& part, uint32_t& code) {
  code = 0;
  return useStored(row, part, [&](const StoredPeriod& stored) {
    code = labels_[static_cast<size_t>(part.bucket)].add(stored.in(part.bucket).label());
    noteZone(part, stored.askedZone());
  });
}

void Selection::filterStored(const Filter& filter) {
  const Part& part = filter.part;
  Column& values = block_->columns.at(part.field);
  const size_t before = noteComing(filter, values);
  keepRows([&](size_t row) {
    bool passes = false;
    const auto judge = [&](const StoredPeriod& stored) {
      noteZone(part, stored.askedZone());
      passes = stored.passes(filter.test, part.bucket, part.name);
    };
    if (useStored(row, part, judge)) return passes;
    const std::string_view text = textAt(part.field, row);
    if (part.bucket == Bucket::None) return meets(filter, row, text);
    const std::optional<Moment> moment = momentAt(row, part, values);
    return moment && meets(filter, row, Period(part.bucket, clock_.onWall(*moment).seconds).label());
  });
  dropRejected();
  noteOutcome(filter, before);
}

}  // namespace nuniq

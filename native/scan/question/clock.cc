#include "scan/question/clock.h"

#include "base/error.h"

namespace nuniq {

Period::Period(Bucket bucket, int64_t wallSeconds) {
  // By bucket.
  constexpr int64_t kSeconds[] = {1, 60, 3600, kDaySeconds, kWeekSeconds, kDaySeconds, kDaySeconds};
  constexpr uint8_t kLabelEnds[] = {0, 17, 17, 11, 11, 8, 5};
  // 1970 began on a Thursday.
  constexpr int64_t kMonday = -3 * kDaySeconds;
  const int64_t length = kSeconds[static_cast<size_t>(bucket)];
  start_ = floorTo(wallSeconds - kMonday, length) + kMonday;
  end_ = start_ + length;
  const Date date = Date::at(start_);
  if (bucket == Bucket::Month) {
    start_ = Date{date.year, date.month}.start();
    end_ = Date{date.year + date.month / 12, date.month % 12 + 1}.start();
  } else if (bucket == Bucket::Year) {
    start_ = Date{date.year}.start();
    end_ = Date{date.year + 1}.start();
  }
  const auto minutes = static_cast<int>(start_ - floorTo(start_, kDaySeconds)) / 60;
  const int year = date.year < 0 ? -date.year : date.year;
  std::string_view("10000-00-00T00:00").copy(text_.data(), text_.size());
  for (const auto& [at, value] : {std::pair{1, year / 100 % 100},
                                  {3, year % 100},
                                  {6, date.month},
                                  {9, date.day},
                                  {12, minutes / 60},
                                  {15, minutes % 60}}) {
    text_[at] = static_cast<char>('0' + value / 10);
    text_[at + 1] = static_cast<char>('0' + value % 10);
  }
  // A zone or a week can take the calendar's first or last day out of it.
  if (date.year < 0) text_[0] = '-';
  first_ = date.year < 0 || date.year > 9999 ? 0 : 1;
  last_ = kLabelEnds[static_cast<size_t>(bucket)];
}

std::optional<Moment> Clock::read(std::string_view text) const {
  TimeFields time;
  if (!(format_.exists() ? format_.readFields(text, time) : readCalendarTime(text, time)))
    return format_.readCount(text);
  const std::optional<Moment> moment = time.moment();
  if (!moment || time.zone.empty()) return moment;
  const Zone* const zone = zoneAround(time.zone, moment->seconds);
  return zone == nullptr ? std::nullopt : std::optional(zone->inUtc(*moment));
}

const Zone* Clock::zoneAround(std::string_view name, int64_t seconds) const {
  constexpr int64_t kSpanSeconds = int64_t{1} << 27;
  constexpr int64_t kMarginSeconds = 400 * kDaySeconds;
  constexpr size_t kMaxKept = 1 << 16;
  constexpr size_t kMaxNameBytes = 64;
  if (!find_ || name.size() > kMaxNameBytes) return nullptr;
  const int64_t start = floorTo(seconds, kSpanSeconds);
  key_.assign(name).append(reinterpret_cast<const char*>(&start), sizeof start);
  auto found = zones_.find(key_);
  if (found == zones_.end()) {
    if (zones_.size() == kMaxKept) throw Error(ErrorCode::Limit, "the times name too many different zones");
    found = zones_.emplace(key_, find_(name, start - kMarginSeconds, start + kSpanSeconds + kMarginSeconds))
                .first;
  }
  const std::optional<Zone>& zone = found->second;
  return zone ? &*zone : nullptr;
}

}  // namespace nuniq

#include "scan/question/zone.h"

#include <algorithm>

namespace nuniq {

namespace {

int64_t sameDayInListedYear(int64_t seconds) {
  const Date first{Date::at(seconds).year};
  for (Date other{Zone::kLastListedYear};; --other.year) {
    const int64_t apart = first.start() - other.start();
    if (apart % kWeekSeconds == 0 && first.civil().year().is_leap() == other.civil().year().is_leap())
      return seconds - apart;
  }
}

}  // namespace

int64_t Zone::listedOffsetAt(int64_t seconds) const {
  static const int64_t listedEnd = Date{kLastListedYear + 1}.start();
  if (seconds >= listedEnd && isWhole_) seconds = sameDayInListedYear(seconds);
  const auto next = std::partition_point(changes_.begin() + 1, changes_.end(),
                                         [seconds](const Change& change) { return change.at <= seconds; });
  return next[-1].offset;
}

Moment Zone::inUtc(Moment moment) const {
  if (moment.isZoned || isUtc()) return {moment.seconds, moment.nanoseconds, true};
  const int64_t before = offsetAt(moment.seconds - kDaySeconds);
  const int64_t after = offsetAt(moment.seconds + kDaySeconds);
  for (const int64_t offset : {before, after}) {
    if (offsetAt(moment.seconds - offset) == offset)
      return {moment.seconds - offset, moment.nanoseconds, true};
  }
  int64_t change = moment.seconds - after;
  while (change < moment.seconds - before && offsetAt(change) == before) ++change;
  return {change, 0, true};
}

Moment Zone::lastInUtc(Moment wall) const {
  const int64_t after = offsetAt(wall.seconds + kDaySeconds);
  return offsetAt(wall.seconds - after) == after ? Moment{wall.seconds - after, wall.nanoseconds, true}
                                                 : inUtc(wall);
}

}  // namespace nuniq

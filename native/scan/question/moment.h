#pragma once

#include <chrono>
#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

namespace nuniq {

inline constexpr int64_t kDaySeconds = 86400;
inline constexpr int64_t kWeekSeconds = 7 * kDaySeconds;

constexpr int64_t floorTo(int64_t value, int64_t unit) { return value - (value % unit + unit) % unit; }

// Since the start of 1970: in UTC if it is zoned, and otherwise on a wall clock.
struct Moment {
  int64_t seconds = 0;
  uint32_t nanoseconds = 0;
  bool isZoned = false;

  // Of two that are both zoned, or neither.
  std::strong_ordering operator<=>(const Moment&) const = default;
};

// The years 0 to 9999.
constexpr bool isInCalendar(int64_t seconds) {
  return seconds >= -62'167'219'200 && seconds < 253'402'300'800;
}

struct Date {
  int year = 1970;
  int month = 1;
  int day = 1;

  // Of a time that is within a few days of the calendar.
  static Date at(int64_t seconds) {
    const std::chrono::year_month_day date(
        std::chrono::sys_days(std::chrono::days(floorTo(seconds, kDaySeconds) / kDaySeconds)));
    return {static_cast<int>(date.year()), static_cast<int>(static_cast<unsigned>(date.month())),
            static_cast<int>(static_cast<unsigned>(date.day()))};
  }

  std::chrono::year_month_day civil() const {
    return {std::chrono::year(year), std::chrono::month(month), std::chrono::day(day)};
  }
  bool isValid() const { return civil().ok(); }
  int64_t start() const { return std::chrono::sys_days(civil()).time_since_epoch().count() * kDaySeconds; }
};

// A time as it is written.
struct TimeFields {
  Date date;
  int hour = 0;
  int minute = 0;
  int second = 0;
  uint32_t nanoseconds = 0;
  std::optional<int> offset;  // seconds ahead of UTC
  std::string_view zone;      // an IANA name, where there is no offset

  std::optional<Moment> moment() const {
    const bool endsDay = hour == 24 && minute == 0 && second == 0 && nanoseconds == 0;
    if (!date.isValid() || (hour > 23 && !endsDay) || minute > 59 || second > 60) return std::nullopt;
    // A leap second stays in its minute.
    const int clock = hour * 3600 + minute * 60 + (second == 60 ? 59 : second) - offset.value_or(0);
    return Moment{date.start() + clock, nanoseconds, offset.has_value()};
  }
};

}  // namespace nuniq

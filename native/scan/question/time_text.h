// The spellings of times.
#pragma once

#include <string>

#include "scan/question/cursor.h"
#include "scan/question/moment.h"

namespace nuniq {

inline constexpr std::string_view kMonths[] = {"january",   "february", "march",    "april",
                                               "may",       "june",     "july",     "august",
                                               "september", "october",  "november", "december"};

inline constexpr std::string_view kWeekdays[] = {"monday", "tuesday",  "wednesday", "thursday",
                                                 "friday", "saturday", "sunday"};

// ISO 8601, SQL, the access log, a bucket's label, and dates with an English month. The fields may be of no
// real time.
bool readCalendarTime(std::string_view text, TimeFields& time);
bool readEnglishTime(std::string_view text, TimeFields& time);
// Seconds, milliseconds, microseconds or nanoseconds, told apart by size.
std::optional<Moment> readEpochTime(std::string_view text);
// Days since the end of 1899, as spreadsheets count them.
std::optional<Moment> readSerialTime(std::string_view text);

// Pieces of those. A half-day is AM or PM, and need not be there.
bool takeClock(Cursor& cursor, TimeFields& time);
bool takeHalfDay(Cursor& cursor, TimeFields& time);
bool takeOffset(Cursor& cursor, std::optional<int>& offset);
bool takeZoneName(Cursor& cursor, TimeFields& time);
// All that may follow the time of day.
bool takeEnding(Cursor& cursor, TimeFields& time);

// Why a text could be more than one time, and the cure. Null if it could not.
const char* ambiguityOf(std::string_view text);

// A pattern of strptime's codes, or "excel".
class TimeFormat {
 public:
  TimeFormat() = default;
  // Throws if it has an unknown code, or cannot give a date.
  explicit TimeFormat(std::string_view pattern);

  bool exists() const { return !pattern_.empty(); }
  bool readFields(std::string_view text, TimeFields& time) const;
  // Of a text that has no fields.
  std::optional<Moment> readCount(std::string_view text) const;

 private:
  bool isCount() const { return pattern_ == "%s" || pattern_ == "excel"; }
  bool readPattern(std::string_view text, TimeFields& time) const;

  std::string pattern_;
};

}  // namespace nuniq

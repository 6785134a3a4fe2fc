#include "base/error.h"
#include "scan/question/time_text.h"

namespace nuniq {

namespace {

constexpr std::string_view kCodes = "YymbBhdejHIMSfpaAzZs%";
constexpr std::pair<char, std::string_view> kShorthands[] = {
    {'F', "%Y-%m-%d"}, {'D', "%m/%d/%y"}, {'T', "%H:%M:%S"}, {'R', "%H:%M"}};

[[noreturn]] void refuseFormat(const std::string& why) {
  throw Error(ErrorCode::InvalidOption, "timeFormat " + why);
}

struct Taken {
  TimeFields time;
  int dayOfYear = 0;
  bool hasHalfDays = false;
  bool isAfternoon = false;
};

bool takeCode(char code, Cursor& cursor, Taken& taken) {
  TimeFields& time = taken.time;
  int number = 0;
  switch (code) {
    case 'Y':
      return cursor.takeNumber(4, 4, time.date.year);
    case 'y':
      if (!cursor.takeNumber(2, 2, number)) return false;
      time.date.year = number + (number < 69 ? 2000 : 1900);
      return true;
    case 'm':
      return cursor.takeNumber(1, 2, time.date.month);
    case 'b':
    case 'B':
    case 'h':
      return cursor.takeName(kMonths, time.date.month);
    case 'd':
    case 'e':
      cursor.skipBlanks();
      return cursor.takeNumber(1, 2, time.date.day);
    case 'j':
      return cursor.takeNumber(1, 3, taken.dayOfYear) && taken.dayOfYear > 0;
    case 'H':
      return cursor.takeNumber(1, 2, time.hour);
    case 'I':
      taken.hasHalfDays = true;
      return cursor.takeNumber(1, 2, time.hour) && time.hour >= 1 && time.hour <= 12;
    case 'M':
      return cursor.takeNumber(1, 2, time.minute);
    case 'S':
      return cursor.takeNumber(1, 2, time.second);
    case 'f':
      return cursor.takeFraction(time.nanoseconds);
    case 'p':
      taken.isAfternoon = cursor.takeWord("pm");
      return taken.isAfternoon || cursor.takeWord("am");
    case 'a':
    case 'A':
      return cursor.takeName(kWeekdays, number);
    case 'z':
    case 'Z':
      return takeZoneName(cursor, time) || takeOffset(cursor, time.offset);
    default:
      return cursor.take('%');
  }
}

}  // namespace

TimeFormat::TimeFormat(std::string_view pattern) {
  std::string codes;
  for (size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i] != '%') {
      pattern_ += lowerAscii(pattern[i]);
      continue;
    }
    // Padding is optional anyway.
    i += pattern.substr(i).starts_with("%-") ? 2 : 1;
    const char code = i < pattern.size() ? pattern[i] : ' ';
    const auto* const shorthand = std::find_if(std::begin(kShorthands), std::end(kShorthands),
                                               [code](const auto& one) { return one.first == code; });
    if (shorthand == std::end(kShorthands) && kCodes.find(code) == std::string_view::npos)
      refuseFormat(
          "has an unknown code; the codes are %Y %y %m %b %B %d %e %j %H %I %p %M %S %f %z %Z %a %A %F %D %T "
          "%R %s and %%");
    const std::string piece =
        shorthand == std::end(kShorthands) ? std::string{'%', code} : std::string(shorthand->second);
    pattern_ += piece;
    codes += piece;
  }
  if (isCount()) return;
  const auto has = [&](const char* any) { return codes.find_first_of(any) != std::string::npos; };
  if (has("s")) refuseFormat("can have nothing beside %s");
  if (!has("Yys")) refuseFormat("must have a year, as in %d/%m/%Y, or be excel");
  if (has("I") != has("p")) refuseFormat("must have both %I and %p, or neither");
  if (has("de") && !has("mbBh")) refuseFormat("has a day but no month; %m is the month, and %M the minute");
}

bool TimeFormat::readPattern(std::string_view text, TimeFields& time) const {
  Cursor cursor(text);
  Taken taken;
  for (size_t i = 0; i < pattern_.size(); ++i) {
    if (pattern_[i] == ' ') {
      cursor.skipBlanks();
    } else if (pattern_[i] == '%' ? !takeCode(pattern_[++i], cursor, taken) : !cursor.take(pattern_[i])) {
      return false;
    }
  }
  time = taken.time;
  if (taken.hasHalfDays) time.hour = time.hour % 12 + (taken.isAfternoon ? 12 : 0);
  if (taken.dayOfYear != 0) {
    const int year = time.date.year;
    time.date = Date::at(Date{year}.start() + (taken.dayOfYear - 1) * kDaySeconds);
    if (time.date.year != year) return false;
  }
  return cursor.atEnd() && time.moment();
}

bool TimeFormat::readFields(std::string_view text, TimeFields& time) const {
  if (!isCount() && readPattern(text, time)) return true;
  // Another column or a folder's name may be in ISO 8601, unless that could be mistaken for this pattern.
  const bool isLikeIso = pattern_.starts_with("%Y-%d") || pattern_.starts_with("%Y/%d");
  time = {};
  return !isLikeIso && Cursor(text).rest().size() > 4 && readCalendarTime(text, time);
}

std::optional<Moment> TimeFormat::readCount(std::string_view text) const {
  if (pattern_ == "excel") return readSerialTime(text);
  return (exists() ? isCount() : ambiguityOf(text) == nullptr) ? readEpochTime(text) : std::nullopt;
}

}  // namespace nuniq

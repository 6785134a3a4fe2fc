// Times that are one number.
#include "scan/question/number.h"
#include "scan/question/time_text.h"

namespace nuniq {

namespace {

constexpr uint64_t kBillion = 1'000'000'000;

bool isDatesDigits(uint64_t count) {
  for (const uint64_t clock : {1, 10'000, 1'000'000}) {
    if (count < 19'000'000 * clock || count >= 22'000'000 * clock) continue;
    const auto number = static_cast<int>(count / clock);
    return Date{number / 10000, number / 100 % 100, number % 100}.isValid();
  }
  return false;
}

}  // namespace

std::optional<Moment> readEpochTime(std::string_view text) {
  const std::optional<Number::Parts> parts = Number::partsOf(text);
  if (!parts) return std::nullopt;
  const uint64_t count = parts->whole;
  const auto split = [&](uint64_t unit) {
    return Moment{static_cast<int64_t>(count / unit),
                  static_cast<uint32_t>((count % unit * kBillion + parts->billionths) / unit), true};
  };
  // Each unit's range starts in 1973, and ends in 5138.
  Moment moment = count < 100 * kBillion           ? split(1)
                  : count < 100'000 * kBillion     ? split(1000)
                  : count < 100'000'000 * kBillion ? split(1'000'000)
                                                   : split(kBillion);
  if (parts->isNegative) {
    moment.seconds = -moment.seconds - (moment.nanoseconds == 0 ? 0 : 1);
    moment.nanoseconds = static_cast<uint32_t>((kBillion - moment.nanoseconds) % kBillion);
  }
  return isInCalendar(moment.seconds) ? std::optional(moment) : std::nullopt;
}

std::optional<Moment> readSerialTime(std::string_view text) {
  // Excel has a 29 February 1900, which never was.
  constexpr uint64_t kFalseDay = 60;
  constexpr uint64_t kLastDay = 2'958'465;
  std::string pointed(text);
  // Elsewhere a comma could set off thousands.
  if (pointed.find(',') == 5) pointed[5] = '.';
  const std::optional<Number::Parts> parts = Number::partsOf(pointed);
  if (!parts || parts->isNegative || parts->whole == 0 || parts->whole == kFalseDay ||
      parts->whole > kLastDay)
    return std::nullopt;
  // The digits are rounded, so 02:00 is written a little short of it. Five of them tell the second.
  uint64_t unit = kBillion;
  for (int64_t places = 5; places < std::min<int64_t>(parts->places, 8); ++places) unit /= 10;
  const uint64_t time = (parts->billionths * uint64_t{kDaySeconds} + unit / 2) / unit * unit;
  const auto days = static_cast<int64_t>(parts->whole + (parts->whole < kFalseDay ? 1 : 0));
  return Moment{Date{1899, 12, 30}.start() + days * kDaySeconds + static_cast<int64_t>(time / kBillion),
                static_cast<uint32_t>(time % kBillion)};
}

const char* ambiguityOf(std::string_view text) {
  if (const std::optional<Number::Parts> parts = Number::partsOf(text)) {
    if (parts->isNegative || !parts->isWhole || !isDatesDigits(parts->whole)) return nullptr;
    return "could be a date's digits or a count since 1970; say which with --time-format (timeFormat), as in "
           "%Y%m%d or %s";
  }
  Cursor cursor(text);
  const std::string_view first = cursor.takeDigits();
  const char mark = cursor.peek();
  int part = 0;
  if (first.empty() || first.size() > 2 || (mark != '/' && mark != '-' && mark != '.') || !cursor.take(mark))
    return nullptr;
  if (!cursor.takeNumber(1, 2, part) || !cursor.take(mark) || !cursor.takeNumber(2, 4, part)) return nullptr;
  return "is of a form that may have the day or the month first; say which with --time-format (timeFormat), "
         "as in %d/%m/%Y or %m/%d/%Y";
}

}  // namespace nuniq

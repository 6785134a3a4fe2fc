#include "scan/question/time_text.h"

#include <utility>

#include "base/bytes.h"

namespace nuniq {

namespace {

bool takeDate(Cursor& cursor, Date& date) {
  const std::string_view first = cursor.takeDigits(8);
  const auto number = static_cast<int>(Cursor::valueOf(first));
  if (first.size() == 8) {
    date = {number / 10000, number / 100 % 100, number % 100};
    return cursor.peek() == 't';
  }
  const char mark = cursor.peek();
  if (first.size() == 4) {
    date.year = number;
    if (cursor.atEnd()) return true;
    if ((mark != '-' && mark != '/') || !cursor.take(mark) || !cursor.takeNumber(1, 2, date.month))
      return false;
    return cursor.atEnd() || (cursor.take(mark) && cursor.takeNumber(1, 2, date.day));
  }
  date.day = number;
  return first.size() <= 2 && (mark == '/' || mark == '-' || mark == ' ') && cursor.take(mark) &&
         cursor.takeName(kMonths, date.month) && cursor.take(mark) && cursor.takeNumber(4, 4, date.year);
}

// The spelling of nearly every time, with no branch on each digit.
bool readUsualStart(std::string_view text, TimeFields& time) {
  constexpr std::string_view kShape = "0000-00-00 00:00:00";
  if (text.size() < kShape.size() || (text[10] != 'T' && text[10] != ' ')) return false;
  const auto fits = [&](size_t at, uint64_t limits) {
    const uint64_t above = load<uint64_t>(&text[at]) ^ load<uint64_t>(&kShape[at]);
    return ((above | (above + limits)) & 0x8080808080808080) == 0;
  };
  if (!fits(0, 0x7f76767f76767676) || !fits(2, 0x76767f76767f7676) || !fits(11, 0x76767f76767f7676))
    return false;
  const auto pair = [&](size_t at) { return 10 * (text[at] - '0') + text[at + 1] - '0'; };
  time = {{100 * pair(0) + pair(2), pair(5), pair(8)}, pair(11), pair(14), pair(17)};
  return true;
}

bool readDigitTime(std::string_view text, TimeFields& time) {
  const bool isUsual = readUsualStart(text, time);
  if (isUsual && text.size() == 19) return true;
  Cursor cursor(text.substr(isUsual ? 19 : 0));
  if (isUsual) {
    if ((cursor.take('.') || cursor.take(',')) && !cursor.takeFraction(time.nanoseconds)) return false;
  } else {
    if (!takeDate(cursor, time.date)) return false;
    if (cursor.atEnd()) return true;
    const bool hasBlank = cursor.take(' ');
    if (hasBlank && takeZoneName(cursor, time)) return cursor.atEnd();
    if (!(hasBlank || cursor.take('t') || cursor.take(':')) || !takeClock(cursor, time)) return false;
  }
  return takeEnding(cursor, time);
}

}  // namespace

bool takeClock(Cursor& cursor, TimeFields& time) {
  if (!cursor.takeNumber(1, 2, time.hour)) return false;
  for (int* field : {&time.minute, &time.second}) {
    if (!cursor.take(':') && !isDigit(cursor.peek())) return true;
    if (!cursor.takeNumber(2, 2, *field)) return false;
  }
  return !(cursor.take('.') || cursor.take(',')) || cursor.takeFraction(time.nanoseconds);
}

bool takeHalfDay(Cursor& cursor, TimeFields& time) {
  cursor.skipBlanks();
  // Intl puts a narrow space before it.
  cursor.takeWord("\xe2\x80\xaf");
  Cursor after = cursor;
  const bool isAfternoon = after.takeWord("pm") || after.takeWord("p.m.");
  if (!(isAfternoon || after.takeWord("am") || after.takeWord("a.m.")) || after.isAtLetter()) return true;
  cursor = after;
  cursor.skipBlanks();
  const int hour = std::exchange(time.hour, time.hour % 12 + (isAfternoon ? 12 : 0));
  return hour >= 1 && hour <= 12;
}

// Only those with a slash: the short ones, such as CST and IST, stand for several zones.
bool takeZoneName(Cursor& cursor, TimeFields& time) {
  Cursor after = cursor;
  const bool isBracketed = after.take('[');
  if (!after.isAtLetter()) return false;
  const std::string_view rest = after.rest();
  while (after.isAtLetter() || isDigit(after.peek()) ||
         std::string_view("/_+-").find(after.peek()) != std::string_view::npos)
    after.take(after.peek());
  const std::string_view name = rest.substr(0, rest.size() - after.rest().size());
  if (name.find('/') == std::string_view::npos || (isBracketed && !after.take(']'))) return false;
  cursor = after;
  if (!time.offset) time.zone = name;
  return true;
}

bool takeEnding(Cursor& cursor, TimeFields& time) {
  if (cursor.atEnd()) return true;
  if (cursor.rest() == "Z") return takeOffset(cursor, time.offset);
  if (!takeHalfDay(cursor, time)) return false;
  if (cursor.atEnd() || takeZoneName(cursor, time)) return cursor.atEnd();
  if (!takeOffset(cursor, time.offset)) return false;
  // Java, Go, JavaScript and mail name the zone after its offset.
  const std::string_view name = cursor.rest();
  const bool isWord = name.size() >= 4 && name.size() <= 6 && name[0] == ' ' && lowerAscii(name[1]) >= 'a';
  if (isWord || (name.starts_with('[') && name.ends_with(']')) ||
      (name.starts_with(" (") && name.ends_with(')')))
    return true;
  if (cursor.take(' ')) takeZoneName(cursor, time);
  return cursor.atEnd();
}

bool takeOffset(Cursor& cursor, std::optional<int>& offset) {
  const bool isNamed = cursor.take('z') || cursor.takeWord("utc") || cursor.takeWord("gmt");
  if (isNamed) offset = 0;
  const bool isBehind = cursor.take('-');
  if (!isBehind && !cursor.take('+')) return isNamed;
  TimeFields ahead;
  if (!takeClock(cursor, ahead) || ahead.hour > 23 || ahead.minute > 59 || ahead.second > 59) return false;
  offset = (isBehind ? -1 : 1) * (ahead.hour * 3600 + ahead.minute * 60 + ahead.second);
  return true;
}

bool readCalendarTime(std::string_view text, TimeFields& time) {
  return readDigitTime(text, time) || readEnglishTime(text, time = {});
}

}  // namespace nuniq

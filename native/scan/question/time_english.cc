// Times whose month is an English name, as mail, HTTP, JavaScript, C's ctime and people write them.
#include "scan/question/time_text.h"

namespace nuniq {

namespace {

// RFC 2822, section 4.3, gives these one meaning. In any other form CST or PST may be in Asia.
constexpr std::pair<std::string_view, int> kMailZones[] = {{"ut", 0},   {"est", -5}, {"edt", -4},
                                                           {"cst", -6}, {"cdt", -5}, {"mst", -7},
                                                           {"mdt", -6}, {"pst", -8}, {"pdt", -7}};

class EnglishTime {
 public:
  EnglishTime(std::string_view text, TimeFields& time) : cursor_(text), time_(&time) {}

  bool read() {
    if (takeName(kWeekdays, weekday_)) skipMarks();
    if (!(cursor_.isAtLetter() ? readFromMonth() : readFromNumber()) || !time_->date.isValid()) return false;
    const std::chrono::weekday weekday(std::chrono::sys_days(time_->date.civil()));
    return weekday_ == 0 || static_cast<unsigned>(weekday_) == weekday.iso_encoding();
  }

 private:
  void skipMarks() {
    while (cursor_.take(' ') || cursor_.take(',') || cursor_.take('-') || cursor_.take('/') ||
           cursor_.take('.'))
      continue;
  }

  // Any start of one that has three letters or more, such as Sept or Thurs.
  bool takeName(std::span<const std::string_view> names, int& position) {
    for (size_t i = 0; i < names.size(); ++i) {
      if (!cursor_.takeWord(names[i].substr(0, 3))) continue;
      for (size_t letter = 3; letter < names[i].size() && cursor_.take(names[i][letter]);) ++letter;
      position = static_cast<int>(i) + 1;
      return true;
    }
    return false;
  }

  bool takeMonth() {
    if (!takeName(kMonths, time_->date.month)) return false;
    skipMarks();
    return true;
  }

  size_t digitsAhead() const { return Cursor(cursor_).takeDigits().size(); }

  bool takeYear() {
    int& year = time_->date.year;
    if (digitsAhead() == 4) return cursor_.takeNumber(4, 4, year);
    // Old mail and HTTP have two digits, which the weekday then vouches for.
    if (weekday_ == 0 || digitsAhead() != 2 || !cursor_.takeNumber(2, 2, year)) return false;
    year += year < 50 ? 2000 : 1900;
    return true;
  }

  bool takeDay() {
    if (digitsAhead() > 2 || !cursor_.takeNumber(1, 2, time_->date.day)) return false;
    for (const std::string_view ending : {"st", "nd", "rd", "th"}) {
      if (cursor_.takeWord(ending)) break;
    }
    return true;
  }

  bool isAtClock() const {
    Cursor ahead = cursor_;
    return ahead.takeDigits().size() <= 2 && ahead.take(':');
  }

  bool readFromNumber() {
    const bool startsWithYear = digitsAhead() == 4;
    if (!(startsWithYear ? takeYear() : takeDay())) return false;
    skipMarks();
    cursor_.takeWord("of ");
    return takeMonth() && (startsWithYear ? takeDay() : takeYear()) && readTimeOfDay(!startsWithYear);
  }

  bool readFromMonth() {
    if (!takeMonth()) return false;
    if (digitsAhead() == 4) return takeYear() && cursor_.atEnd();
    if (!takeDay()) return false;
    skipMarks();
    if (!isAtClock()) return takeYear() && readTimeOfDay(false);
    // The year comes last.
    if (!takeClock(cursor_, *time_) || !takeHalfDay(cursor_, *time_)) return false;
    if (!isDigit(cursor_.peek()) && !takeZoneName(cursor_, *time_) && !takeOffset(cursor_, time_->offset))
      return false;
    cursor_.skipBlanks();
    return digitsAhead() == 4 && takeYear() && cursor_.atEnd();
  }

  bool readTimeOfDay(bool mayBeMail) {
    if (cursor_.atEnd()) return true;
    if (!cursor_.take(':') && !cursor_.take('t')) skipMarks();
    if (cursor_.takeWord("at") || cursor_.take('@')) cursor_.skipBlanks();
    if (!takeClock(cursor_, *time_)) return false;
    cursor_.skipBlanks();
    for (const auto& [name, hours] : kMailZones) {
      Cursor after = cursor_;
      if (!mayBeMail || !after.takeWord(name) || !after.atEnd()) continue;
      time_->offset = 3600 * hours;
      return true;
    }
    return takeEnding(cursor_, *time_);
  }

  Cursor cursor_;
  TimeFields* time_;
  int weekday_ = 0;
};

}  // namespace

bool readEnglishTime(std::string_view text, TimeFields& time) {
  // A count since 1970 comes this way too, and should not be held up.
  const bool startsAsCount = text.size() > 4 && std::all_of(text.begin(), text.begin() + 5, isDigit);
  return !startsAsCount && EnglishTime(text, time).read();
}

}  // namespace nuniq

#include "scan/rows/sample.h"

#include "base/utf8.h"

namespace nuniq {

namespace {

// From 1927 to 2119. As seconds, they would all be on the first day of 1970.
constexpr uint64_t kFirstSerial = 10'000;
constexpr uint64_t kLastSerial = 80'000;

bool isRecentYear(uint64_t year) { return year >= 1900 && year < 2100; }

bool isDay(uint64_t year, uint64_t monthAndDay) {
  return Date{static_cast<int>(year), static_cast<int>(monthAndDay / 100),
              static_cast<int>(monthAndDay % 100)}
      .isValid();
}

// A serial number, or the digits of YYYYMM, YYYYWW, YYMMDD, YYYYDDD, DDMMYYYY, MMDDYYYY, YYYYMMDDHH or a time
// to the millisecond. One such value proves nothing, but a column of them is no Unix time.
bool isDateLike(uint64_t number) {
  const auto isIn = [](uint64_t part, uint64_t most) { return part >= 1 && part <= most; };
  if (number < 100'000) return number >= kFirstSerial && number <= kLastSerial;
  if (number < 1'000'000)
    return (isRecentYear(number / 100) && isIn(number % 100, 53)) || isDay(2000, number % 10'000);
  if (isRecentYear(number / 1000) && isIn(number % 1000, 366)) return true;
  if (number < 100'000'000)
    return isRecentYear(number % 10'000) && isIn(number / 1'000'000, 31) && isIn(number / 10'000 % 100, 31);
  const uint64_t hour = number < 10'000'000'000'000'000 ? number : number / 10'000'000;
  return isRecentYear(hour / 1'000'000) && isDay(hour / 1'000'000, hour / 100 % 10'000) && hour % 100 < 24;
}

bool isPlainWhole(std::string_view text) {
  return !text.empty() &&
         std::ranges::all_of(text.substr(text[0] == '-' && text.size() > 1 ? 1 : 0), isDigit);
}

bool isPointedWhole(std::string_view text) {
  const size_t zeros = text.ends_with(".0") ? 2 : (text.ends_with(".00") ? 3 : 0);
  return zeros != 0 && isPlainWhole(text.substr(0, text.size() - zeros));
}

}  // namespace

void sampleValues(std::span<const std::string_view> texts, ColumnIndex column, Findings& findings) {
  std::array<Findings::Finding*, kTopics.size()> found{};
  const auto note = [&](Topic topic, std::string_view text) {
    Findings::Finding*& finding = found[static_cast<size_t>(topic)];
    if (finding == nullptr) finding = &findings.of(topic, column);
    if (finding->count++ == 0) finding->show(text);
  };
  for (const std::string_view text : texts) {
    if (text.empty()) continue;
    const std::optional<Number> number = Number::read(text);
    if (!number) {
      note(isUtf8(text) ? Topic::Text : Topic::Bytes, text);
      if (text[0] == '{' || text[0] == '[') note(Topic::Bracketed, text);
      continue;
    }
    const std::optional<Number::Parts> parts = number->parts();
    // With no point, an exponent is more likely part of an id in hex.
    const bool hasPoint = text.find('.') != std::string_view::npos;
    note(parts && parts->isWhole ? (hasPoint ? Topic::PointedWhole : Topic::Whole) : Topic::Fraction, text);
    if (parts && !parts->isNegative && isDateLike(parts->whole)) note(Topic::DateLike, text);
  }
}

void noteWholeNumbers(std::span<const std::string_view> texts, ColumnIndex column, Findings& findings) {
  const auto first = std::ranges::find_if_not(texts, &std::string_view::empty);
  if (first == texts.end() || !(isPlainWhole(*first) || isPointedWhole(*first))) return;
  bool hasPlain = false;
  bool hasPointed = false;
  // Another writer's rows come in long runs, so a few values show them.
  constexpr size_t kStride = 64;
  for (size_t i = first - texts.begin(); i < texts.size(); i += kStride) {
    const bool isPointed = !hasPointed && isPointedWhole(texts[i]);
    const bool isPlain = !hasPlain && isPlainWhole(texts[i]);
    if (isPointed || isPlain)
      findings.of(isPlain ? Topic::Whole : Topic::PointedWhole, column).show(texts[i]);
    hasPointed = hasPointed || isPointed;
    hasPlain = hasPlain || isPlain;
  }
}

}  // namespace nuniq

#include "scan/rows/sample.h"

#include "base/utf8.h"

namespace nuniq {

namespace {

// From 1927 to 2119. As seconds, they would all be on the first day of 1970.
constexpr uint64_t kFirstSerial = 10'000;
constexpr uint64_t kLastSerial = 80'000;

Topic topicOfText(std::string_view text, bool isFolded) {
  if (text == (isFolded ? "\\n" : "\\N") || text == (isFolded ? "null" : "NULL")) return Topic::NullMarker;
  return isUtf8(text) ? Topic::Text : Topic::Bytes;
}

}  // namespace

void sampleValues(std::span<const std::string_view> texts, ColumnIndex column, bool isFolded,
                  Findings& findings) {
  std::array<Findings::Finding*, kTopics.size()> found{};
  const auto note = [&](Topic topic, std::string_view text) {
    Findings::Finding*& finding = found[static_cast<size_t>(topic)];
    if (finding == nullptr) finding = &findings.of(topic, column);
    if (finding->count++ == 0 || topic == Topic::NullMarker) finding->show(text);
  };
  for (const std::string_view text : texts) {
    if (text.empty()) continue;
    const std::optional<Number> number = Number::read(text);
    if (!number) {
      note(topicOfText(text, isFolded), text);
      if (text[0] == '{' || text[0] == '[') note(Topic::Bracketed, text);
      continue;
    }
    const std::optional<Number::Parts> parts = number->parts();
    // With no point, an exponent is more likely part of an id in hex.
    const bool hasPoint = text.find('.') != std::string_view::npos;
    note(parts && parts->isWhole ? (hasPoint ? Topic::PointedWhole : Topic::Whole) : Topic::Fraction, text);
    if (parts && !parts->isNegative && parts->whole >= kFirstSerial && parts->whole <= kLastSerial)
      note(Topic::Serial, text);
  }
}

}  // namespace nuniq

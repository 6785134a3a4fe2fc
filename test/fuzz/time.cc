// Reads the first line as a time and the second as its format. Any time must lie in its period, whose label
// reads back.
#include "base/error.h"
#include "fuzz.h"
#include "scan/question/test.h"

using namespace nuniq;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view all = asText({data, size});
  const size_t end = std::min(all.find('\n'), size);
  // A copy, so that a read past its end is caught.
  const std::vector<char> copy(all.begin(), all.begin() + end);
  const std::string_view text(copy.data(), end);
  try {
    Zone zone("Test/Zone", "Test/Zone", {{0, -18000}, {1772953200, -14400}, {1793512800, 50400}});
    const Clock clock = Clock(end == size ? TimeFormat() : TimeFormat(all.substr(end + 1)), zone)
                            .asking([&](std::string_view, int64_t, int64_t) { return zone; });
    if (const std::optional<Number> number = Number::read(text))
      require(!std::is_lt(*number <=> *number), "no number is below itself");
    const std::optional<Moment> moment = clock.read(text);
    if (!moment) return 0;
    require(Test(Relation::AtLeast, {std::string(text)}, clock).judge(text, clock) == Verdict::Passes,
            "a time is at least itself");
    const int64_t wall = clock.onWall(*moment).seconds;
    for (const auto& [bucket, name] : std::span(kBuckets).subspan(1)) {
      const Period period(bucket, wall);
      require(period.holds(wall), "a time lies in its period");
      if (!isInCalendar(wall) || !isInCalendar(wall - 7 * kDaySeconds)) continue;
      const std::optional<Moment> start = Clock().read(period.label());
      require(start && period.holds(start->seconds) && !period.holds(start->seconds - 1),
              "a label is its period's start");
    }
  } catch (const Error& error) {
    require(error.code() == ErrorCode::InvalidOption, "only a format can be refused");
  }
  return 0;
}

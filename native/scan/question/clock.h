#pragma once

#include <functional>
#include <unordered_map>

#include "base/names.h"
#include "scan/question/time_text.h"
#include "scan/question/zone.h"

namespace nuniq {

enum class Bucket : uint8_t { None, Minute, Hour, Day, Week, Month, Year };

inline constexpr auto kBuckets = std::to_array<Named<Bucket>>({
    {Bucket::None, "none"},
    {Bucket::Minute, "minute"},
    {Bucket::Hour, "hour"},
    {Bucket::Day, "day"},
    {Bucket::Week, "week"},
    {Bucket::Month, "month"},
    {Bucket::Year, "year"},
});

// A stretch of wall-clock time, and its label.
class Period {
 public:
  Period() = default;
  Period(Bucket bucket, int64_t wallSeconds);

  int64_t start() const { return start_; }
  int64_t end() const { return end_; }
  bool holds(int64_t wallSeconds) const { return wallSeconds >= start_ && wallSeconds < end_; }
  std::string_view label() const { return {text_.data() + first_, static_cast<size_t>(last_ - first_)}; }

 private:
  int64_t start_ = 0;
  int64_t end_ = 0;
  std::array<char, 17> text_{};
  uint8_t first_ = 0;
  uint8_t last_ = 0;
};

// Has the host list a zone's changes between two times. Nothing if it knows no such name.
using ZoneFinder = std::function<std::optional<Zone>(std::string_view name, int64_t from, int64_t to)>;

// How a scan reads times, and the zone whose wall clock it goes by.
class Clock {
 public:
  Clock() = default;
  Clock(TimeFormat format, std::optional<Zone> named)
      : format_(std::move(format)), isNamed_(named.has_value()), zone_(std::move(named).value_or(Zone())) {}

  // A copy that also knows the zones which values name. It is for one thread.
  Clock asking(ZoneFinder find) const {
    Clock copy = *this;
    copy.find_ = std::move(find);
    return copy;
  }

  std::optional<Moment> read(std::string_view text) const;
  // Of a text that `read` refuses.
  const char* ambiguityIn(std::string_view text) const {
    return format_.exists() ? nullptr : ambiguityOf(text);
  }

  const Zone& zone() const { return zone_; }
  // If not, it is UTC for want of another.
  bool isZoneNamed() const { return isNamed_; }
  Moment onWall(Moment moment) const { return zone_.onWall(moment); }
  // It serves for a year on each side of this time. Null if there is no such zone.
  const Zone* zoneAround(std::string_view name, int64_t seconds) const;

 private:
  TimeFormat format_;
  bool isNamed_ = false;
  Zone zone_;
  ZoneFinder find_;
  mutable std::string key_;
  mutable std::unordered_map<std::string, std::optional<Zone>> zones_;
};

}  // namespace nuniq

#pragma once

#include <string>
#include <vector>

#include "scan/question/moment.h"

namespace nuniq {

// A time zone, as the host lists it.
class Zone {
 public:
  // A whole list ends with this year. Later years follow earlier ones of the same calendar, which are all
  // past the last of the irregular changes that are foreseen.
  static constexpr int kLastListedYear = 2130;

  struct Change {
    int64_t at;
    int64_t offset;  // from then on, and for the first also before
  };

  Zone() = default;
  // A list that is not whole serves only the years that it covers.
  Zone(std::string name, std::string id, std::vector<Change> changes, bool isWhole = true)
      : name_(std::move(name)), id_(std::move(id)), changes_(std::move(changes)), isWhole_(isWhole) {}

  const std::string& name() const { return name_; }
  bool isSameAs(const Zone& other) const { return id_ == other.id_; }
  bool isUtc() const { return changes_.empty(); }
  int64_t offsetAt(int64_t seconds) const { return isUtc() ? 0 : listedOffsetAt(seconds); }

  Moment onWall(Moment moment) const {
    return {moment.seconds + (moment.isZoned ? offsetAt(moment.seconds) : 0), moment.nanoseconds};
  }
  // Of a time that the clocks show twice, the first. One that they skip is the moment of the change.
  Moment inUtc(Moment moment) const;
  // The second of those.
  Moment lastInUtc(Moment wall) const;

 private:
  int64_t listedOffsetAt(int64_t seconds) const;

  std::string name_ = "UTC";
  std::string id_ = "UTC";  // one for all its names
  std::vector<Change> changes_;
  bool isWhole_ = true;
};

}  // namespace nuniq

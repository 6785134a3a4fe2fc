#pragma once

#include "scan/question/test.h"

namespace nuniq {

// The period that a stored sketch covers. Its events can no longer be told apart, so a question must have
// one answer for all of them. Each method throws, with the reason and the cure, if it would not.
class StoredPeriod {
 public:
  // An empty zone is unknown, and taken to be the clock's. If the clock's was not named, the stored one
  // stands.
  StoredPeriod(std::string_view label, std::string_view bucket, std::string_view zone, const Clock& clock);

  Period in(Bucket bucket) const;
  // Of a test whose operand is a time. With a bucket, it is that bucket's label which is compared.
  bool passes(const Test& test, Bucket bucket, std::string_view column) const;
  // Of any test.
  bool meets(const Test& test, Bucket bucket, std::string_view column) const;

  // Empty if unknown.
  std::string_view storedZone() const { return isZoneKnown_ ? own_->name() : std::string_view(); }
  std::string_view askedZone() const { return clock_->isZoneNamed() ? asked_->name() : storedZone(); }

 private:
  bool isMoved() const { return !own_->isSameAs(*asked_); }
  std::string described() const;
  void checkMovable() const;
  // Its first and last instants. If the clocks show one twice, both.
  std::array<Moment, 4> edges() const;

  const Clock* clock_;
  Bucket bucket_ = Bucket::None;
  Period period_;
  bool isZoneKnown_;
  const Zone* own_;
  const Zone* asked_;
};

// Returns the labels of the stored periods in which a comparison with this time, by the `compared` bucket,
// can change its result, and of those next to them. Returns none if the text is not a time.
std::vector<std::string> periodsAround(std::string_view time, Bucket compared, Bucket stored,
                                       const Clock& clock);

}  // namespace nuniq

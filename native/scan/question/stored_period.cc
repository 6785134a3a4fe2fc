#include "scan/question/stored_period.h"

#include "base/error.h"

namespace nuniq {

namespace {

[[noreturn]] void refuseQuestion(const std::string& why) { throw Error(ErrorCode::Input, why); }

std::string nounOf(Bucket bucket) { return nameOf(bucket, kBuckets); }

}  // namespace

StoredPeriod::StoredPeriod(std::string_view label, std::string_view bucket, std::string_view zone,
                           const Clock& clock)
    : clock_(&clock), isZoneKnown_(!zone.empty()), own_(&clock.zone()), asked_(own_) {
  for (const auto& [value, name] : kBuckets) bucket_ = bucket == name ? value : bucket_;
  if (bucket_ == Bucket::None) refuseQuestion("the row's sketchBuckets names no bucket that nuniq knows");
  TimeFields time;
  const std::optional<Moment> start = readCalendarTime(label, time) ? time.moment() : std::nullopt;
  if (start) period_ = {bucket_, start->seconds};
  if (!start || period_.start() != start->seconds)
    refuseQuestion("the row's time is not the start of a " + nounOf(bucket_) + ", as its sketchBuckets says");
  if (!isZoneKnown_) return;
  own_ = clock.zoneAround(zone, period_.start());
  if (own_ == nullptr) refuseQuestion("the row's sketchTimeZone is not a known time zone");
  if (!clock.isZoneNamed()) asked_ = own_;
}

std::string StoredPeriod::described() const {
  return "the sketches are of " + nounOf(bucket_) + "s" + (isZoneKnown_ ? " in " + own_->name() : "");
}

std::array<Moment, 4> StoredPeriod::edges() const {
  const Moment first{period_.start()};
  const Moment last{period_.end() - 1, 999'999'999};
  return {own_->inUtc(first), own_->lastInUtc(first), own_->inUtc(last), own_->lastInUtc(last)};
}

void StoredPeriod::checkMovable() const {
  if (bucket_ > Bucket::Hour) {
    refuseQuestion(described() + ", which are not those of " + asked_->name() +
                   "; leave out --time-zone (timeZone), or store hours");
  }
  for (const Moment edge : edges()) {
    const int64_t apart = asked_->offsetAt(edge.seconds) - own_->offsetAt(edge.seconds);
    if (apart % (period_.end() - period_.start()) == 0) continue;
    refuseQuestion(described() + ", and the " + nounOf(bucket_) + "s of " + asked_->name() +
                   " start at other times; count the events again in that zone");
  }
}

Period StoredPeriod::in(Bucket bucket) const {
  if (bucket < bucket_)
    refuseQuestion(described() + ", which cannot be split into " + nounOf(bucket) +
                   "s; count the events again");
  if (bucket_ == Bucket::Week && bucket != bucket_)
    refuseQuestion(described() + ", and a week can lie in two " + nounOf(bucket) + "s; start from days");
  if (!isMoved()) return {bucket, period_.start()};
  checkMovable();
  const std::array<Moment, 4> all = edges();
  const Period period(bucket, asked_->onWall(all[0]).seconds);
  for (const Moment edge : all) {
    if (period.holds(asked_->onWall(edge).seconds)) continue;
    refuseQuestion(described() + ", and as the clocks change, " + std::string(period_.label()) +
                   " lies in two " + nounOf(bucket) + "s of " + asked_->name() + "; store times in UTC");
  }
  return period;
}

bool StoredPeriod::meets(const Test& test, Bucket bucket, std::string_view column) const {
  if (test.time()) return passes(test, bucket, column);
  const Period period = bucket == Bucket::None ? period_ : in(bucket);
  return test.judge(period.label(), *clock_) != Verdict::Fails;
}

bool StoredPeriod::passes(const Test& test, Bucket bucket, std::string_view column) const {
  const Moment written = test.time().value_or(Moment{});
  const Zone* const around =
      asked_ == &clock_->zone() ? asked_ : clock_->zoneAround(asked_->name(), written.seconds);
  if (around == nullptr) refuseQuestion("the row's sketchTimeZone is not a known time zone");
  const auto passesAt = [&](Moment instant, Moment wall) {
    if (bucket != Bucket::None)
      return test.allows(Moment{Period(bucket, wall.seconds).start()} <=> around->onWall(written));
    return test.allows(written.isZoned || isMoved() ? instant <=> around->inUtc(written) : wall <=> written);
  };
  const std::array<Moment, 4> all = edges();
  const std::array<Moment, 2> ends = {Moment{period_.start()}, Moment{period_.end() - 1, 999'999'999}};
  size_t passing = 0;
  for (size_t i = 0; i < all.size(); ++i)
    passing += passesAt(all[i], isMoved() ? asked_->onWall(all[i]) : ends[i / 2]) ? 1 : 0;
  if (passing % all.size() == 0) return passing != 0;
  const std::string label(period_.label());
  const std::string cure = isMoved() ? "leave out --time-zone (timeZone), or store shorter periods"
                                     : "compare whole ones, as in --where '" + std::string(column) + ":" +
                                           nounOf(bucket_) +
                                           (test.relation() < Relation::Greater ? "<=" : ">=") + label + "'";
  refuseQuestion(described() + ", and the filter cuts the " + nounOf(bucket_) + " " + label + " in two; " +
                 cure);
}

std::vector<std::string> periodsAround(std::string_view time, Bucket compared, Bucket stored,
                                       const Clock& clock) {
  const std::optional<Moment> moment = clock.read(time);
  if (!moment) return {};
  const int64_t wallSeconds = clock.onWall(*moment).seconds;
  const Period outer(std::max(compared, stored), wallSeconds);
  std::vector<std::string> labels;
  for (const int64_t seconds :
       {outer.start() - 1, outer.start(), wallSeconds, outer.end() - 1, outer.end()}) {
    const Period period(stored, seconds);
    if (isInCalendar(period.start())) labels.emplace_back(period.label());
  }
  return labels;
}

}  // namespace nuniq

#pragma once

#include <memory>

#include "base/bytes.h"
#include "scan/question/clock.h"
#include "scan/question/number.h"

namespace nuniq {

enum class Relation : uint8_t { AnyOf, NoneOf, Less, AtMost, Greater, AtLeast };

inline constexpr auto kRelations = std::to_array<Named<Relation>>({
    {Relation::AnyOf, "eq"},
    {Relation::NoneOf, "not"},
    {Relation::Less, "lt"},
    {Relation::AtMost, "lte"},
    {Relation::Greater, "gt"},
    {Relation::AtLeast, "gte"},
});

enum class Verdict : uint8_t { Fails, Passes, Unreadable };

// One condition on a value. Equality is of text, and order is of whatever the operand is.
class Test {
 public:
  // Throws if an operand for order is a date that is wrong or unclear.
  Test(Relation relation, std::vector<std::string> operands, const Clock& clock);

  Relation relation() const { return relation_; }
  bool isOrder() const { return relation_ > Relation::NoneOf; }
  bool isOfNumbers() const { return number_.has_value(); }
  bool isOfTimes() const { return !number_ && time_; }

  // A bit for the length of each operand, modulo 64.
  uint64_t lengths() const { return lengths_; }
  bool isListed(std::string_view text) const {
    const std::vector<std::string>& all = *operands_;
    if ((otherLengths_ >> text.size() % 64 & 1) == 0) return !all.empty() && isSameText(all[0], text);
    return std::binary_search(all.begin(), all.end(), text);
  }

  // An empty value has no place in any order.
  Verdict judge(std::string_view text, const Clock& clock) const;
  bool passes(const Moment& moment) const {
    return allows(moment <=> (moment.isZoned ? time_->utc : time_->wall));
  }
  // Whether an integer can be judged without its text.
  bool takesIntegers() const { return !isOrder() || number_; }
  bool passes(int64_t integer) const {
    if (isOrder()) return (lastBelow_ && integer <= *lastBelow_) == (relation_ < Relation::Greater);
    return std::binary_search(integers_.begin(), integers_.end(), integer) == (relation_ == Relation::AnyOf);
  }
  // As it is written, if it is a time.
  std::optional<Moment> time() const { return time_ ? std::optional(time_->written) : std::nullopt; }
  bool allows(std::partial_ordering order) const {
    const bool allowsEqual = relation_ == Relation::AtMost || relation_ == Relation::AtLeast;
    return std::is_eq(order) ? allowsEqual
                             : (relation_ < Relation::Greater ? std::is_lt(order) : std::is_gt(order));
  }
  // Only a value that is known to fail does not.
  bool mayPass(std::string_view text, Bucket bucket, const Clock& clock) const;
  // Whether any value from `low` to `high` could pass, if values lie in the order that this test uses.
  bool mayPassBetween(std::string_view low, std::string_view high, const Clock& clock) const;
  bool listsNumberBetween(std::string_view low, std::string_view high) const;

 private:
  struct Time {
    Moment utc;
    Moment wall;
    Moment written;
  };

  void findLastBelow(const Clock& clock);

  Relation relation_;
  std::shared_ptr<const std::vector<std::string>> operands_;  // sorted, and never moved from under `number_`
  uint64_t lengths_ = 0;
  uint64_t otherLengths_ = 0;  // of all but the first, which is often the only one, or 1 beside 1.0
  std::optional<Number> number_;
  std::optional<Time> time_;
  std::vector<int64_t> integers_;     // whose texts are operands
  std::optional<int64_t> lastBelow_;  // the greatest integer that is judged as the least numbers are
};

}  // namespace nuniq

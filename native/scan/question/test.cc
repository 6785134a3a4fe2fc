#include "scan/question/test.h"

#include <charconv>
#include <numeric>

#include "base/error.h"

namespace nuniq {

namespace {

bool startsLikeDate(std::string_view text) {
  Cursor cursor(text);
  int part = 0;
  return cursor.takeDigits().size() == 4 && cursor.take('-') && cursor.takeNumber(1, 2, part) &&
         (cursor.atEnd() || (cursor.take('-') && cursor.takeNumber(1, 2, part)));
}

}  // namespace

Test::Test(Relation relation, std::vector<std::string> operands, const Clock& clock) : relation_(relation) {
  std::sort(operands.begin(), operands.end());
  for (const std::string& operand : operands) {
    lengths_ |= uint64_t{1} << operand.size() % 64;
    if (&operand != operands.data()) otherLengths_ |= uint64_t{1} << operand.size() % 64;
    int64_t integer = 0;
    std::from_chars(operand.data(), operand.data() + operand.size(), integer);
    if (std::to_string(integer) == operand) integers_.push_back(integer);
  }
  std::sort(integers_.begin(), integers_.end());
  operands_ = std::make_unique<const std::vector<std::string>>(std::move(operands));
  if (!isOrder()) return;
  if (operands_->size() != 1) throw Error(ErrorCode::InvalidOption, "a comparison takes one operand");
  const std::string& operand = operands_->front();
  number_ = Number::read(operand);
  if (number_ && !number_->isFinite()) number_.reset();
  if (number_) findLastBelow(clock);
  if (const std::optional<Moment> moment = clock.read(operand))
    time_ = {clock.zone().inUtc(*moment), clock.onWall(*moment), *moment};
  if (number_ || time_) return;
  const char* const ambiguity = ambiguityOf(operand);
  if (ambiguity == nullptr && !startsLikeDate(operand)) return;
  throw Error(ErrorCode::InvalidOption, "in the filter, \"" + operand + "\" " +
                                            (ambiguity != nullptr ? ambiguity : "is not a valid time"));
}

// By bisection on their texts, so that the two ways of judging cannot differ.
void Test::findLastBelow(const Clock& clock) {
  const auto isBelow = [&](int64_t integer) {
    return (judge(std::to_string(integer), clock) == Verdict::Passes) == (relation_ < Relation::Greater);
  };
  if (!isBelow(INT64_MIN)) return;
  int64_t low = INT64_MIN;
  for (int64_t high = INT64_MAX; low < high;) {
    const int64_t middle = std::midpoint(high, low);
    if (isBelow(middle)) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  lastBelow_ = low;
}

Verdict Test::judge(std::string_view text, const Clock& clock) const {
  const auto verdict = [](bool passes) { return passes ? Verdict::Passes : Verdict::Fails; };
  if (!isOrder()) return verdict(isListed(text) == (relation_ == Relation::AnyOf));
  if (text.empty()) return Verdict::Fails;
  if (!number_ && !time_) return verdict(allows(text <=> std::string_view(operands_->front())));
  if (const std::optional<Number> number = number_ ? Number::read(text) : std::nullopt)
    return verdict(allows(*number <=> *number_));
  // A year, or a count since 1970, is a time too.
  const std::optional<Moment> moment = time_ ? clock.read(text) : std::nullopt;
  return moment ? verdict(passes(*moment)) : Verdict::Unreadable;
}

bool Test::mayPass(std::string_view text, Bucket bucket, const Clock& clock) const {
  if (bucket == Bucket::None || text.empty()) return judge(text, clock) != Verdict::Fails;
  const std::optional<Moment> moment = clock.read(text);
  return !moment || judge(Period(bucket, clock.onWall(*moment).seconds).label(), clock) != Verdict::Fails;
}

bool Test::mayPassBetween(std::string_view low, std::string_view high, const Clock& clock) const {
  if (relation_ == Relation::NoneOf) return low != high || !isListed(low);
  if (isOrder())
    return low.empty() || judge(relation_ < Relation::Greater ? low : high, clock) != Verdict::Fails;
  const auto first = std::lower_bound(operands_->begin(), operands_->end(), low);
  return first != operands_->end() && *first <= high;
}

bool Test::listsNumberBetween(std::string_view low, std::string_view high) const {
  const std::optional<Number> least = Number::read(low);
  const std::optional<Number> most = Number::read(high);
  if (!least || !most || *most < *least) return true;
  return std::any_of(operands_->begin(), operands_->end(), [&](const std::string& operand) {
    const std::optional<Number> number = Number::read(operand);
    return number && *least <= *number && *number <= *most;
  });
}

}  // namespace nuniq

#include "scan/parquet/speller.h"

#include <cmath>
#include <utility>

#include "hash/double_text.h"

namespace nuniq::parquet {

namespace {

constexpr size_t kMaxDecimalBytes = 128;
constexpr size_t kMaxTimeText = 64;
constexpr int64_t kBillion = 1'000'000'000;

int64_t signedOf(std::string_view stored) {
  return stored.size() == 4 ? load<int32_t>(stored.data()) : load<int64_t>(stored.data());
}
uint64_t magnitudeOf(int64_t value) { return value < 0 ? 0 - static_cast<uint64_t>(value) : value; }

char* putNumber(uint64_t value, size_t width, char* out) {
  Decimal decimal;
  decimal.set(value, false);
  const std::string_view digits = decimal.text();
  return std::copy(digits.begin(), digits.end(),
                   std::fill_n(out, width - std::min(width, digits.size()), '0'));
}

char* putPair(char before, int64_t value, char* out) {
  for (const int64_t byte : {int64_t{before}, '0' + value / 10, '0' + value % 10})
    *out++ = static_cast<char>(byte);
  return out;
}

template <int64_t PerSecond>
Moment momentIn(int64_t ticks) {
  const int64_t rest = ticks % PerSecond;
  return {ticks / PerSecond - (rest < 0 ? 1 : 0),
          static_cast<uint32_t>((rest + (rest < 0 ? PerSecond : 0)) * (kBillion / PerSecond))};
}

Moment momentOfTicks(int64_t ticks, int digits) {
  return digits == 3 ? momentIn<1000>(ticks)
                     : (digits == 6 ? momentIn<1'000'000>(ticks) : momentIn<kBillion>(ticks));
}

char* putDate(int64_t seconds, char* out) {
  // The calendar repeats, which takes it past the years that std::chrono has.
  constexpr int64_t kEra = 146097 * kDaySeconds;
  const int64_t eras = floorTo(seconds, kEra) / kEra;
  const Date date = Date::at(seconds - eras * kEra);
  const int64_t year = date.year + 400 * eras;
  const bool isExpanded = year < 0 || year > 9999;
  if (isExpanded) *out++ = year < 0 ? '-' : '+';
  return putPair('-', date.day,
                 putPair('-', date.month, putNumber(magnitudeOf(year), isExpanded ? 6 : 4, out)));
}

char* putClock(uint64_t seconds, uint32_t nanoseconds, int digits, char* out) {
  const auto put = [&out](uint64_t pair, char after) {
    for (const uint64_t byte : {'0' + pair / 10, '0' + pair % 10, static_cast<uint64_t>(after)})
      *out++ = static_cast<char>(byte);
  };
  if (seconds >= 360'000) out = putNumber(seconds / 360'000, 1, out);
  put(seconds / 3600 % 100, ':');
  put(seconds / 60 % 60, ':');
  put(seconds % 60, '.');
  store(out, Decimal::eightDigitsOf(nanoseconds / 10));
  out[8] = static_cast<char>('0' + nanoseconds % 10);
  return out + digits;
}

// Times tend to be near each other, so it keeps the last date's text.
class TimeWriter {
 public:
  explicit TimeWriter(const Leaf& leaf) : leaf_(&leaf) {}

  char* operator()(std::string_view stored, char* out) {
    if (leaf_->kind == Kind::Time) {
      const Moment moment = momentOfTicks(signedOf(stored), leaf_->digits);
      require(moment.seconds >= 0, "a time of day is negative");
      return putClock(moment.seconds, moment.nanoseconds, leaf_->digits, out);
    }
    const Moment moment = momentOf(*leaf_, stored);
    if (dateSize_ == 0 || moment.seconds < day_ || moment.seconds - day_ >= kDaySeconds) {
      day_ = floorTo(moment.seconds, kDaySeconds);
      dateSize_ = putDate(day_, date_.data()) - date_.data();
    }
    store(out, date_);
    out += dateSize_;
    if (leaf_->kind == Kind::Date) return out;
    *out++ = 'T';
    out = putClock(moment.seconds - day_, moment.nanoseconds, leaf_->digits, out);
    *out = 'Z';
    return out + (leaf_->isZoned ? 1 : 0);
  }

 private:
  const Leaf* leaf_;
  int64_t day_ = 0;
  std::array<char, 32> date_{};
  size_t dateSize_ = 0;
};

char* putInterval(std::string_view stored, char* out) {
  const auto milliseconds = load<uint32_t>(&stored[8]);
  const auto put = [&](std::string_view before, uint32_t value, size_t width) {
    out = putNumber(value, width, std::copy(before.begin(), before.end(), out));
  };
  put("P", load<uint32_t>(stored.data()), 1);
  put("M", load<uint32_t>(&stored[4]), 1);
  put("DT", milliseconds / 1000, 1);
  put(".", milliseconds % 1000, 3);
  *out = 'S';
  return out + 1;
}

char* putUuid(std::string_view stored, char* out) {
  // Spreads four bytes' nibbles over eight bytes, and makes digits of them all at once.
  const auto hexAt = [stored](size_t at) {
    constexpr uint64_t kOnes = 0x0101010101010101;
    uint64_t word = load<uint32_t>(&stored[at]);
    word = (word | word << 16) & 0x0000ffff0000ffff;
    word = (word | word << 8) & 0x00ff00ff00ff00ff;
    word = (word >> 4 | word << 8) & 15 * kOnes;
    return word + '0' * kOnes + ((word + 6 * kOnes) >> 4 & kOnes) * ('a' - '9' - 1);
  };
  store(out, hexAt(0));
  for (const size_t half : {size_t{0}, size_t{1}}) {
    const uint64_t digits = hexAt(4 + 4 * half);
    out[8 + 10 * half] = out[13 + 10 * half] = '-';
    store(out + 9 + 10 * half, static_cast<uint32_t>(digits));
    store(out + 14 + 10 * half, static_cast<uint32_t>(digits >> 32));
  }
  store(out + 28, hexAt(12));
  return out + 36;
}

double doubleOf(std::string_view stored) {
  if (stored.size() != 2)
    return stored.size() == 4 ? load<float>(stored.data()) : load<double>(stored.data());
  const auto half = load<uint16_t>(stored.data());
  const int exponent = half >> 10 & 31;
  const int fraction = half & 1023;
  const double finite = std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction, exponent - 25);
  return (half >> 15 == 0 ? 1 : -1) * (exponent < 31 ? finite : (fraction == 0 ? HUGE_VAL : std::nan("")));
}

// Of the magnitude of a big-endian integer in two's complement. They end at `end`, and this returns their
// start.
char* putBigDigits(std::string_view stored, bool isNegative, char* end) {
  std::array<uint32_t, kMaxDecimalBytes / 4 + 1> words{};
  size_t count = stored.size() / 4 + 1;
  for (size_t i = 0; i < stored.size(); ++i) {
    const auto byte = static_cast<uint8_t>(stored[stored.size() - 1 - i] ^ (isNegative ? -1 : 0));
    words[i / 4] |= uint32_t{byte} << i % 4 * 8;
  }
  for (size_t i = 0; isNegative && ++words[i] == 0;) ++i;
  while (count > 0) {
    uint64_t rest = 0;
    for (size_t i = count; i-- > 0; rest %= kBillion)
      words[i] = static_cast<uint32_t>((rest = rest << 32 | words[i]) / kBillion);
    putNumber(rest, 9, end -= 9);
    while (count > 0 && words[count - 1] == 0) --count;
  }
  return end;
}

std::string_view decimalText(const Leaf& leaf, std::string_view stored, TextArena& arena) {
  if (stored.size() > kMaxDecimalBytes)
    throw Error(ErrorCode::Limit, "it has a decimal of more than 128 bytes");
  std::array<char, 3 * kMaxDecimalBytes> room;
  const bool isInteger = leaf.physical <= Physical::Int64;
  const bool isNegative = isInteger ? signedOf(stored) < 0 : !stored.empty() && (stored[0] & 0x80) != 0;
  char* const end = room.data() + room.size();
  std::string_view digits =
      isInteger ? std::string_view(room.data(), putNumber(magnitudeOf(signedOf(stored)), 1, room.data()))
                : std::string_view(putBigDigits(stored, isNegative, end), end);
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size()));
  const auto scale = static_cast<size_t>(leaf.digits);
  const size_t whole = digits.size() - std::min(scale, digits.size());
  char* out = std::fill_n(arena.reserve(digits.size() + scale + 3), isNegative ? 1 : 0, '-');
  out = whole == 0 ? std::fill_n(out, 1, '0') : std::copy_n(digits.data(), whole, out);
  out = std::fill_n(std::fill_n(out, scale == 0 ? 0 : 1, '.'), scale - (digits.size() - whole), '0');
  return arena.keep(std::copy(digits.begin() + whole, digits.end(), out));
}

}  // namespace

Moment momentOf(const Leaf& leaf, std::string_view stored) {
  if (leaf.kind == Kind::Date) return {signedOf(stored) * kDaySeconds};
  Moment moment = momentOfTicks(signedOf(stored), leaf.digits);
  // Nanoseconds into a Julian day.
  if (leaf.physical == Physical::Int96)
    moment.seconds += (int64_t{load<int32_t>(&stored[8])} - 2'440'588) * kDaySeconds;
  moment.isZoned = leaf.isZoned;
  return moment;
}

NUNIQ_FLATTEN void readMoments(const Leaf& leaf, std::span<const std::string_view> stored,
                               std::span<const uint16_t> rows, Moment* out) {
  for (const uint16_t row : rows)
    out[row] = stored[row].empty() ? Moment{Column::kNoTime} : momentOf(leaf, stored[row]);
}

NUNIQ_FLATTEN void Speller::spell(const Leaf& leaf, std::span<std::string_view> values) {
  arena_.forget();
  const auto each = [&](size_t most, auto put) {
    char* out = arena_.reserve(most * values.size());
    for (std::string_view& value : values) {
      char* const start = std::exchange(out, put(value, out));
      value = {start, out};
    }
  };
  switch (leaf.kind) {
    case Kind::Binary:
    case Kind::Text:
      return;
    case Kind::Boolean:
      for (std::string_view& value : values) value = value[0] == 0 ? "false" : "true";
      return;
    case Kind::Signed:
    case Kind::Unsigned:
      if (decimals_.size() < values.size()) decimals_.resize(values.size());
      for (size_t i = 0; i < values.size(); ++i) {
        const int64_t value = signedOf(values[i]);
        const bool isUnsigned = leaf.kind == Kind::Unsigned;
        decimals_[i].setWord(isUnsigned && leaf.width == 4 ? static_cast<uint32_t>(value) : value,
                             isUnsigned);
        values[i] = decimals_[i].text();
      }
      return;
    case Kind::Decimal:
      for (std::string_view& value : values) value = decimalText(leaf, value, arena_);
      return;
    case Kind::Float:
      return each(kMaxDoubleText,
                  [](std::string_view stored, char* out) { return writeDouble(doubleOf(stored), out); });
    case Kind::Uuid:
      return each(36, putUuid);
    case Kind::Interval:
      return each(kMaxTimeText, putInterval);
    default:
      return each(kMaxTimeText, TimeWriter(leaf));
  }
}

}  // namespace nuniq::parquet

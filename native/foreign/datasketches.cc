// Apache DataSketches HLL, serial version 1: coupons in a list or a set, or registers of 4, 6 or 8 bits.
#include "foreign/foreign.h"

namespace nuniq {

namespace {

// Where a header has each.
enum Preamble : uint8_t {
  LgK = 3,
  LgArr = 4,
  Flags = 5,
  ListCount = 6,
  CurMin = 6,
  Mode = 7,
  SetCount = 8,
  ExceptionCount = 36
};

}  // namespace

// A coupon is a token with its address reversed, so a small sketch stays near-exact. The updatable layout has
// a table of 2^lgArr slots, where zero is free, and may end in more. The compact one has no gaps.
void ForeignSketch::readCoupons(Bytes bytes, size_t start, size_t count) {
  const bool isCompact = (bytes[Flags] & 8) != 0;
  const uint64_t end =
      start + 4 * (isCompact || count == 0 ? count : uint64_t{1} << std::min<int>(bytes[LgArr], 40));
  if (end > bytes.size())
    damaged("it has " + std::to_string(bytes.size()) + " of " + std::to_string(end) + " bytes");
  for (size_t at = start; at + 4 <= bytes.size(); at += 4) {
    const auto coupon = load<uint32_t>(&bytes[at]);
    if (coupon == 0) continue;
    if (coupon >> kMaxPrecision == 0 || tokens_.size() == count)
      damaged("it has a coupon that is impossible, or one too many");
    tokens_.push_back(makeCell(static_cast<uint32_t>(reverseBits(coupon) >> (64 - kMaxPrecision)),
                               static_cast<int>(coupon >> kMaxPrecision)));
  }
  if (tokens_.size() != count)
    damaged("it has " + std::to_string(tokens_.size()) + " of " + std::to_string(count) + " coupons");
}

// A nibble of 15 says that a coupon has the value.
void ForeignSketch::readNibbles(Bytes bytes, size_t start) {
  constexpr uint8_t kOpen = 255;
  readCoupons(bytes, start + parameters_.registerCount() / 2, load<uint32_t>(&bytes[ExceptionCount]));
  const MutableBytes values = unpacked(&bytes[start], 4, std::endian::little);
  const int least = std::min<int>(bytes[CurMin], 64);
  for (uint8_t& value : values) value = value == 15 ? kOpen : static_cast<uint8_t>(least + value);
  setReversed(values.data());
  for (const Token token : tokens_) {
    uint8_t& value = own_[indexOf(parameters_.cellOf(token))];
    if (value != kOpen) damaged("it has an exception for a register that needs none");
    value = static_cast<uint8_t>(levelOf(token));
  }
  tokens_.clear();
}

void ForeignSketch::readDataSketches(Bytes bytes) {
  // By mode: a list, a set, or registers. In 4-byte words.
  constexpr std::array<int, 4> kHeaderLengths = {2, 3, 10, -1};
  if (bytes.size() < 8) damaged("its header is truncated");
  if (bytes[2] != 7) {
    throw Error(ErrorCode::Corrupt, "the bytes are not a DataSketches HLL sketch: their family is " +
                                        std::to_string(bytes[2]) + ", not 7");
  }
  if (bytes[1] != 1) {
    throw Error(ErrorCode::UnsupportedVersion,
                "the DataSketches sketch has serial version " + std::to_string(bytes[1]) + ", not 1");
  }
  const int mode = bytes[Mode] & 3;
  const size_t first = size_t{4} * bytes[0];
  if (bytes[0] != kHeaderLengths.at(mode) || bytes.size() < first)
    damaged("its header is truncated, or does not fit its mode");
  if (bytes[LgK] < 4 || bytes[LgK] > 21) damaged("its lgK is " + std::to_string(bytes[LgK]));
  start(bytes[LgK], 62);
  if (mode < 2) {
    readCoupons(bytes, first, mode == 0 ? bytes[ListCount] : load<uint32_t>(&bytes[SetCount]));
    return sortTokens();
  }
  const int width = 4 + 2 * (bytes[Mode] >> 2 & 3);
  const size_t end = first + parameters_.registerCount() * width / 8 + (width == 6 ? 1 : 0);
  if (width > 8 || (width == 4 ? bytes.size() < end : bytes.size() != end))
    damaged("its length does not fit its registers");
  if (width == 4) return readNibbles(bytes, first);
  setReversed(width == 8 ? &bytes[first] : unpacked(&bytes[first], width, std::endian::little).data());
}

}  // namespace nuniq

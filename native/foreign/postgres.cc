// postgresql-hll's storage specification, version 1: three header bytes, then hashes or registers.
#include "foreign/foreign.h"
#include "hash/hasher.h"

namespace nuniq {

namespace {

// Up to 32 bits, the most significant first.
uint32_t bigEndianBits(Bytes bytes, size_t position, int width) {
  if (position / 8 + sizeof(uint64_t) <= bytes.size() && width > 0)
    return static_cast<uint32_t>(swapBytes(load<uint64_t>(&bytes[position / 8])) << position % 8 >>
                                 (64 - width));
  uint64_t window = 0;
  const size_t end = (position + width + 7) / 8;
  for (size_t at = position / 8; at < end; ++at) window = window << 8 | bytes[at];
  return static_cast<uint32_t>(window >> (8 * end - position - width) & ((uint64_t{1} << width) - 1));
}

}  // namespace

void ForeignSketch::readPostgresHashes(Bytes body) {
  if (body.size() % 8 != 0) damaged("its hashes are truncated");
  std::vector<uint64_t> hashes(body.size() / 8);
  for (size_t i = 0; i < hashes.size(); ++i) {
    hashes[i] = uint64_t{bigEndianBits(body, 64 * i, 32)} << 32 | bigEndianBits(body, 64 * i + 32, 32);
    if (i > 0 && static_cast<int64_t>(hashes[i]) <= static_cast<int64_t>(hashes[i - 1]))
      damaged("its hashes are out of order");
  }
  hashes.resize(Hasher(parameters_).adoptHashes(hashes));
  for (const uint64_t hash : hashes) tokens_.push_back(parameters_.tokenOf(hash));
  sortTokens();
}

// Padding can be as long as a pair, and then reads as register 0 with value 0.
void ForeignSketch::readPostgresPairs(Bytes body, int width) {
  const int pairBits = parameters_.precision + width;
  const size_t count = 8 * body.size() / pairBits;
  const auto padding = static_cast<int>(8 * body.size() - count * pairBits);
  if (padding >= 8 || bigEndianBits(body, count * pairBits, padding) != 0 ||
      count > parameters_.registerCount() + 1)
    damaged("its length does not fit its registers");
  standsForRegisters_ = true;
  tokens_.resize(count);
  int most = 0;
  for (size_t i = 0; i < count; ++i) {
    const uint32_t pair = bigEndianBits(body, i * pairBits, pairBits);
    const auto value = static_cast<int>(pair & ((1U << width) - 1));
    most = std::max(most, value);
    tokens_[i] = tokenFor(pair >> width, value);
  }
  if (most > parameters_.q + 1) refuseRegister();
}

void ForeignSketch::readPostgres(Bytes bytes) {
  enum Type : uint8_t { Undefined, Empty, Explicit, Sparse, Full };
  if (bytes.size() < 3) damaged("its header is truncated");
  const int version = bytes[0] >> 4;
  const int type = bytes[0] & 15;
  const int width = (bytes[1] >> 5) + 1;
  const int precision = bytes[1] & 31;
  if (version != 1) {
    throw Error(version == 0 ? ErrorCode::Corrupt : ErrorCode::UnsupportedVersion,
                "the bytes are not postgresql-hll version 1: they say " + std::to_string(version));
  }
  if (type == Undefined) damaged("it is \"undefined\", and has no count");
  if (type > Full) damaged("its type is " + std::to_string(type));
  if (precision < 4 || precision > 17)
    damaged("its log2m is " + std::to_string(precision) + ", outside 4 to 17");
  start(precision, std::min(64 - precision, (1 << width) - 2));
  const Bytes body = bytes.subspan(3);
  if (type == Empty && !body.empty()) damaged("it is empty, but has data");
  if (type <= Explicit) return readPostgresHashes(body);
  if (type == Sparse) return readPostgresPairs(body, width);
  const size_t expected = parameters_.registerCount() * width / 8;
  if (body.size() != expected)
    damaged("its registers have " + std::to_string(body.size()) + " of " + std::to_string(expected) +
            " bytes");
  setReversed(unpacked(body.data(), width, std::endian::big).data());
}

}  // namespace nuniq

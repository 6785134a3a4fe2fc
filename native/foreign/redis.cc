// Redis's HyperLogLog: "HYLL", an encoding byte, three zeros, a cached count, then the registers.
#include "foreign/foreign.h"

namespace nuniq {

// 00xxxxxx: x + 1 zeros.  01xxxxxx yyyyyyyy: xy + 1 zeros.  1vvvvvxx: x + 1 registers of v + 1.
void ForeignSketch::readRedisRuns(Bytes runs) {
  standsForRegisters_ = true;
  uint32_t covered = 0;
  size_t at = 0;
  while (at < runs.size() && covered < parameters_.registerCount()) {
    const uint32_t code = runs[at++];
    if (code < 0x40) {
      covered += code + 1;
    } else if (code < 0x80) {
      covered += at < runs.size() ? ((code & 63) << 8 | runs[at]) + 1 : 0;
      ++at;
    } else {
      for (uint32_t i = 0; i <= (code & 3); ++i)
        tokens_.push_back(tokenFor(covered++, static_cast<int>(code >> 2 & 31) + 1));
    }
  }
  if (covered != parameters_.registerCount() || at != runs.size())
    damaged("its runs do not cover exactly 16,384 registers");
}

void ForeignSketch::readRedis(Bytes bytes) {
  constexpr size_t kHeader = 16;
  constexpr size_t kDense = kHeader + 16384 * 6 / 8;
  if (!asText(bytes).starts_with("HYLL"))
    throw Error(ErrorCode::Corrupt, "the bytes are not a Redis HyperLogLog: they do not start with \"HYLL\"");
  if (bytes.size() < kHeader) damaged("its header is truncated");
  if (bytes[4] > 1) damaged("its encoding is " + std::to_string(bytes[4]));
  start(14, 50);
  if (bytes[4] == 1) return readRedisRuns(bytes.subspan(kHeader));
  if (bytes.size() != kDense)
    damaged("it has " + std::to_string(bytes.size()) + " of " + std::to_string(kDense) + " bytes");
  setReversed(unpacked(&bytes[kHeader], 6, std::endian::little).data());
}

}  // namespace nuniq

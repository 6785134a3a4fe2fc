// Only the loops that compilers vectorise badly: a table look-up, and bytes to a bit mask.
// NEON has no 64-bit multiply, so hashing stays scalar.
#include "kernels/families.h"

#ifdef NUNIQ_ARM64

#include <arm_neon.h>

namespace nuniq {

namespace {

void mergeUltra(uint8_t* target, const uint8_t* source, size_t count) {
  const uint8x16_t table = vld1q_u8(kUltraFlags.data());
  size_t i = 0;
  for (; i + 16 <= count; i += 16) {
    const uint8x16_t high = vmaxq_u8(vld1q_u8(target + i), vld1q_u8(source + i));
    const uint8x16_t low = vminq_u8(vld1q_u8(target + i), vld1q_u8(source + i));
    // An index past the table gives zero. An empty register adds no flags, and any other is at least 4.
    const uint8x16_t flags = vqtbl1q_u8(table, vsubq_u8(vorrq_u8(high, vdupq_n_u8(3)), low));
    vst1q_u8(target + i, vorrq_u8(high, vminq_u8(flags, low)));
  }
  portable::mergeUltra(target + i, source + i, count - i);
}

Matches findBytes(const uint8_t* bytes, size_t count, const ByteSet& set, uint16_t* out) {
  const ByteSet wanted = set;
  const uint8x16_t bitOfLane = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
  uint8x16_t seen = vdupq_n_u8(0);
  const auto members = [&](const uint8_t* from) {
    const uint8x16_t block = vld1q_u8(from);
    seen = vorrq_u8(seen, block);
    uint8x16_t found = vcltq_u8(block, vdupq_n_u8(wanted.below));
    for (const uint8_t member : wanted.members) found = vorrq_u8(found, vceqq_u8(block, vdupq_n_u8(member)));
    return vandq_u8(found, bitOfLane);
  };
  size_t found = 0;
  size_t i = 0;
  for (; i + 64 <= count; i += 64) {
    // Three rounds of pairwise sums pack 64 flags into 64 bits.
    const uint8x16_t sums = vpaddq_u8(vpaddq_u8(members(bytes + i), members(bytes + i + 16)),
                                      vpaddq_u8(members(bytes + i + 32), members(bytes + i + 48)));
    found += appendPositions(vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0), i, out + found);
  }
  return portable::findBytesFrom(i, {found, vmaxvq_u8(seen) < 0x80}, bytes, count, set, out);
}

}  // namespace

const Kernels kNeonKernels = {"neon",
                              portable::hashWords,
                              portable::selectCells,
                              portable::mergeMax,
                              mergeUltra,
                              portable::byteRange,
                              findBytes,
                              portable::narrowAscii};

}  // namespace nuniq

#endif

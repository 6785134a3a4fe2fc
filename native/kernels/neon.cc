// Only the loops that compilers vectorise badly: a table look-up, and bytes to a bit mask.
// NEON has no 64-bit multiply, so hashing stays scalar.
#include "kernels/json_loop.h"
#include "kernels/text_loops.h"

#ifdef NUNIQ_ARM64

#include <arm_neon.h>

namespace nuniq {

namespace {
namespace neon {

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

// Of 64 bytes that are each all ones or all zeros. Three rounds of pairwise sums pack them into 64 bits.
uint64_t toBits(uint8x16_t a, uint8x16_t b, uint8x16_t c, uint8x16_t d) {
  const uint8x16_t bitOfLane = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
  const uint8x16_t sums = vpaddq_u8(vpaddq_u8(vandq_u8(a, bitOfLane), vandq_u8(b, bitOfLane)),
                                    vpaddq_u8(vandq_u8(c, bitOfLane), vandq_u8(d, bitOfLane)));
  return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
}

Matches findBytes(const uint8_t* bytes, size_t count, const ByteSet& set, uint16_t* out) {
  const ByteSet wanted = set;
  uint8x16_t seen = vdupq_n_u8(0);
  const auto members = [&](const uint8_t* from) {
    const uint8x16_t block = vld1q_u8(from);
    seen = vorrq_u8(seen, block);
    uint8x16_t found = vcltq_u8(block, vdupq_n_u8(wanted.below));
    for (const uint8_t member : wanted.members) found = vorrq_u8(found, vceqq_u8(block, vdupq_n_u8(member)));
    return found;
  };
  size_t found = 0;
  size_t i = 0;
  for (; i + 64 <= count; i += 64) {
    const uint64_t bits =
        toBits(members(bytes + i), members(bytes + i + 16), members(bytes + i + 32), members(bytes + i + 48));
    found += appendPositions(bits, i, out + found);
  }
  return portable::findBytesFrom(i, {found, vmaxvq_u8(seen) < 0x80}, bytes, count, set, out);
}

class TextFamily {
 public:
  explicit TextFamily(CsvMarks marks) : delimiter_(marks.delimiter), quote_(marks.quote) {}

  void see(const uint8_t* bytes) {
    for (size_t i = 0; i < 64; i += 16) seen_ = vorrq_u8(seen_, vld1q_u8(bytes + i));
  }

  static uint64_t within(const uint8_t* bytes, uint8_t low, uint8_t high) {
    const auto test = [=](size_t at) {
      const uint8x16_t some = vld1q_u8(bytes + at);
      return low == high ? vceqq_u8(some, vdupq_n_u8(low))
                         : vcleq_u8(vsubq_u8(some, vdupq_n_u8(low)), vdupq_n_u8(high - low));
    };
    return toBits(test(0), test(16), test(32), test(48));
  }

  CsvBits bitsOf(const uint8_t* bytes) {
    see(bytes);
    const auto equalTo = [bytes](uint8_t byte) { return within(bytes, byte, byte); };
    return {equalTo(quote_), equalTo(delimiter_), equalTo('\n'), equalTo('\r')};
  }

  // The carry-less multiply is an optional extension here.
  static uint64_t prefixXor(uint64_t bits) { return prefixXorByShifts(bits); }
  static size_t appendMany(uint64_t bits, size_t base, uint16_t* out) {
    return appendPositions<8>(bits, base, out);
  }
  static size_t appendFew(uint64_t bits, size_t base, uint16_t* out) {
    return appendPositions<2>(bits, base, out);
  }
  bool allAscii() const { return vmaxvq_u8(seen_) < 0x80; }

 private:
  uint8_t delimiter_;
  uint8_t quote_;
  uint8x16_t seen_ = vdupq_n_u8(0);
};

NUNIQ_FLATTEN Matches indexJson(const uint8_t* bytes, size_t count, uint16_t* out) {
  TextFamily family({});
  return indexJsonWith(family, bytes, count, out);
}

NUNIQ_FLATTEN BracketIndex indexBrackets(const uint8_t* bytes, size_t count, JsonStrings& strings,
                                         uint16_t* out) {
  TextFamily family({});
  return indexBracketsWith(family, bytes, count, strings, out);
}

CsvIndex indexCsv(const uint8_t* bytes, size_t count, CsvMarks marks, uint16_t* fieldEnds,
                  uint16_t* recordEnds) {
  TextFamily family(marks);
  return indexCsvWith(family, bytes, count, marks.quote != 0, fieldEnds, recordEnds);
}

constexpr Kernels kAll = {"neon",
                          portable::hashWords,
                          portable::selectCells,
                          portable::mergeMax,
                          mergeUltra,
                          portable::byteRange,
                          findBytes,
                          portable::narrowAscii,
                          indexCsv,
                          indexJson,
                          indexBrackets,
                          portable::isUtf8,
                          portable::countLineEnds};

}  // namespace neon
}  // namespace

const Kernels kNeonKernels = neon::kAll;

}  // namespace nuniq

#endif

#include "kernels/families.h"

#ifdef NUNIQ_X64
#include <immintrin.h>
#endif

namespace nuniq {

namespace {
namespace codecs {

constexpr uint32_t timesX(uint32_t remainder, int times) {
  for (int i = 0; i < times; ++i) remainder = remainder >> 1 ^ (remainder & 1) * 0xedb88320;
  return remainder;
}

// By how many bytes follow, so that sixteen are taken at a time.
constexpr auto kRemainders = [] {
  std::array<std::array<uint32_t, 256>, 16> tables{};
  for (uint32_t byte = 0; byte < 256; ++byte) tables[0][byte] = timesX(byte, 8);
  for (size_t i = 256; i < 256 * tables.size(); ++i) {
    const uint32_t before = tables[i / 256 - 1][i % 256];
    tables[i / 256][i % 256] = before >> 8 ^ tables[0][before & 255];
  }
  return tables;
}();

uint32_t crcByTables(uint32_t crc, Bytes bytes) {
  crc = ~crc;
  for (; bytes.size() >= 16; bytes = bytes.subspan(16)) {
    const uint32_t first = load<uint32_t>(bytes.data()) ^ crc;
    crc = 0;
    for (size_t i = 16; i-- > 0;) crc ^= kRemainders[15 - i][i < 4 ? first >> 8 * i & 255 : bytes[i]];
  }
  for (const uint8_t byte : bytes) crc = crc >> 8 ^ kRemainders[0][(crc ^ byte) & 255];
  return ~crc;
}

// A fixed size is quicker than an exact one. What it writes too much is overwritten later.
NUNIQ_INLINE void copyMatch(uint8_t* out, size_t distance, size_t length) {
  using Stride = std::array<uint64_t, 2>;
  const uint8_t* from = out - distance;
  const uint8_t* const end = out + length;
  if (distance >= sizeof(Stride)) [[likely]] {
    do {
      store(out, load<Stride>(from));
      store(out + 16, load<Stride>(from + 16));
      from += 32;
      out += 32;
    } while (out < end);
  } else if (distance == 1) {
    for (const uint64_t word = *from * uint64_t{0x0101010101010101}; out < end; out += 16)
      store(out, Stride{word, word});
  } else {
    // Only the first `distance` bytes of each stride are right.
    for (const auto pattern = load<Stride>(from); out < end; out += distance) store(out, pattern);
  }
}

NUNIQ_INLINE void inflateWith(const InflateTables& tables, InflateRun& run) {
  using Tables = InflateTables;
  if (run.bit / 8 + InflateRun::kInputMargin > run.inputBytes) return;
  const uint8_t* in = run.input + run.bit / 8;
  const uint8_t* const inEnd = run.input + run.inputBytes - 16;
  const uint8_t* const start = run.output;
  const uint8_t* const outEnd = start + run.wanted;
  uint8_t* out = run.output + run.written;
  uint64_t bits = 0;
  // Only its low six bits count, so that a whole entry can be taken from it.
  uint32_t held = 0;
  // All 64 bits are then the input's, though only `held` of them lie before `in`.
  const auto refill = [&] {
    bits |= load<uint64_t>(in) << (held & 63);
    in += 7 - (held >> 3 & 7);
    held |= 56;
  };
  const auto use = [&](uint32_t entry) {
    bits >>= entry & 63;
    held -= entry;
  };
  const auto next = [&] { return tables.lengths[bits & (tables.lengths.size() - 1)]; };
  const auto valueOf = [](uint32_t entry, uint64_t from) {
    return (entry >> 16) +
           ((from & ((uint64_t{1} << (entry & 63)) - 1)) >> (entry >> Tables::kCountShift & 63));
  };
  const auto putLiterals = [&](uint32_t entry) {
    store(out, static_cast<uint16_t>(entry >> 16));
    out += entry >> Tables::kCountShift & 3;
    use(entry);
    return next();
  };
  refill();
  use(run.bit % 8);
  uint32_t entry = next();
  // A round uses 51 bits at most, which leaves enough to look up the next entry before the refill.
  while (in < inEnd && out < outEnd) {
    refill();
    if ((entry & Tables::kLiterals) != 0) {
      entry = putLiterals(entry);
      if ((entry & Tables::kLiterals) != 0) {
        entry = putLiterals(entry);
        continue;
      }
    }
    const uint64_t rest = bits >> (entry & 63);
    const uint32_t far = tables.distances[rest & (tables.distances.size() - 1)];
    const size_t distance = valueOf(far, rest);
    if (((entry | far) & Tables::kRare) != 0 || distance > static_cast<size_t>(out - start)) [[unlikely]]
      break;
    const size_t length = valueOf(entry, bits);
    use(entry);
    use(far);
    entry = next();
    copyMatch(out, distance, length);
    out += length;
  }
  run.bit = 8 * static_cast<size_t>(in - run.input) - (held & 63);
  run.written = out - start;
}

void inflate(const InflateTables& tables, InflateRun& run) { inflateWith(tables, run); }

#ifdef NUNIQ_X64

NUNIQ_TARGET("avx2,bmi,bmi2") void inflateByBmi(const InflateTables& tables, InflateRun& run) {
  inflateWith(tables, run);
}

// Moves a remainder this many bits on, and adds the bytes that are there.
template <int Bits>
NUNIQ_TARGET("avx2,pclmul")
__m128i fold(__m128i remainder, const uint8_t* bytes) {
  constexpr int64_t kLow = int64_t{timesX(0x80000000, Bits + 32)} << 1;
  constexpr int64_t kHigh = int64_t{timesX(0x80000000, Bits - 32)} << 1;
  const __m128i factors = _mm_set_epi64x(kHigh, kLow);
  return _mm_xor_si128(_mm_xor_si128(_mm_clmulepi64_si128(remainder, factors, 0x00), load<__m128i>(bytes)),
                       _mm_clmulepi64_si128(remainder, factors, 0x11));
}

// As in Gopal and others, "Fast CRC Computation for Generic Polynomials Using PCLMULQDQ Instruction".
NUNIQ_TARGET("avx2,pclmul") uint32_t crcByFolding(uint32_t crc, Bytes bytes) {
  constexpr size_t kLanes = 4;
  constexpr size_t kStep = 16 * kLanes;
  if (bytes.size() < 2 * kStep) return crcByTables(crc, bytes);
  __m128i sums[kLanes];
  std::memcpy(sums, bytes.data(), kStep);
  sums[0] = _mm_xor_si128(sums[0], _mm_cvtsi32_si128(static_cast<int>(~crc)));
  for (bytes = bytes.subspan(kStep); bytes.size() >= kStep; bytes = bytes.subspan(kStep)) {
    for (size_t i = 0; i < kLanes; ++i) sums[i] = fold<8 * kStep>(sums[i], bytes.data() + 16 * i);
  }
  std::array<uint8_t, kStep> folded{};
  std::memcpy(folded.data(), sums, kStep);
  return crcByTables(crcByTables(UINT32_MAX, folded), bytes);
}

#endif

}  // namespace codecs
}  // namespace

const CodecKernels kPortableCodecs = {codecs::crcByTables, codecs::inflate};
#ifdef NUNIQ_X64
const CodecKernels kAvx2Codecs = {codecs::crcByFolding, codecs::inflateByBmi};
#endif

}  // namespace nuniq

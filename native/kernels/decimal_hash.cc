// XXH3 of integers' decimal text, which never leaves the registers. The loop is one that compilers vectorize.
#include "kernels/families.h"

namespace nuniq {

namespace {
namespace decimals {

// With leading zeros, and the first digit lowest.
NUNIQ_INLINE uint32_t fourDigitsOf(uint32_t value) {
  const uint32_t hundreds = value * 5243 >> 19;
  const uint32_t twos = hundreds | (value - 100 * hundreds) << 16;
  const uint32_t tens = twos * 103 >> 10 & 0x000f000f;
  return tens | (twos - 10 * tens) << 8 | 0x30303030;
}

NUNIQ_INLINE uint32_t isBelow(uint32_t value, uint32_t limit) { return (value - limit) >> 31; }

NUNIQ_INLINE bool hashWith(const int64_t* values, size_t count, uint64_t seed, uint64_t* out) {
  const uint64_t key = wordKey(seed);
  uint32_t others = 0;
  for (size_t i = 0; i < count; ++i) {
    const auto value = static_cast<uint32_t>(values[i]);
    others |= static_cast<uint32_t>(values[i] >> 32) | static_cast<uint32_t>(!isShortDecimal(value));
    const uint32_t high = value / 10000;
    const uint32_t last = fourDigitsOf(value - 10000 * high);
    const uint32_t zeros = isBelow(high, 1) + isBelow(high, 10) + isBelow(high, 100) + isBelow(high, 1000);
    const uint64_t first = (uint64_t{last} << 32 | fourDigitsOf(high)) >> 8 * zeros;
    uint64_t hash = (first << 32 | last) ^ key;
    hash ^= (hash << 49 | hash >> 15) ^ (hash << 24 | hash >> 40);
    hash *= kWordFactor;
    hash ^= (hash >> 35) + (8 - zeros);
    hash *= kWordFactor;
    out[i] = hash ^ hash >> 28;
  }
  return others == 0;
}

}  // namespace decimals
}  // namespace

bool hashDecimalsPortably(const int64_t* values, size_t count, uint64_t seed, uint64_t* out) {
  return decimals::hashWith(values, count, seed, out);
}

#ifdef NUNIQ_X64

NUNIQ_TARGET("avx2")
bool hashDecimalsByAvx2(const int64_t* values, size_t count, uint64_t seed, uint64_t* out) {
  return decimals::hashWith(values, count, seed, out);
}

NUNIQ_TARGET("avx512f,avx512dq,avx512bw,avx512vl")
bool hashDecimalsByAvx512(const int64_t* values, size_t count, uint64_t seed, uint64_t* out) {
  return decimals::hashWith(values, count, seed, out);
}

#endif

}  // namespace nuniq

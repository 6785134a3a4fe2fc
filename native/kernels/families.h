// What the kernel files share.
#pragma once

#include <array>
#include <bit>

#include "base/bytes.h"
#include "base/xxh3.h"
#include "kernels/kernels.h"

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define NUNIQ_X64
#elif defined(__aarch64__) || defined(_M_ARM64)
#define NUNIQ_ARM64
#endif

// Instruction sets are enabled function by function. A flag for a whole file would also apply to
// the inline functions it includes, and the linker could pick those copies for an older CPU.
#if defined(__GNUC__) || defined(__clang__)
#define NUNIQ_TARGET(features) __attribute__((target(features)))
#else
#define NUNIQ_TARGET(features)
#endif

namespace nuniq {

extern const Kernels kPortableKernels;
extern const Kernels kAvx2Kernels;
extern const Kernels kAvx512Kernels;
extern const Kernels kNeonKernels;

HashDecimals hashDecimalsByAvx2;
HashDecimals hashDecimalsByAvx512;

// Vector kernels leave their last few elements to these.
namespace portable {
void hashWords(const uint8_t* words, size_t count, uint64_t seed, uint64_t* out);
size_t selectCells(const uint64_t* hashes, size_t count, uint64_t exitMask, int precision, int q, Cell* out);
void mergeMax(uint8_t* target, const uint8_t* source, size_t count);
void mergeUltra(uint8_t* target, const uint8_t* source, size_t count);
ByteRange byteRange(const uint8_t* bytes, size_t count);
bool narrowAscii(const char16_t* units, size_t count, char* out);
bool isUtf8(const uint8_t* bytes, size_t count);
size_t countLineEnds(const uint8_t* bytes, size_t count);
// Continues a search that found `matches` before offset `first`.
Matches findBytesFrom(size_t first, Matches matches, const uint8_t* bytes, size_t count, const ByteSet& set,
                      uint16_t* out);
}  // namespace portable

// XXH3 of an 8-byte word w, for vector code to follow:
//   h = rotl(w, 32) ^ key;  h ^= rotl(h, 49) ^ rotl(h, 24);  h *= factor;
//   h ^= (h >> 35) + 8;     h *= factor;                     h ^= h >> 28
inline constexpr uint64_t kWordFactor = 0x9fb21c651e98df25;

[[maybe_unused]] static inline uint64_t wordKey(uint64_t seed) {
  seed ^= uint64_t{XXH_swap32(static_cast<uint32_t>(seed))} << 32;
  return (XXH_readLE64(XXH3_kSecret + 8) ^ XXH_readLE64(XXH3_kSecret + 16)) - seed;
}

// Asks for the input a block from now, so that memory works while this block is used.
inline void readAhead(const uint8_t* input) {
  // As an integer, because the address may lie past the array. A prefetch never faults.
  prefetch(std::bit_cast<const void*>(std::bit_cast<uintptr_t>(input) + 4096));
}

// The flags that the lower of two UltraLogLog registers adds to the higher, by (high | 3) − low.
inline constexpr std::array<uint8_t, 16> kUltraFlags = {3, 2, 1, 0, 3, 3, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0};

// Appends base + the position of each 1. Writing in groups, needed or not, saves most branches.
template <int Group = 4>
inline size_t appendPositions(uint64_t bits, size_t base, uint16_t* out) {
  const size_t count = std::popcount(bits);
  do {
    for (int i = 0; i < Group; ++i) {
      *out++ = static_cast<uint16_t>(base + std::countr_zero(bits));
      bits &= bits - 1;
    }
  } while (bits != 0);
  return count;
}

}  // namespace nuniq

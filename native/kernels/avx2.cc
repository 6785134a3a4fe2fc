#include "kernels/json_loop.h"
#include "kernels/text_loops.h"

#ifdef NUNIQ_X64

#include <immintrin.h>

#define NUNIQ_AVX2 NUNIQ_TARGET("avx2,bmi,bmi2,lzcnt,popcnt,pclmul")

namespace nuniq {

namespace {
namespace avx2 {

NUNIQ_AVX2 __m256i loadVector(const void* from) {
  return _mm256_loadu_si256(static_cast<const __m256i*>(from));
}
NUNIQ_AVX2 void storeVector(void* to, __m256i value) {
  _mm256_storeu_si256(static_cast<__m256i*>(to), value);
}
NUNIQ_AVX2 __m256i everyWord(uint64_t word) { return _mm256_set1_epi64x(static_cast<int64_t>(word)); }
NUNIQ_AVX2 __m256i everyByte(uint8_t byte) { return _mm256_set1_epi8(static_cast<char>(byte)); }

// As appendPositions. GCC guards std::countr_zero with a branch, even where the instruction needs none.
template <int Group>
NUNIQ_AVX2 size_t appendOnes(uint64_t bits, size_t base, uint16_t* out) {
  const size_t count = std::popcount(bits);
  do {
    for (int i = 0; i < Group; ++i, bits = _blsr_u64(bits))
      *out++ = static_cast<uint16_t>(base + _tzcnt_u64(bits));
  } while (bits != 0);
  return count;
}

// AVX2 multiplies only 32-bit halves. One product gives both cross terms.
NUNIQ_AVX2 __m256i timesFactor(__m256i words) {
  const __m256i cross = _mm256_mullo_epi32(words, everyWord(std::rotl(kWordFactor, 32)));
  const __m256i sum = _mm256_slli_epi64(_mm256_add_epi32(cross, _mm256_shuffle_epi32(cross, 0xb1)), 32);
  return _mm256_add_epi64(_mm256_mul_epu32(words, everyWord(kWordFactor)), sum);
}

// The first steps are three rotations of the word, and two of those move whole bytes.
NUNIQ_AVX2 __m256i mixed(__m256i words, __m256i mixedKey) {
  const __m256i by56 =
      _mm256_setr_epi64x(0x0007060504030201, 0x080f0e0d0c0b0a09, 0x0007060504030201, 0x080f0e0d0c0b0a09);
  const __m256i by17 = _mm256_xor_si256(_mm256_slli_epi64(words, 17), _mm256_srli_epi64(words, 47));
  return _mm256_xor_si256(
      _mm256_xor_si256(_mm256_shuffle_epi32(words, 0xb1), _mm256_shuffle_epi8(words, by56)),
      _mm256_xor_si256(by17, mixedKey));
}

NUNIQ_AVX2 void hashWords(const uint8_t* words, size_t count, uint64_t seed, uint64_t* out) {
  const uint64_t key = wordKey(seed);
  const __m256i mixedKey = everyWord(key ^ std::rotl(key, 49) ^ std::rotl(key, 24));
  // Each step is taken for several vectors before the next, because one vector's steps are a long chain.
  constexpr size_t kVectors = 6;
  size_t i = 0;
  for (; i + 4 * kVectors <= count; i += 4 * kVectors) {
    __m256i all[kVectors];
    for (size_t k = 0; k < kVectors; k += 2) readAhead(words + 8 * i + 32 * k);
    for (size_t k = 0; k < kVectors; ++k) all[k] = mixed(loadVector(words + 8 * i + 32 * k), mixedKey);
    for (__m256i& h : all) h = timesFactor(h);
    for (__m256i& h : all) h = _mm256_xor_si256(h, _mm256_add_epi64(_mm256_srli_epi64(h, 35), everyWord(8)));
    for (__m256i& h : all) h = timesFactor(h);
    for (size_t k = 0; k < kVectors; ++k)
      storeVector(out + i + 4 * k, _mm256_xor_si256(all[k], _mm256_srli_epi64(all[k], 28)));
  }
  portable::hashWords(words + 8 * i, count - i, seed, out + i);
}

// A bit for each of 32 hashes whose high half has no 1 under the mask. Packing saturates, so what is not zero
// stays so.
NUNIQ_AVX2 uint64_t survivorsOf(const uint64_t* hashes, __m256i mask) {
  const auto eight = [&](size_t first) NUNIQ_AVX2 {
    const __m256 highs = _mm256_shuffle_ps(_mm256_castsi256_ps(loadVector(hashes + first)),
                                           _mm256_castsi256_ps(loadVector(hashes + first + 4)), 0xdd);
    return _mm256_and_si256(_mm256_castps_si256(highs), mask);
  };
  const __m256i packed =
      _mm256_packs_epi16(_mm256_packs_epi32(eight(0), eight(8)), _mm256_packs_epi32(eight(16), eight(24)));
  // The halves of the vector hold alternate pairs.
  const __m256i halves = _mm256_permute4x64_epi64(packed, 0xd8);
  const __m256i order =
      _mm256_setr_epi64x(0x0b0a030209080100, 0x0f0e07060d0c0504, 0x0b0a030209080100, 0x0f0e07060d0c0504);
  return static_cast<uint32_t>(
      _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_shuffle_epi8(halves, order), _mm256_setzero_si256())));
}

NUNIQ_AVX2 size_t selectCells(const uint64_t* hashes, size_t count, uint64_t exitMask, int precision, int q,
                              Cell* out) {
  if (exitMask == 0) {
    for (size_t i = 0; i < count; ++i) out[i] = cellOfHash(hashes[i], precision, q);
    return count;
  }
  const __m256i mask = _mm256_set1_epi32(static_cast<int>(exitMask >> 32));
  size_t kept = 0;
  size_t i = 0;
  // First the survivors' positions, then their cells: AVX2 cannot count leading zeros.
  constexpr size_t kMostAtOnce = 1024;
  std::array<uint16_t, kMostAtOnce + kKernelSlack> positions;
  while (i + 64 <= count) {
    const size_t first = i;
    size_t found = 0;
    for (; i + 64 <= std::min(count, first + kMostAtOnce); i += 64) {
      const uint64_t bits = survivorsOf(hashes + i, mask) | survivorsOf(hashes + i + 32, mask) << 32;
      found += appendOnes<4>(bits, i - first, &positions[found]);
    }
    for (size_t j = 0; j < found; ++j) {
      const uint64_t hash = hashes[first + positions[j]];
      out[kept] = cellOfHash(hash, precision, q);
      kept += (hash & exitMask) == 0 ? 1 : 0;
    }
  }
  return kept + portable::selectCells(hashes + i, count - i, exitMask, precision, q, out + kept);
}

NUNIQ_AVX2 void mergeMax(uint8_t* target, const uint8_t* source, size_t count) {
  size_t i = 0;
  for (; i + 32 <= count; i += 32) {
    storeVector(target + i, _mm256_max_epu8(loadVector(target + i), loadVector(source + i)));
  }
  portable::mergeMax(target + i, source + i, count - i);
}

NUNIQ_AVX2 void mergeUltra(uint8_t* target, const uint8_t* source, size_t count) {
  const __m256i table =
      _mm256_broadcastsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(&kUltraFlags)));
  size_t i = 0;
  for (; i + 32 <= count; i += 32) {
    const __m256i high = _mm256_max_epu8(loadVector(target + i), loadVector(source + i));
    const __m256i low = _mm256_min_epu8(loadVector(target + i), loadVector(source + i));
    const __m256i gap = _mm256_sub_epi8(_mm256_or_si256(high, everyByte(3)), low);
    const __m256i flags = _mm256_shuffle_epi8(table, _mm256_min_epu8(gap, everyByte(15)));
    // An empty register adds no flags, and any other is at least 4.
    storeVector(target + i, _mm256_or_si256(high, _mm256_min_epu8(flags, low)));
  }
  portable::mergeUltra(target + i, source + i, count - i);
}

NUNIQ_AVX2 ByteRange byteRange(const uint8_t* bytes, size_t count) {
  if (count < 32) return portable::byteRange(bytes, count);
  __m256i min = everyByte(255);
  __m256i max = everyByte(0);
  for (size_t i = 0; i < count; i += 32) {
    const auto block = loadVector(bytes + std::min(i, count - 32));  // the last two may overlap
    min = _mm256_min_epu8(min, block);
    max = _mm256_max_epu8(max, block);
  }
  uint8_t lanes[64];
  storeVector(lanes, min);
  storeVector(lanes + 32, max);
  return {portable::byteRange(lanes, 32).min, portable::byteRange(lanes + 32, 32).max};
}

NUNIQ_AVX2 uint64_t membersOf(__m256i bytes, const ByteSet& set) {
  __m256i found = _mm256_cmpgt_epi8(everyByte(set.below ^ 0x80), _mm256_xor_si256(bytes, everyByte(0x80)));
  for (const uint8_t member : set.members) {
    found = _mm256_or_si256(found, _mm256_cmpeq_epi8(bytes, everyByte(member)));
  }
  return static_cast<uint32_t>(_mm256_movemask_epi8(found));
}

NUNIQ_AVX2 Matches findBytes(const uint8_t* bytes, size_t count, const ByteSet& set, uint16_t* out) {
  const ByteSet wanted = set;
  __m256i seen = _mm256_setzero_si256();
  size_t found = 0;
  size_t i = 0;
  for (; i + 64 <= count; i += 64) {
    readAhead(bytes + i);
    const __m256i first = loadVector(bytes + i);
    const __m256i second = loadVector(bytes + i + 32);
    seen = _mm256_or_si256(seen, _mm256_or_si256(first, second));
    found += appendOnes<4>(membersOf(first, wanted) | membersOf(second, wanted) << 32, i, out + found);
  }
  return portable::findBytesFrom(i, {found, _mm256_movemask_epi8(seen) == 0}, bytes, count, set, out);
}

NUNIQ_AVX2 bool narrowAscii(const char16_t* units, size_t count, char* out) {
  size_t i = 0;
  for (; i + 32 <= count; i += 32) {
    const __m256i first = loadVector(units + i);
    const __m256i second = loadVector(units + i + 16);
    if (_mm256_testz_si256(_mm256_or_si256(first, second), _mm256_set1_epi16(-0x80)) == 0) return false;
    storeVector(out + i, _mm256_permute4x64_epi64(_mm256_packus_epi16(first, second), 0xd8));
  }
  return portable::narrowAscii(units + i, count - i, out + i);
}

// For four units, by which take two bytes or more and which take three: the bytes of their lanes that are
// UTF-8.
constexpr auto kUtf8Shuffles = [] {
  std::array<std::array<uint8_t, 16>, 256> table{};
  for (size_t longer = 0; longer < table.size(); ++longer) {
    for (size_t unit = 0, size = 0; unit < 4; ++unit) {
      for (size_t byte = 0; byte <= (longer >> unit & 1) + (longer >> (4 + unit) & 1); ++byte)
        table[longer][size++] = static_cast<uint8_t>(4 * unit + byte);
    }
  }
  return table;
}();

NUNIQ_AVX2 __m256i everyUnit(int value) { return _mm256_set1_epi32(value); }
NUNIQ_AVX2 unsigned lanesOf(__m256i flags) { return _mm256_movemask_ps(_mm256_castsi256_ps(flags)); }
NUNIQ_AVX2 __m256i widened(const char16_t* units) {
  return _mm256_cvtepu16_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(units)));
}

// All but the last six bits, and then those, under the marks in `lead`.
NUNIQ_AVX2 __m256i twoBytesOf(__m256i bits, __m256i lead) {
  const __m256i second = _mm256_slli_epi32(_mm256_and_si256(bits, everyUnit(63)), 8);
  return _mm256_or_si256(_mm256_or_si256(_mm256_srli_epi32(bits, 6), second), lead);
}

NUNIQ_AVX2 Surrogates encodeUnits(const char16_t* units, size_t count, char* out, Utf8Run* runs) {
  uint32_t size = 0;
  unsigned awaitsLow = 0;
  Surrogates found = Surrogates::None;
  for (size_t i = 0; i <= count; i += Utf8Run::kUnits) {
    const __m256i unit = widened(units + i);
    const __m256i isLong = _mm256_cmpgt_epi32(unit, everyUnit(0x7f));
    __m256i isLongest = _mm256_cmpgt_epi32(unit, everyUnit(0x7ff));
    const __m256i third = _mm256_slli_epi32(_mm256_and_si256(unit, everyUnit(63)), 16);
    const __m256i three = _mm256_or_si256(twoBytesOf(_mm256_srli_epi32(unit, 6), everyUnit(0x8080e0)), third);
    __m256i bytes = _mm256_blendv_epi8(_mm256_blendv_epi8(unit, twoBytesOf(unit, everyUnit(0x80c0)), isLong),
                                       three, isLongest);
    const __m256i isHalf = _mm256_cmpeq_epi32(_mm256_srli_epi32(unit, 11), everyUnit(0xd800 >> 11));
    if ((lanesOf(isHalf) | awaitsLow) != 0) {
      // Each half of a pair gives two of its four bytes.
      const __m256i isLow = _mm256_cmpeq_epi32(_mm256_srli_epi32(unit, 10), everyUnit(0xdc00 >> 10));
      const unsigned highs = lanesOf(_mm256_andnot_si256(isLow, isHalf));
      if (((highs << 1 | awaitsLow) & 255) != lanesOf(isLow)) return Surrogates::Lone;
      found = Surrogates::Paired;
      awaitsLow = highs >> 7;
      const __m256i own = _mm256_and_si256(unit, everyUnit(0x3ff));
      const __m256i high =
          twoBytesOf(_mm256_srli_epi32(_mm256_add_epi32(own, everyUnit(0x40)), 2), everyUnit(0x80f0));
      const __m256i carried = _mm256_slli_epi32(_mm256_and_si256(widened(units + i - 1), everyUnit(3)), 10);
      const __m256i low = twoBytesOf(_mm256_or_si256(own, carried), everyUnit(0x8080));
      bytes = _mm256_blendv_epi8(bytes, _mm256_blendv_epi8(high, low, isLow), isHalf);
      isLongest = _mm256_andnot_si256(isHalf, isLongest);
    }
    const unsigned longs = lanesOf(isLong);
    const unsigned longests = lanesOf(isLongest);
    *runs++ = {size, static_cast<uint16_t>(longs | longests << 8)};
    const auto put = [&](__m128i four, unsigned longer) NUNIQ_AVX2 {
      const __m128i order = _mm_loadu_si128(reinterpret_cast<const __m128i*>(&kUtf8Shuffles[longer]));
      _mm_storeu_si128(reinterpret_cast<__m128i*>(out + size), _mm_shuffle_epi8(four, order));
      size += 4 + std::popcount(longer);
    };
    put(_mm256_castsi256_si128(bytes), (longs & 15) | (longests & 15) << 4);
    put(_mm256_extracti128_si256(bytes, 1), longs >> 4 | (longests & 0xf0));
  }
  return found;
}

class TextFamily {
 public:
  NUNIQ_AVX2 explicit TextFamily(CsvMarks marks)
      : delimiter_(everyByte(marks.delimiter)), quote_(everyByte(marks.quote)), seen_(everyByte(0)) {}

  NUNIQ_AVX2 void see(const uint8_t* bytes) {
    seen_ = _mm256_or_si256(seen_, _mm256_or_si256(loadVector(bytes), loadVector(bytes + 32)));
  }

  NUNIQ_AVX2 static uint64_t within(const uint8_t* bytes, uint8_t low, uint8_t high) {
    if (low == high) return equalTo(everyByte(low), loadVector(bytes), loadVector(bytes + 32));
    const __m256i span = everyByte(high - low);
    return equalTo(span, _mm256_max_epu8(span, _mm256_sub_epi8(loadVector(bytes), everyByte(low))),
                   _mm256_max_epu8(span, _mm256_sub_epi8(loadVector(bytes + 32), everyByte(low))));
  }

  NUNIQ_AVX2 CsvBits bitsOf(const uint8_t* bytes) {
    const __m256i first = loadVector(bytes);
    const __m256i second = loadVector(bytes + 32);
    see(bytes);
    return {equalTo(quote_, first, second), equalTo(delimiter_, first, second),
            equalTo(everyByte('\n'), first, second), equalTo(everyByte('\r'), first, second)};
  }

  // A carry-less product with all ones.
  NUNIQ_AVX2 static uint64_t prefixXor(uint64_t bits) {
    return _mm_cvtsi128_si64(
        _mm_clmulepi64_si128(_mm_cvtsi64_si128(static_cast<int64_t>(bits)), _mm_set1_epi8(-1), 0));
  }

  NUNIQ_AVX2 static size_t appendMany(uint64_t bits, size_t base, uint16_t* out) {
    return appendOnes<8>(bits, base, out);
  }
  NUNIQ_AVX2 static size_t appendFew(uint64_t bits, size_t base, uint16_t* out) {
    return appendOnes<2>(bits, base, out);
  }
  NUNIQ_AVX2 bool allAscii() const { return _mm256_movemask_epi8(seen_) == 0; }

 private:
  NUNIQ_AVX2 static uint64_t equalTo(__m256i wanted, __m256i first, __m256i second) {
    const auto low = static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(first, wanted)));
    const auto high = static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(second, wanted)));
    return uint64_t{high} << 32 | low;
  }

  __m256i delimiter_;
  __m256i quote_;
  __m256i seen_;
};

NUNIQ_AVX2 NUNIQ_FLATTEN Matches indexJson(const uint8_t* bytes, size_t count, uint16_t* out) {
  TextFamily family({});
  return indexJsonWith(family, bytes, count, out);
}

NUNIQ_AVX2 NUNIQ_FLATTEN BracketIndex indexBrackets(const uint8_t* bytes, size_t count, JsonStrings& strings,
                                                    uint16_t* out) {
  TextFamily family({});
  return indexBracketsWith(family, bytes, count, strings, out);
}

NUNIQ_AVX2 NUNIQ_FLATTEN CsvIndex indexRecords(const uint8_t* bytes, size_t count, CsvMarks marks,
                                               uint16_t* fieldEnds, uint16_t* recordEnds) {
  TextFamily family(marks);
  return indexCsvWith(family, bytes, count, marks.quote != 0, fieldEnds, recordEnds);
}

NUNIQ_AVX2 NUNIQ_FLATTEN bool checkUtf8(const uint8_t* bytes, size_t count) {
  return isUtf8Loop(bytes, count);
}
NUNIQ_AVX2 NUNIQ_FLATTEN size_t countLines(const uint8_t* bytes, size_t count) {
  return countLineEndsLoop(bytes, count);
}

constexpr Kernels kAll = {"avx2",     hashWords,   selectCells,  mergeMax,          mergeUltra,    byteRange,
                          findBytes,  narrowAscii, indexRecords, indexJson,         indexBrackets, checkUtf8,
                          countLines, encodeUnits, &kAvx2Codecs, hashDecimalsByAvx2};

}  // namespace avx2
}  // namespace

const Kernels kAvx2Kernels = avx2::kAll;

}  // namespace nuniq

#endif

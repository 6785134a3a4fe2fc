#include "kernels/json_loop.h"
#include "kernels/text_loops.h"

#ifdef NUNIQ_X64

// GCC 12 warns about the deliberately undefined vectors in its own intrinsics.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif

#include <immintrin.h>

#define NUNIQ_AVX512 NUNIQ_TARGET("avx512f,avx512dq,avx512cd,avx512bw,avx512vl,bmi,bmi2,lzcnt,popcnt")
// Skylake lacks this, and gets the AVX2 index of CSV instead.
#define NUNIQ_VBMI2 \
  NUNIQ_TARGET("avx512f,avx512dq,avx512cd,avx512bw,avx512vl,avx512vbmi2,bmi,bmi2,lzcnt,popcnt,pclmul")

namespace nuniq {

namespace {
namespace avx512 {

NUNIQ_AVX512 __m512i everyWord(uint64_t word) { return _mm512_set1_epi64(static_cast<int64_t>(word)); }
NUNIQ_AVX512 __m512i everyByte(uint8_t byte) { return _mm512_set1_epi8(static_cast<char>(byte)); }

NUNIQ_AVX512 void hashWords(const uint8_t* words, size_t count, uint64_t seed, uint64_t* out) {
  constexpr int kXorOfThree = 0x96;
  const __m512i key = everyWord(wordKey(seed));
  const __m512i factor = everyWord(kWordFactor);
  size_t i = 0;
  for (; i + 8 <= count; i += 8) {
    readAhead(words + 8 * i);
    __m512i h = _mm512_xor_si512(_mm512_rol_epi64(_mm512_loadu_si512(words + 8 * i), 32), key);
    h = _mm512_ternarylogic_epi64(h, _mm512_rol_epi64(h, 49), _mm512_rol_epi64(h, 24), kXorOfThree);
    h = _mm512_mullo_epi64(h, factor);
    h = _mm512_xor_si512(h, _mm512_add_epi64(_mm512_srli_epi64(h, 35), everyWord(8)));
    h = _mm512_mullo_epi64(h, factor);
    _mm512_storeu_si512(out + i, _mm512_xor_si512(h, _mm512_srli_epi64(h, 28)));
  }
  portable::hashWords(words + 8 * i, count - i, seed, out + i);
}

NUNIQ_AVX512 size_t selectCells(const uint64_t* hashes, size_t count, uint64_t exitMask, int precision, int q,
                                Cell* out) {
  const __m512i sentinel = everyWord(uint64_t{1} << (63 - q));
  size_t kept = 0;
  size_t i = 0;
  for (; i + 8 <= count; i += 8) {
    const __m512i hash = _mm512_loadu_si512(hashes + i);
    const __mmask8 survivors = _mm512_testn_epi64_mask(hash, everyWord(exitMask));
    const __m512i index = _mm512_srlv_epi64(hash, everyWord(64 - precision));
    const __m512i zeros =
        _mm512_lzcnt_epi64(_mm512_or_si512(_mm512_sllv_epi64(hash, everyWord(precision)), sentinel));
    const __m512i cells =
        _mm512_add_epi64(_mm512_slli_epi64(index, 6), _mm512_add_epi64(zeros, everyWord(1)));
    // Compressing in a register and storing all of it is far faster on AMD than a compressing store.
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(out + kept),
                        _mm256_maskz_compress_epi32(survivors, _mm512_cvtepi64_epi32(cells)));
    kept += std::popcount(static_cast<unsigned>(survivors));
  }
  return kept + portable::selectCells(hashes + i, count - i, exitMask, precision, q, out + kept);
}

// Bytes until `target` starts a cache line. A vector that straddles two costs double.
size_t misalignedHead(const uint8_t* target, size_t count) {
  return std::min<size_t>(count, (64 - reinterpret_cast<uintptr_t>(target) % 64) % 64);
}

NUNIQ_AVX512 void mergeMax(uint8_t* target, const uint8_t* source, size_t count) {
  size_t i = misalignedHead(target, count);
  portable::mergeMax(target, source, i);
  for (; i + 64 <= count; i += 64) {
    _mm512_storeu_si512(target + i,
                        _mm512_max_epu8(_mm512_loadu_si512(target + i), _mm512_loadu_si512(source + i)));
  }
  portable::mergeMax(target + i, source + i, count - i);
}

NUNIQ_AVX512 void mergeUltra(uint8_t* target, const uint8_t* source, size_t count) {
  const __m512i table =
      _mm512_broadcast_i32x4(_mm_loadu_si128(reinterpret_cast<const __m128i*>(&kUltraFlags)));
  size_t i = misalignedHead(target, count);
  portable::mergeUltra(target, source, i);
  for (; i + 64 <= count; i += 64) {
    const __m512i ours = _mm512_loadu_si512(target + i);
    const __m512i theirs = _mm512_loadu_si512(source + i);
    const __m512i high = _mm512_max_epu8(ours, theirs);
    const __m512i low = _mm512_min_epu8(ours, theirs);
    const __m512i gap = _mm512_sub_epi8(_mm512_or_si512(high, everyByte(3)), low);
    const __m512i flags = _mm512_shuffle_epi8(table, _mm512_min_epu8(gap, everyByte(15)));
    // An empty register adds no flags, and any other is at least 4.
    _mm512_storeu_si512(target + i, _mm512_or_si512(high, _mm512_min_epu8(flags, low)));
  }
  portable::mergeUltra(target + i, source + i, count - i);
}

NUNIQ_AVX512 ByteRange byteRange(const uint8_t* bytes, size_t count) {
  if (count < 64) return portable::byteRange(bytes, count);
  __m512i min = everyByte(255);
  __m512i max = everyByte(0);
  for (size_t i = 0; i < count; i += 64) {
    const auto block = _mm512_loadu_si512(bytes + std::min(i, count - 64));  // the last two may overlap
    min = _mm512_min_epu8(min, block);
    max = _mm512_max_epu8(max, block);
  }
  uint8_t lanes[128];
  _mm512_storeu_si512(lanes, min);
  _mm512_storeu_si512(lanes + 64, max);
  return {portable::byteRange(lanes, 64).min, portable::byteRange(lanes + 64, 64).max};
}

// appendPositions without its loop, for text that is dense with matches.
NUNIQ_AVX512 size_t compressPositions(uint64_t bits, size_t base, uint16_t* out) {
  const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  size_t count = 0;
  for (size_t first = 0; first < 64; first += 16) {
    const auto present = static_cast<uint16_t>(bits >> first);
    const __m512i positions = _mm512_add_epi32(lanes, _mm512_set1_epi32(static_cast<int>(base + first)));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(out + count),
                        _mm512_cvtepi32_epi16(_mm512_maskz_compress_epi32(present, positions)));
    count += std::popcount(present);
  }
  return count;
}

NUNIQ_AVX512 Matches findBytes(const uint8_t* bytes, size_t count, const ByteSet& set, uint16_t* out) {
  const ByteSet wanted = set;
  __m512i seen = _mm512_setzero_si512();
  size_t found = 0;
  size_t i = 0;
  for (; i + 64 <= count; i += 64) {
    readAhead(bytes + i);
    const __m512i block = _mm512_loadu_si512(bytes + i);
    seen = _mm512_or_si512(seen, block);
    uint64_t bits = _mm512_cmplt_epu8_mask(block, everyByte(wanted.below));
    for (const uint8_t member : wanted.members) bits |= _mm512_cmpeq_epi8_mask(block, everyByte(member));
    // Judged by the text so far, because a choice for each block would mispredict.
    found += 20 * found > i ? compressPositions(bits, i, out + found) : appendPositions(bits, i, out + found);
  }
  return portable::findBytesFrom(i, {found, _mm512_movepi8_mask(seen) == 0}, bytes, count, set, out);
}

NUNIQ_AVX512 bool narrowAscii(const char16_t* units, size_t count, char* out) {
  for (size_t i = 0; i < count; i += 32) {
    const __mmask32 present = _bzhi_u32(~0U, static_cast<unsigned>(std::min<size_t>(count - i, 32)));
    const __m512i block = _mm512_maskz_loadu_epi16(present, units + i);
    if (_mm512_test_epi16_mask(block, _mm512_set1_epi16(-0x80)) != 0) return false;
    _mm256_mask_storeu_epi8(out + i, present, _mm512_cvtepi16_epi8(block));
  }
  return true;
}

class TextFamily {
 public:
  NUNIQ_VBMI2 explicit TextFamily(CsvMarks marks)
      : delimiter_(everyByte(marks.delimiter)), quote_(everyByte(marks.quote)), seen_(everyByte(0)) {}

  NUNIQ_VBMI2 void see(const uint8_t* bytes) { seen_ = _mm512_or_si512(seen_, _mm512_loadu_si512(bytes)); }

  NUNIQ_VBMI2 static uint64_t within(const uint8_t* bytes, uint8_t low, uint8_t high) {
    const __m512i block = _mm512_loadu_si512(bytes);
    if (low == high) return _mm512_cmpeq_epi8_mask(block, everyByte(low));
    return _mm512_cmple_epu8_mask(_mm512_sub_epi8(block, everyByte(low)), everyByte(high - low));
  }

  NUNIQ_VBMI2 CsvBits bitsOf(const uint8_t* bytes) {
    const __m512i block = _mm512_loadu_si512(bytes);
    see(bytes);
    return {_mm512_cmpeq_epi8_mask(block, quote_), _mm512_cmpeq_epi8_mask(block, delimiter_),
            _mm512_cmpeq_epi8_mask(block, everyByte('\n')), _mm512_cmpeq_epi8_mask(block, everyByte('\r'))};
  }

  NUNIQ_VBMI2 static uint64_t prefixXor(uint64_t bits) {
    return _mm_cvtsi128_si64(
        _mm_clmulepi64_si128(_mm_cvtsi64_si128(static_cast<int64_t>(bits)), _mm_set1_epi8(-1), 0));
  }

  NUNIQ_VBMI2 static size_t appendMany(uint64_t bits, size_t base, uint16_t* out) {
    const __m512i offsets =
        _mm512_set_epi64(0x3f3e3d3c3b3a3938, 0x3736353433323130, 0x2f2e2d2c2b2a2928, 0x2726252423222120,
                         0x1f1e1d1c1b1a1918, 0x1716151413121110, 0x0f0e0d0c0b0a0908, 0x0706050403020100);
    const __m512i packed = _mm512_maskz_compress_epi8(bits, offsets);
    const __m512i bases = _mm512_set1_epi16(static_cast<int16_t>(base));
    const size_t count = std::popcount(bits);
    if (count <= 16) {
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(out),
                          _mm256_add_epi16(_mm256_cvtepu8_epi16(_mm512_castsi512_si128(packed)),
                                           _mm512_castsi512_si256(bases)));
      return count;
    }
    _mm512_storeu_si512(out, _mm512_add_epi16(_mm512_cvtepu8_epi16(_mm512_castsi512_si256(packed)), bases));
    if (count > 32)
      _mm512_storeu_si512(
          out + 32, _mm512_add_epi16(_mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(packed, 1)), bases));
    return count;
  }

  NUNIQ_VBMI2 static size_t appendFew(uint64_t bits, size_t base, uint16_t* out) {
    const size_t count = std::popcount(bits);
    if (count > 2) return appendMany(bits, base, out);
    out[0] = static_cast<uint16_t>(base + _tzcnt_u64(bits));
    out[1] = static_cast<uint16_t>(base + _tzcnt_u64(_blsr_u64(bits)));
    return count;
  }

  NUNIQ_VBMI2 bool allAscii() const { return _mm512_movepi8_mask(seen_) == 0; }

 private:
  __m512i delimiter_;
  __m512i quote_;
  __m512i seen_;
};

NUNIQ_VBMI2 NUNIQ_FLATTEN Matches indexJson(const uint8_t* bytes, size_t count, uint16_t* out) {
  TextFamily family({});
  return indexJsonWith(family, bytes, count, out);
}

NUNIQ_VBMI2 NUNIQ_FLATTEN BracketIndex indexBrackets(const uint8_t* bytes, size_t count, JsonStrings& strings,
                                                     uint16_t* out) {
  TextFamily family({});
  return indexBracketsWith(family, bytes, count, strings, out);
}

NUNIQ_VBMI2 NUNIQ_FLATTEN CsvIndex indexCsv(const uint8_t* bytes, size_t count, CsvMarks marks,
                                            uint16_t* fieldEnds, uint16_t* recordEnds) {
  TextFamily family(marks);
  return indexCsvWith(family, bytes, count, marks.quote != 0, fieldEnds, recordEnds);
}

NUNIQ_AVX512 NUNIQ_FLATTEN bool checkUtf8(const uint8_t* bytes, size_t count) {
  return isUtf8Loop(bytes, count);
}
NUNIQ_AVX512 NUNIQ_FLATTEN size_t countLineEnds(const uint8_t* bytes, size_t count) {
  return countLineEndsLoop(bytes, count);
}

constexpr Kernels kAll = {"avx512",      hashWords, selectCells,  mergeMax, mergeUltra,
                          byteRange,     findBytes, narrowAscii,  indexCsv, indexJson,
                          indexBrackets, checkUtf8, countLineEnds};

}  // namespace avx512
}  // namespace

const Kernels kAvx512Kernels = avx512::kAll;

}  // namespace nuniq

#endif

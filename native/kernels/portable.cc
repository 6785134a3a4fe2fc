// Plain C++, written without branches so that the compiler can vectorise it for the baseline CPU.
#include "base/bytes.h"
#include "kernels/json_loop.h"
#include "kernels/text_loops.h"

#ifdef NUNIQ_X64
#include <emmintrin.h>
#endif

namespace nuniq {

namespace portable {

namespace {

uint8_t isIn(uint8_t byte, const ByteSet& set) {
  return static_cast<uint8_t>(static_cast<int>(byte == set.members[0]) |
                              static_cast<int>(byte == set.members[1]) |
                              static_cast<int>(byte == set.members[2]) |
                              static_cast<int>(byte == set.members[3]) | static_cast<int>(byte < set.below));
}

Matches findBytes(const uint8_t* bytes, size_t count, const ByteSet& set, uint16_t* out) {
  const ByteSet wanted = set;
  Matches matches;
  uint64_t seen = 0;
  size_t i = 0;
  for (; i + 64 <= count; i += 64) {
    uint8_t flags[64];
    for (size_t j = 0; j < 64; ++j) flags[j] = isIn(bytes[i + j], wanted);
    uint64_t bits = 0;
    for (size_t j = 0; j < 64; j += 8) {
      seen |= load<uint64_t>(bytes + i + j);
      // The product gathers the low bit of each byte into its top byte.
      bits |= load<uint64_t>(flags + j) * 0x0102040810204080 >> 56 << j;
    }
    for (; bits != 0; bits &= bits - 1)
      out[matches.count++] = static_cast<uint16_t>(i + std::countr_zero(bits));
  }
  matches.allAscii = (seen & 0x8080808080808080) == 0;
  return findBytesFrom(i, matches, bytes, count, set, out);
}

class TextFamily {
 public:
  explicit TextFamily(CsvMarks marks) : delimiter_(marks.delimiter), quote_(marks.quote) {}

  void see(const uint8_t* bytes) {
    for (size_t i = 0; i < 64; i += 8) seen_ |= load<uint64_t>(bytes + i);
  }

  static uint64_t within(const uint8_t* bytes, uint8_t low, uint8_t high) {
    if (low == high) return equalTo(low, bytes);
    std::array<uint8_t, 64> flags;
    for (size_t i = 0; i < 64; ++i) flags[i] = static_cast<uint8_t>(bytes[i] - low) <= high - low ? 1 : 0;
    return equalTo(1, flags.data());
  }

  CsvBits bitsOf(const uint8_t* bytes) {
    see(bytes);
    return {equalTo(quote_, bytes), equalTo(delimiter_, bytes), equalTo('\n', bytes), equalTo('\r', bytes)};
  }

  static uint64_t prefixXor(uint64_t bits) { return prefixXorByShifts(bits); }
  static size_t appendMany(uint64_t bits, size_t base, uint16_t* out) {
    return appendPositions<8>(bits, base, out);
  }
  static size_t appendFew(uint64_t bits, size_t base, uint16_t* out) {
    return appendPositions<2>(bits, base, out);
  }
  bool allAscii() const { return (seen_ & 0x8080808080808080) == 0; }

 private:
  static uint64_t equalTo(uint8_t wanted, const uint8_t* bytes) {
    uint64_t bits = 0;
#ifdef NUNIQ_X64
    // Every x64 CPU has SSE2, and compilers cannot find its byte mask by themselves.
    for (int i = 0; i < 64; i += 16) {
      const __m128i block = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes + i));
      bits |= static_cast<uint64_t>(
                  _mm_movemask_epi8(_mm_cmpeq_epi8(block, _mm_set1_epi8(static_cast<char>(wanted)))))
              << i;
    }
#else
    for (int i = 0; i < 64; ++i) bits |= uint64_t{bytes[i] == wanted} << i;
#endif
    return bits;
  }

  uint8_t delimiter_;
  uint8_t quote_;
  uint64_t seen_ = 0;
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

}  // namespace

void hashWords(const uint8_t* words, size_t count, uint64_t seed, uint64_t* out) {
  for (size_t i = 0; i < count; ++i) {
    readAhead(words + 8 * i);
    out[i] = XXH3_len_4to8_64b(words + 8 * i, 8, XXH3_kSecret, seed);
  }
}

size_t selectCells(const uint64_t* hashes, size_t count, uint64_t exitMask, int precision, int q, Cell* out) {
  if (exitMask == 0) {
    for (size_t i = 0; i < count; ++i) out[i] = cellOfHash(hashes[i], precision, q);
    return count;
  }
  size_t kept = 0;
  for (size_t i = 0; i < count; ++i) {
    out[kept] = static_cast<Cell>(i);
    kept += (hashes[i] & exitMask) == 0 ? 1 : 0;
  }
  for (size_t i = 0; i < kept; ++i) out[i] = cellOfHash(hashes[out[i]], precision, q);
  return kept;
}

void mergeMax(uint8_t* target, const uint8_t* source, size_t count) {
  for (size_t i = 0; i < count; ++i) target[i] = std::max(target[i], source[i]);
}

// kUltraFlags as byte arithmetic, which vectorises where a table look-up does not.
void mergeUltra(uint8_t* target, const uint8_t* source, size_t count) {
  for (size_t i = 0; i < count; ++i) {
    const uint8_t ours = target[i];
    const uint8_t theirs = source[i];
    const uint8_t high = ours > theirs ? ours : theirs;
    const uint8_t low = ours > theirs ? theirs : ours;
    const auto gap = static_cast<uint8_t>((high | 3) - low);
    const auto below = [gap](uint8_t limit) { return static_cast<uint8_t>(gap < limit ? 255 : 0); };
    const auto flags =
        static_cast<uint8_t>(below(4) ? low & 3 : (below(8) & 2) | ((below(6) | (below(12) ^ below(8))) & 1));
    // An empty register adds no flags, and any other is at least 4.
    target[i] = high | (flags < low ? flags : low);
  }
}

ByteRange byteRange(const uint8_t* bytes, size_t count) {
  uint8_t min = 255;
  uint8_t max = 0;
  for (size_t i = 0; i < count; ++i) {
    min = std::min(min, bytes[i]);
    max = std::max(max, bytes[i]);
  }
  return {min, max};
}

bool narrowAscii(const char16_t* units, size_t count, char* out) {
  uint16_t seen = 0;
  for (size_t i = 0; i < count; ++i) {
    seen |= units[i];
    out[i] = static_cast<char>(units[i]);
  }
  return seen < 0x80;
}

bool isUtf8(const uint8_t* bytes, size_t count) { return isUtf8Loop(bytes, count); }
size_t countLineEnds(const uint8_t* bytes, size_t count) { return countLineEndsLoop(bytes, count); }

Matches findBytesFrom(size_t first, Matches matches, const uint8_t* bytes, size_t count, const ByteSet& set,
                      uint16_t* out) {
  for (size_t i = first; i < count; ++i) {
    out[matches.count] = static_cast<uint16_t>(i);
    matches.count += isIn(bytes[i], set);
    matches.allAscii = matches.allAscii && bytes[i] < 0x80;
  }
  return matches;
}

}  // namespace portable

const Kernels kPortableKernels = {"portable",
                                  portable::hashWords,
                                  portable::selectCells,
                                  portable::mergeMax,
                                  portable::mergeUltra,
                                  portable::byteRange,
                                  portable::findBytes,
                                  portable::narrowAscii,
                                  portable::indexCsv,
                                  portable::indexJson,
                                  portable::indexBrackets,
                                  portable::isUtf8,
                                  portable::countLineEnds};

}  // namespace nuniq

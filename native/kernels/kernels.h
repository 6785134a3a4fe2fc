// The hot loops. Each CPU family has one file, and all of them give the same results.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "base/parameters.h"
#include "kernels/codec_kernels.h"

namespace nuniq {

// Kernels write whole vectors, so their output arrays need this many spare elements.
inline constexpr size_t kKernelSlack = 64;

struct ByteRange {
  uint8_t min = 255;
  uint8_t max = 0;
};

// The bytes that mean something to a scanner: any of four, and all below a limit.
struct ByteSet {
  uint8_t members[4] = {};
  uint8_t below = 0;
};

struct Matches {
  size_t count = 0;
  bool allAscii = true;
};

// What `indexCsv` found. It stops at the first quote that is not where RFC 4180 puts one.
struct CsvIndex {
  size_t fieldCount = 0;
  size_t recordCount = 0;
  bool hasQuotes = false;
  bool hasDoubledQuotes = false;
  bool hasQuotedLineEnds = false;
  bool allAscii = true;
};

struct CsvMarks {
  uint8_t delimiter = ',';
  uint8_t quote = '"';  // zero for none
};

// How a stretch of JSON ends, and so how the next starts.
struct JsonStrings {
  bool isInside = false;
  bool isEscaped = false;
};

struct BracketIndex {
  size_t count = 0;
  size_t length = 0;  // of the bytes that it covers
};

// Where the UTF-8 of some units of UTF-16 lies.
struct Utf8Run {
  static constexpr size_t kUnits = 8;

  uint32_t start;
  uint16_t longer;  // a bit for each unit that takes two bytes or more, and then for each that takes three
};

enum class Surrogates : uint8_t { None, Paired, Lone };

// Whether it has four to eight digits and no sign.
template <class Unsigned>
constexpr bool isShortDecimal(Unsigned value) {
  return value - 1000 < 100'000'000 - 1000;
}

using HashDecimals = bool(const int64_t* values, size_t count, uint64_t seed, uint64_t* out);
HashDecimals hashDecimalsPortably;

struct Kernels {
  const char* name;
  // XXH3 of each 8-byte word. `words` may be `out`.
  void (*hashWords)(const uint8_t* words, size_t count, uint64_t seed, uint64_t* out);
  // The cells, in order, of the hashes that have no 1 under `exitMask`. Returns how many.
  size_t (*selectCells)(const uint64_t* hashes, size_t count, uint64_t exitMask, int precision, int q,
                        Cell* out);
  void (*mergeMax)(uint8_t* target, const uint8_t* source, size_t count);
  void (*mergeUltra)(uint8_t* target, const uint8_t* source, size_t count);
  ByteRange (*byteRange)(const uint8_t* bytes, size_t count);
  // The offsets of the bytes that are in `set`. `count` is at most 65,536.
  Matches (*findBytes)(const uint8_t* bytes, size_t count, const ByteSet& set, uint16_t* out);
  // Copies UTF-16 to bytes. Returns false, leaving `out` undefined, unless all of it is ASCII.
  bool (*narrowAscii)(const char16_t* units, size_t count, char* out);
  // The offsets at which fields end, and those at which records do, outside quotes. A CRLF ends at its
  // CR. `bytes` starts with a record, and `count` is at most 65,536.
  CsvIndex (*indexCsv)(const uint8_t* bytes, size_t count, CsvMarks marks, uint16_t* fieldEnds,
                       uint16_t* recordEnds);
  // The offsets of what is left to check in lines of JSON: colons, brackets, control bytes, escapes, a byte
  // of each bare value that is not a plain whole number, and a byte of each element where a key could stand.
  // It stops at the first token that may not follow the one before. `count` is at most 65,536.
  Matches (*indexJson)(const uint8_t* bytes, size_t count, uint16_t* out);
  // The offsets of brackets, commas and control bytes outside the strings of JSON. It stops before a control
  // byte inside one. `count` is at most 65,536.
  BracketIndex (*indexBrackets)(const uint8_t* bytes, size_t count, JsonStrings& strings, uint16_t* out);
  bool (*isUtf8)(const uint8_t* bytes, size_t count);
  // LF, CRLF and CR are one each.
  size_t (*countLineEnds)(const uint8_t* bytes, size_t count);
  // Null where there is nothing faster than a plain loop. It stops at a lone surrogate. It reads one unit
  // before `units` and a run after them, which must be zero, and writes a Utf8Run for those too.
  Surrogates (*encodeUnits)(const char16_t* units, size_t count, char* out, Utf8Run* runs) = nullptr;
  const CodecKernels* codecs = &kPortableCodecs;
  // XXH3 of the text of those that are short decimals. Returns whether all are.
  HashDecimals* hashDecimals = hashDecimalsPortably;
};

// What this CPU and OS can run, fastest first.
std::span<const Kernels* const> supportedKernels();

// Chosen on first use: the fastest, or the one named by NUNIQ_KERNEL. Throws if that cannot run.
const Kernels& kernels();

}  // namespace nuniq

// The hot loops of gzip.
#pragma once

#include "base/bytes.h"

namespace nuniq {

// What the next bits of a deflate stream mean, by a table that they index. The low byte of an entry is how
// many bits it uses up. The high half is its literals, or the least length or distance that it stands for.
struct InflateTables {
  static constexpr unsigned kLengthBits = 12;
  static constexpr unsigned kDistanceBits = 9;
  static constexpr unsigned kCountShift =
      8;  // of how many literals it has, or how many of its bits are the code
  static constexpr uint32_t kLiterals = 1 << 14;
  static constexpr uint32_t kRare = 1 << 15;  // a block's end, a code too long for the table, or no code

  std::array<uint32_t, size_t{1} << kLengthBits> lengths;
  std::array<uint32_t, size_t{1} << kDistanceBits> distances;
};

struct InflateRun {
  static constexpr size_t kInputMargin = 32;
  static constexpr size_t kOutputMargin = 258 + 64;

  const uint8_t* input;
  size_t bit;  // the position in it
  size_t inputBytes;
  uint8_t* output;
  size_t written;
  size_t wanted;  // it may write kOutputMargin more
};

struct CodecKernels {
  // Goes on from the CRC-32 of what came before, which is zero at first.
  uint32_t (*crc32)(uint32_t crc, Bytes bytes);
  // Stops when it has what is wanted, near the input's end, or before a symbol that is rare or wrong.
  void (*inflate)(const InflateTables& tables, InflateRun& run);
};

extern const CodecKernels kPortableCodecs;
extern const CodecKernels kAvx2Codecs;

}  // namespace nuniq

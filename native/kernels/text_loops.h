// Loops over text that every family compiles for its own instruction set.
#pragma once

#include "kernels/families.h"

namespace nuniq {

// A bit for each of 64 bytes.
struct CsvBits {
  uint64_t quotes;
  uint64_t delimiters;
  uint64_t feeds;
  uint64_t returns;
};

// Each bit becomes the parity of the ones up to it.
constexpr uint64_t prefixXorByShifts(uint64_t bits) {
  for (int shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
  return bits;
}

// A prefix XOR over the quotes tells which bytes lie inside them, as in Langdale and Lemire, "Parsing
// Gigabytes of JSON per Second". A Family has bitsOf(64 bytes), prefixXor(bits), allAscii(), and appendMany
// and appendFew, which are appendPositions for a dozen or so and for one or two.
template <class Family>
NUNIQ_INLINE CsvIndex indexCsvWith(Family& family, const uint8_t* bytes, size_t count, bool quotes,
                                   uint16_t* fieldEnds, uint16_t* recordEnds) {
  size_t fieldCount = 0;
  size_t recordCount = 0;
  // Of the 64 bytes before.
  uint64_t lastSeparators = uint64_t{1} << 63;
  uint64_t lastReturns = 0;
  uint64_t lastClosing = 0;
  uint64_t lastInside = 0;
  uint64_t anyQuote = 0;
  uint64_t anyDoubled = 0;
  uint64_t anyQuotedLineEnd = 0;
  uint64_t stray = 0;
  const uint64_t quoteMask = quotes ? ~uint64_t{0} : 0;
  for (size_t base = 0; base < count && stray == 0; base += 64) {
    const uint8_t* block = bytes + base;
    uint64_t wanted = ~uint64_t{0};
    std::array<uint8_t, 64> tail;
    if (count - base < 64) [[unlikely]] {
      tail = {};
      std::memcpy(tail.data(), block, count - base);
      block = tail.data();
      wanted >>= 64 - (count - base);
    }
    const CsvBits bits = family.bitsOf(block);
    const uint64_t lineEnds = bits.returns | (bits.feeds & ~(bits.returns << 1 | lastReturns >> 63));
    const uint64_t separators = bits.delimiters | bits.feeds | bits.returns;
    // From the first quote on, so that the branch is predictable however few fields are quoted.
    anyQuote |= bits.quotes & quoteMask;
    if (anyQuote != 0) {
      const uint64_t inside = family.prefixXor(bits.quotes) ^ (0 - (lastInside >> 63));
      const uint64_t opening = bits.quotes & inside;
      const uint64_t closing = bits.quotes & ~inside;
      const uint64_t afterClosing = closing << 1 | lastClosing >> 63;
      const uint64_t afterSeparator = separators << 1 | lastSeparators >> 63;
      stray = (opening & ~(afterSeparator | afterClosing)) | (afterClosing & ~(separators | opening));
      anyDoubled |= opening & afterClosing;
      anyQuotedLineEnd |= lineEnds & inside;
      wanted &= ~inside & (stray - 1) & ~stray;
      lastInside = inside;
      lastClosing = closing;
    }
    lastSeparators = separators;
    lastReturns = bits.returns;
    fieldCount += family.appendMany((bits.delimiters | lineEnds) & wanted, base, fieldEnds + fieldCount);
    recordCount += family.appendFew(lineEnds & wanted, base, recordEnds + recordCount);
  }
  return {fieldCount, recordCount, anyQuote != 0, anyDoubled != 0, anyQuotedLineEnd != 0, family.allAscii()};
}

// Not zero if a byte is wrong after the three before it. Without branches, so that it vectorises.
NUNIQ_INLINE uint8_t utf8Fault(uint8_t third, uint8_t second, uint8_t first, uint8_t byte) {
  const auto mask = [](bool holds) { return static_cast<uint8_t>(-static_cast<int>(holds)); };
  const uint8_t mustContinue = mask(first >= 0xc0) | mask(second >= 0xe0) | mask(third >= 0xf0);
  const uint8_t continues = mask((byte & 0xc0) == 0x80);
  const uint8_t isNoLead = mask((byte & 0xfe) == 0xc0) | mask(byte >= 0xf5);
  // Overlong forms, surrogates, and what lies past U+10FFFF.
  const uint8_t outOfRange = mask(first == static_cast<uint8_t>(0xe0 | (mask(byte >= 0xa0) & 0x0d))) |
                             mask(first == static_cast<uint8_t>(0xf0 | (mask(byte >= 0x90) & 0x04)));
  return (mustContinue ^ continues) | isNoLead | outOfRange;
}

NUNIQ_INLINE bool isUtf8Loop(const uint8_t* bytes, size_t count) {
  const auto at = [=](size_t i) { return i < count ? bytes[i] : uint8_t{0}; };
  uint8_t faults = 0;
  for (const size_t i : {size_t{0}, size_t{1}, size_t{2}, count})
    faults |= utf8Fault(at(i - 3), at(i - 2), at(i - 1), at(i));
  for (size_t i = 3; i < count; ++i) faults |= utf8Fault(bytes[i - 3], bytes[i - 2], bytes[i - 1], bytes[i]);
  return faults == 0;
}

NUNIQ_INLINE size_t countLineEndsLoop(const uint8_t* bytes, size_t count) {
  const auto endsLine = [](uint8_t before, uint8_t byte) {
    return static_cast<uint8_t>(static_cast<int>(byte == '\r') |
                                (static_cast<int>(byte == '\n') & static_cast<int>(before != '\r')));
  };
  size_t total = count == 0 ? 0 : endsLine(0, bytes[0]);
  // In runs whose count fits a byte, and so a vector's narrowest lanes.
  for (size_t first = 1; first < count; first += 224) {
    uint8_t run = 0;
    for (size_t i = first; i < std::min(count, first + 224); ++i) run += endsLine(bytes[i - 1], bytes[i]);
    total += run;
  }
  return total;
}

}  // namespace nuniq

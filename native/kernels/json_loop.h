// The index of NDJSON's structure, which every family compiles for its own instruction set. Strings are found
// as in Langdale and Lemire, "Parsing Gigabytes of JSON per Second". What may follow each token is then
// checked for whole words of bits at once.
#pragma once

#include <algorithm>
#include <utility>

#include "kernels/families.h"

namespace nuniq {

// The backslashes that escape the byte after them. `wasEscape` is 1 if the byte before the block is one.
constexpr uint64_t escapesAmong(uint64_t slashes, uint64_t wasEscape) {
  constexpr uint64_t kOddBits = 0xaaaaaaaaaaaaaaaa;
  slashes &= ~wasEscape;
  // In each run of backslashes, the subtraction marks every other one.
  return (((slashes << 1 | kOddBits) - slashes) ^ kOddBits) & slashes;
}

// A stretch of text, as a word of bits for each block of 64 bytes. Word zero is of the block before the
// stretch.
class JsonStretch {
 public:
  static constexpr size_t kBlocks = 32;

  // A Family is as for CSV, with see(64 bytes) for its allAscii(), and within(64 bytes, low, high).
  template <class Family>
  NUNIQ_INLINE void classify(Family& family, const uint8_t* block, size_t i) {
    family.see(block);
    const uint64_t wasEscape = escapes_[i - 1] >> 63;
    const uint64_t escapes = escapesAmong(family.within(block, '\\', '\\'), wasEscape);
    const uint64_t quotes = family.within(block, '"', '"') & ~(escapes << 1 | wasEscape);
    const uint64_t inside = family.prefixXor(quotes) ^ (0 - (inside_[i - 1] >> 63));
    const std::array found = {family.within(block, 0, 31),    family.within(block, ' ', ' '),
                              family.within(block, ':', ':'), family.within(block, ',', ','),
                              family.within(block, '{', '{'), family.within(block, '}', '}'),
                              family.within(block, '[', '['), family.within(block, ']', ']'),
                              family.within(block, '0', '9'), family.within(block, '0', '0')};
    escapes_[i] = escapes;
    quotes_[i] = quotes;
    inside_[i] = inside;
    for (size_t kind = 0; kind < kKinds; ++kind) kinds_[kind][i] = found[kind];
  }

  // No block waits for the one before, so that compilers can do several in a vector.
  NUNIQ_INLINE void check(size_t blocks) {
    for (size_t i = 1; i <= blocks; ++i) {
      const Tokens last = tokensOf(i - 1);
      const Tokens own = tokensOf(i);
      const auto after = [&](uint64_t lastBytes, uint64_t bytes) {
        return follow(bytes, own.blanks, carryOf(lastBytes, last.blanks, 0));
      };
      const uint64_t bareStarts = own.bare & ~(own.bare << 1 | last.bare >> 63);
      const uint64_t openQuotes = quotes_[i] & inside_[i];
      const uint64_t starts = own.openObjects | own.openArrays | openQuotes | bareStarts;
      const uint64_t keyPlaces = after(last.openObjects | last.commas, own.openObjects | own.commas);
      const uint64_t valuePlaces = after(last.colons | last.openArrays, own.colons | own.openArrays);
      // A block of nothing but blanks would have to pass a carry on.
      const uint64_t tooBlank = own.blanks & ~(own.blanks + 1) & uint64_t{1} << 63;
      faults_[i] = (kinds_[kControls][i] & own.strings) | (escapes_[i] & ~own.strings) | tooBlank |
                   (keyPlaces & ~(starts | own.closeObjects)) | (valuePlaces & ~(starts | own.closeArrays)) |
                   (after(last.commas, own.commas) & own.closeObjects) |
                   (after(last.ends, own.ends) & starts);
      const uint64_t letters = own.bare & ~kinds_[kDigits][i];
      marks_[i] = own.marks | escapes_[i] | (letters & ~(letters << 1)) |
                  (bareStarts & (keyPlaces | kinds_[kZeros][i]));
      keyStarts_[i] = keyPlaces & openQuotes;
      skipped_[i] = own.strings | own.blanks;
    }
  }

  // The marks of a block that has been checked, up to its first fault. A key may span any number of blocks.
  NUNIQ_INLINE uint64_t marksOf(size_t i, uint64_t& keyCarry, uint64_t& faults) const {
    const uint64_t keyEnds = follow(keyStarts_[i], skipped_[i], keyCarry);
    keyCarry = carryOf(keyStarts_[i], skipped_[i], keyCarry);
    // Those that no colon follows are elements of arrays.
    const uint64_t others = keyEnds ^ (kinds_[kColons][i] & ~skipped_[i]);
    faults = faults_[i] | (others & ~(kinds_[kCommas][i] | kinds_[kCloseArrays][i]));
    return (marks_[i] | others) & (faults - 1) & ~faults;
  }

  NUNIQ_INLINE void startAfter(size_t last) {
    for (Words* words : {&escapes_, &quotes_, &inside_}) (*words)[0] = last == 0 ? 0 : (*words)[last];
    for (Words& words : kinds_) words[0] = last == 0 ? 0 : words[last];
    if (last == 0) kinds_[kControls][0] = ~uint64_t{0};
  }

 private:
  using Words = std::array<uint64_t, kBlocks + 1>;

  enum : uint8_t {
    kControls,
    kBlanks,
    kColons,
    kCommas,
    kOpenObjects,
    kCloseObjects,
    kOpenArrays,
    kCloseArrays,
    kDigits,
    kZeros,
    kKinds
  };

  struct Tokens {
    uint64_t strings, blanks, colons, commas, openObjects, closeObjects, openArrays, closeArrays, marks;
    uint64_t bare;  // numbers and words, or anything else
    uint64_t ends;  // of values
  };

  NUNIQ_INLINE Tokens tokensOf(size_t i) const {
    const uint64_t strings = inside_[i] | quotes_[i];
    const auto outside = [&](size_t kind) { return kinds_[kind][i] & ~strings; };
    Tokens all{strings,
               outside(kBlanks),
               outside(kColons),
               outside(kCommas),
               outside(kOpenObjects),
               outside(kCloseObjects),
               outside(kOpenArrays),
               outside(kCloseArrays)};
    all.marks = all.colons | all.openObjects | all.closeObjects | all.openArrays | all.closeArrays |
                kinds_[kControls][i];
    all.bare = ~(strings | all.blanks | all.commas | all.marks);
    all.ends = all.closeObjects | all.closeArrays | (quotes_[i] & ~inside_[i]) | all.bare;
    return all;
  }

  // The byte that follows each of some bytes, past others, found by letting an addition carry through those.
  static NUNIQ_INLINE uint64_t follow(uint64_t bytes, uint64_t past, uint64_t carry) {
    return ((bytes | past) + bytes + carry) & ~(past & ~bytes);
  }
  static NUNIQ_INLINE uint64_t carryOf(uint64_t bytes, uint64_t past, uint64_t carry) {
    return (bytes | (past & ~((bytes | past) + bytes + carry))) >> 63;
  }

  Words escapes_, quotes_, inside_, faults_, marks_, keyStarts_, skipped_;
  std::array<Words, kKinds> kinds_;
};

template <class Family>
NUNIQ_INLINE Matches indexJsonWith(Family& family, const uint8_t* bytes, size_t count, uint16_t* out) {
  JsonStretch stretch;
  uint64_t keyCarry = 0;
  uint64_t faults = 0;
  size_t found = 0;
  for (size_t base = 0, blocks = 0; base < count && faults == 0; base += 64 * blocks) {
    stretch.startAfter(blocks);
    blocks = std::min(JsonStretch::kBlocks, (count - base) / 64);
    const uint8_t* first = bytes + base;
    std::array<uint8_t, 64> tail;
    if (blocks == 0) {
      tail.fill(' ');
      std::memcpy(tail.data(), first, count - base);
      first = tail.data();
      blocks = 1;
    }
    for (size_t i = 0; i < blocks; ++i) stretch.classify(family, first + 64 * i, i + 1);
    stretch.check(blocks);
    for (size_t i = 0; i < blocks && faults == 0; ++i)
      found += family.appendMany(stretch.marksOf(i + 1, keyCarry, faults), base + 64 * i, out + found);
  }
  return {found, family.allAscii()};
}

template <class Family>
NUNIQ_INLINE BracketIndex indexBracketsWith(Family& family, const uint8_t* bytes, size_t count,
                                            JsonStrings& strings, uint16_t* out) {
  uint64_t wasInside = strings.isInside ? 1 : 0;
  uint64_t wasEscape = strings.isEscaped ? 1 : 0;
  size_t found = 0;
  for (size_t base = 0; base < count; base += 64) {
    const size_t length = std::min<size_t>(64, count - base);
    const uint8_t* block = bytes + base;
    std::array<uint8_t, 64> tail;
    if (length < 64) [[unlikely]] {
      tail.fill(' ');
      std::memcpy(tail.data(), std::exchange(block, tail.data()), length);
    }
    const uint64_t escapes = escapesAmong(family.within(block, '\\', '\\'), wasEscape);
    const uint64_t inside =
        family.prefixXor(family.within(block, '"', '"') & ~(escapes << 1 | wasEscape)) ^ (0 - wasInside);
    const uint64_t controls = family.within(block, 0, 31);
    const uint64_t marks =
        (family.within(block, '{', '{') | family.within(block, '}', '}') | family.within(block, '[', '[') |
         family.within(block, ']', ']') | family.within(block, ',', ',') | controls) &
        ~inside;
    const uint64_t faults = controls & inside;
    found += family.appendMany(marks & (faults - 1) & ~faults, base, out + found);
    if (faults != 0) {
      strings = {true, false};
      return {found, base + std::countr_zero(faults)};
    }
    wasInside = inside >> 63;
    wasEscape = escapes >> (length - 1) & 1;
  }
  strings = {wasInside != 0, wasEscape != 0};
  return {found, count};
}

}  // namespace nuniq

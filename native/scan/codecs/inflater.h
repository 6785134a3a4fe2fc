// Deflate, as in RFC 1951. It takes and refuses what zlib does, and gives zlib's reasons.
#pragma once

#include <memory>

#include "kernels/codec_kernels.h"

namespace nuniq {

// Compressed bytes that have yet to be used. A reader may go past their end, and then goes back to wait for
// more.
class BitInput {
 public:
  // Takes as much as it has room for.
  void topUp(Bytes& in);

  // At least 57 bits. Those past the end are zeros.
  uint64_t peek() const { return load<uint64_t>(&bytes_[bit / 8]) >> bit % 8; }
  uint32_t take(unsigned count) {
    const uint64_t bits = peek() & ((uint64_t{1} << count) - 1);
    bit += count;
    return static_cast<uint32_t>(bits);
  }
  void align() { bit = (bit + 7) / 8 * 8; }
  bool isOverrun() const { return bit > 8 * size_; }
  Bytes all() const { return {bytes_.get(), size_}; }
  Bytes rest() const { return all().subspan(bit / 8); }
  void clear() { bit = size_ = 0; }

  size_t bit = 0;

 private:
  static constexpr size_t kCapacity = size_t{32} << 10;
  static constexpr size_t kZeros = 1024;  // more than a block's header

  std::unique_ptr<uint8_t[]> bytes_{new uint8_t[kCapacity + kZeros]};
  size_t size_ = 0;
};

// A canonical Huffman code.
class PrefixCode {
 public:
  static constexpr unsigned kNoSymbol = 999;

  // False if the lengths make no code. A lone symbol of one bit, or none, does make one unless `mustBeFull`.
  bool assign(Bytes lengths, bool mustBeFull);
  // A bit at a time.
  unsigned read(BitInput& in) const;
  // `entries` are by symbol, for a code of no bits.
  void fill(std::span<uint32_t> table, std::span<const uint32_t> entries) const;

 private:
  std::array<uint16_t, 16> counts_{};    // by length
  std::array<uint16_t, 288> symbols_{};  // in the order of their codes
};

class Inflater {
 public:
  struct Step {
    Bytes text;  // lasts until the next step
    bool needsInput = false;
    bool isDone = false;
    const char* fault = nullptr;
  };

  void restart();
  // Stops soon after it has `wanted` bytes.
  Step step(BitInput& in, size_t wanted);

 private:
  enum class State : uint8_t { Header, Stored, Coded, Done };

  static constexpr size_t kHistory = size_t{32} << 10;
  static constexpr size_t kCapacity = kHistory + (size_t{128} << 10);

  // These return a fault or null, and change nothing that matters if they overrun the input.
  const char* readHeader(BitInput& in);
  const char* readCodes(BitInput& in);
  const char* readSymbol(BitInput& in);
  void copyStored(BitInput& in, size_t end);
  void useFixedCodes();
  void fillTables();
  void endBlock() { state_ = isLastBlock_ ? State::Done : State::Header; }

  State state_ = State::Header;
  bool isLastBlock_ = false;
  bool hasFixedCodes_ = false;
  size_t storedLeft_ = 0;
  PrefixCode lengths_;
  PrefixCode distances_;
  InflateTables tables_{};
  std::unique_ptr<uint8_t[]> text_{new uint8_t[kCapacity + InflateRun::kOutputMargin]};
  size_t written_ = 0;
};

}  // namespace nuniq

// Reads other systems' sketches. A system goes by the name of its hash.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "registers/view.h"

namespace nuniq {

// One may be filled again and again, and keeps its memory.
class ForeignSketch {
 public:
  // Validates everything. The bytes must outlive the view.
  void read(HashKind system, Bytes bytes);

  // Its tokens are in order and distinct, unless they stand for registers.
  SketchView view() const { return {parameters_, registers_, tokens_, standsForRegisters_}; }
  // What it counted, in the plural. Empty if it does not say.
  std::string_view valueType() const { return valueType_; }

 private:
  void readRedis(Bytes bytes);
  void readRedisRuns(Bytes runs);
  void readPostgres(Bytes bytes);
  void readPostgresHashes(Bytes body);
  void readPostgresPairs(Bytes body, int width);
  void readDataSketches(Bytes bytes);
  void readCoupons(Bytes bytes, size_t start, size_t count);
  void readNibbles(Bytes bytes, size_t start);
  void readBigQuery(Bytes bytes);
  void readBigQueryEntries(Bytes entries, int bits, uint64_t count);
  void readTrino(Bytes bytes);
  void readTrinoEntries(Bytes body);
  void readTrinoRegisters(Bytes body, bool isOld);

  void start(int precision, int q);
  [[noreturn]] void damaged(const std::string& why) const;
  [[noreturn]] void refuseRegister() const;
  // Room for the caller to write all registers to.
  MutableBytes ownRegisters();
  // Takes all registers, in the order of a system that takes an index from a hash's low bits.
  void setReversed(const uint8_t* values);
  // Registers of so many bits each, which last until the next call. The first is in the lowest bits of a
  // little-endian word, or in the highest of a big-endian one.
  MutableBytes unpacked(const uint8_t* bytes, int width, std::endian order);
  // A token that stands for one register, by such a system's index of up to 24 bits. Zero for a value of 0.
  Token tokenFor(uint32_t index, int value) const {
    static constexpr auto kReversed = [] {
      std::array<uint8_t, 256> bytes{};
      for (size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<uint8_t>(reverseBits(i) >> 56);
      return bytes;
    }();
    const int extraBits = kMaxPrecision - parameters_.precision;
    const uint32_t start = (uint32_t{kReversed[index & 255]} << 16 |
                            uint32_t{kReversed[index >> 8 & 255]} << 8 | kReversed[index >> 16 & 255])
                           << 2;
    const auto firstOne = static_cast<uint32_t>(uint64_t{1} << extraBits >> (value & 63));
    return value == 0 ? 0 : makeCell(start | firstOne, std::max(value - extraBits, 1));
  }
  void sortTokens();

  Parameters parameters_;
  Bytes registers_;
  std::vector<uint8_t> own_;
  std::vector<uint8_t> unpacked_;
  std::vector<uint32_t> order_;  // of every eighth register
  std::vector<Token> tokens_;
  bool standsForRegisters_ = false;
  std::string_view valueType_;
};

// The one whose sketch this is, if any.
std::optional<HashKind> systemOf(Bytes bytes);

// A table's cell, which is bytes already, or base64 or hex as databases print them. The bytes may be in
// `out`. There are none if it is neither.
Bytes bytesOfCell(std::string_view cell, std::vector<uint8_t>& out);

}  // namespace nuniq

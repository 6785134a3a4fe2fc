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
  // For the systems that take an index from a hash's low bits.
  uint32_t reversed(uint32_t index) const {
    return static_cast<uint32_t>(reverseBits(index) >> (64 - parameters_.precision));
  }
  // Those that are `valueAt(0)`, `valueAt(1)` and so on, in such a system's order.
  template <class ValueAt>
  void setReversed(const ValueAt& valueAt) {
    const MutableBytes registers = ownRegisters();
    const size_t sixteenth = registers.size() / 16;
    for (uint32_t first = 0; first < registers.size(); first += 16) {
      uint8_t* const base = &registers[reversed(first)];
      for (uint32_t i = 0; i < 16; ++i) base[(reverseBits(i) >> 60) * sixteenth] = valueAt(first + i);
    }
  }
  void addRegister(uint32_t index, int value);
  void sortTokens();

  Parameters parameters_;
  Bytes registers_;
  std::vector<uint8_t> own_;
  std::vector<Token> tokens_;
  bool standsForRegisters_ = false;
  std::string_view valueType_;
};

// Six bits a register, least significant bit first.
inline uint8_t sixBitsAt(const uint8_t* bytes, size_t index) {
  const size_t bit = 6 * index;
  return (bytes[bit / 8] | bytes[(bit + 5) / 8] << 8) >> bit % 8 & 63;
}

// The one whose sketch this is, if any.
std::optional<HashKind> systemOf(Bytes bytes);

// A table's cell, which is bytes already, or base64 or hex as databases print them. The bytes may be in
// `out`. There are none if it is neither.
Bytes bytesOfCell(std::string_view cell, std::vector<uint8_t>& out);

}  // namespace nuniq

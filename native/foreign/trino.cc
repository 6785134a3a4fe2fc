// The HyperLogLog of Trino, Presto and Athena, as airlift has it: a form, the precision, and entries or
// nibbles.
#include "foreign/foreign.h"

namespace nuniq {

// An entry is a token whose level counts from zero.
void ForeignSketch::readTrinoEntries(Bytes body) {
  if (body.size() < 2 || body.size() != 2 + size_t{4} * load<uint16_t>(body.data()))
    damaged("its length does not fit its entries");
  tokens_.resize(body.size() / 4);
  for (size_t i = 0; i < tokens_.size(); ++i) {
    const auto entry = load<uint32_t>(&body[2 + 4 * i]);
    if (levelOf(entry) > 64 - kMaxPrecision) damaged("it has an impossible entry");
    tokens_[i] = entry + 1;
    if (i > 0 && indexOf(entry) <= indexOf(tokens_[i - 1])) damaged("its entries are out of order");
  }
}

// A register is the baseline, its nibble, and if that is 15 any overflow. The old form has room for one
// overflow.
void ForeignSketch::readTrinoRegisters(Bytes body, bool isOld) {
  const size_t pairs = parameters_.registerCount() / 2;
  if (body.size() < 1 + pairs + 2) damaged("its registers are cut off");
  const uint8_t baseline = body[0];
  const Bytes overflows = body.subspan(1 + pairs + (isOld ? 0 : 2));
  const size_t count = isOld ? 1 : load<uint16_t>(&body[1 + pairs]);
  if (overflows.size() != 3 * count) damaged("its length does not fit its overflows");
  if (baseline > parameters_.q + 1) refuseRegister();
  uint8_t* const registers = ownRegisters().data();
  const uint8_t* const nibbles = &body[1];
  for (size_t i = 0; i < pairs; i += 4) {
    uint64_t spread = load<uint32_t>(nibbles + i);
    spread = (spread | spread << 16) & 0x0000ffff0000ffff;
    spread = (spread | spread << 8) & 0x00ff00ff00ff00ff;
    store(registers + 2 * i,
          ((spread >> 4 | spread << 8) & 0x0f0f0f0f0f0f0f0f) + uint64_t{0x0101010101010101} * baseline);
  }
  for (size_t i = 0; i < count; ++i) {
    const size_t index = load<uint16_t>(&overflows[2 * i]);
    const uint8_t more = overflows[2 * count + i];
    if (isOld && (index >= 0x8000 || more == 0)) continue;
    if (index >= 2 * pairs || registers[index] != baseline + 15 || more == 0 || more > 64)
      damaged("it has an impossible overflow");
    registers[index] += more;
  }
}

void ForeignSketch::readTrino(Bytes bytes) {
  enum Form : uint8_t { OldDense = 1, Sparse, Dense };
  if (bytes.size() < 2 || bytes[0] < OldDense || bytes[0] > Dense)
    throw Error(ErrorCode::Corrupt,
                "the bytes are not a Trino HyperLogLog: they do not start with 1, 2 or 3");
  if (bytes[1] < 4 || bytes[1] > 16)
    damaged("its precision is " + std::to_string(bytes[1]) + ", outside 4 to 16");
  start(bytes[1], 64 - bytes[1]);
  if (bytes[0] == Sparse) return readTrinoEntries(bytes.subspan(2));
  readTrinoRegisters(bytes.subspan(2), bytes[0] == OldDense);
}

}  // namespace nuniq

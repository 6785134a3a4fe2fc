// BigQuery's HLL++, as google/zetasketch has it: a protobuf message around registers, or sorted sparse
// entries.
#include "foreign/foreign.h"
#include "registers/registers.h"

namespace nuniq {

namespace {

// False if it is cut off, or too long.
bool takeVarint(Bytes& bytes, uint64_t& value) {
  value = 0;
  for (size_t i = 0; i < bytes.size() && i < 10; ++i) {
    value |= uint64_t{bytes[i] & 127U} << 7 * i;
    if (bytes[i] < 128) {
      bytes = bytes.subspan(i + 1);
      return true;
    }
  }
  return false;
}

// The fields of a message that have small numbers, and the one that is numbered 112.
struct ProtoFields {
  static constexpr uint64_t kHllPlus = 112;

  // False if it is not protobuf. Unknown fields are passed over.
  bool read(Bytes bytes) {
    while (!bytes.empty()) {
      uint64_t tag = 0;
      uint64_t value = 0;
      if (!takeVarint(bytes, tag) || tag < 8) return false;
      const uint64_t kind = tag & 7;
      const uint64_t slot = tag >> 3 == kHllPlus ? 0 : std::min<uint64_t>(tag >> 3, 7);
      if (kind == 1 || kind == 5) {
        value = kind == 1 ? 8 : 4;
      } else if ((kind != 0 && kind != 2) || !takeVarint(bytes, value)) {
        return false;
      }
      if (kind == 0) numbers.at(slot) = value;
      if (kind == 0) continue;
      if (value > bytes.size()) return false;
      if (kind == 2) strings.at(slot) = bytes.first(value);
      bytes = bytes.subspan(value);
    }
    return true;
  }

  // 112 is at 0.
  std::array<uint64_t, 8> numbers{};
  std::array<Bytes, 8> strings;
};

std::string_view nameOfValueType(uint64_t type) {
  if (type == 4 || type == 8) return "integers";
  if (type == 11) return "text";
  if (type == 9 || type == 10) return "floating-point numbers";
  return type == 0 ? "" : (type < 8 ? "integers of fewer than 64 bits" : "values of a custom type");
}

}  // namespace

// An entry is a hash's top `bits` bits, if they show its level. Otherwise it is a flag, the register's index,
// and the place of the first 1 after those bits.
void ForeignSketch::readBigQueryEntries(Bytes entries, int bits, uint64_t count) {
  const Parameters own = parameters_;
  const int extra = bits - own.precision;
  if (extra < 0 || bits > 25) damaged("its sparse precision is " + std::to_string(bits));
  if (count > entries.size()) damaged("it has fewer entries than it says");
  const uint64_t flag = uint64_t{1} << std::max(bits, own.precision + 6);
  standsForRegisters_ = bits < own.shortTokenBits();
  tokens_.resize(count);
  uint64_t entry = 0;
  size_t plain = 0;
  for (Token& token : tokens_) {
    uint64_t step = 0;
    if (!takeVarint(entries, step)) damaged("it has fewer entries than it says");
    if (step == 0 || step >= 2 * flag) damaged("its entries are out of order");
    entry += step;
    if (entry < flag) {
      if (entry >> bits != 0 || (entry & ((1U << extra) - 1)) == 0) damaged("it has an impossible entry");
      token = makeCell(static_cast<uint32_t>(entry << (kMaxPrecision - bits)), 1);
      ++plain;
      continue;
    }
    const uint64_t index = (entry - flag) >> 6;
    const int level = levelOf(static_cast<Cell>(entry));
    if (index >= own.registerCount() || level == 0 || level > 65 - bits)
      damaged("it has an impossible entry");
    token = own.tokenOf(
        own.shortened(hashOfCell(makeCell(static_cast<uint32_t>(index), level + extra), own.precision)));
  }
  if (!entries.empty()) damaged("it has more entries than it says");
  if (bits > own.shortTokenBits()) {
    for (Token& token : tokens_) token = own.adopted(token);
    return sortTokens();
  }
  // The flagged ones, which are few, came last.
  const auto flagged = tokens_.begin() + static_cast<ptrdiff_t>(plain);
  std::sort(flagged, tokens_.end());
  std::inplace_merge(tokens_.begin(), flagged, tokens_.end());
}

void ForeignSketch::readBigQuery(Bytes bytes) {
  ProtoFields outer;
  ProtoFields inner;
  if (!outer.read(bytes) || outer.numbers[1] != ProtoFields::kHllPlus)
    throw Error(ErrorCode::Corrupt, "the bytes are not a BigQuery HLL++ sketch, or they are cut off");
  if (outer.numbers[3] != 2) damaged("its encoding version is not 2");
  if (!inner.read(outer.strings[0])) damaged("its state is cut off");
  const uint64_t precision = inner.numbers[3];
  if (precision < 4 || precision > 24)
    damaged("its precision is " + std::to_string(precision) + ", outside 4 to 24");
  start(static_cast<int>(precision), 64 - static_cast<int>(precision));
  valueType_ = nameOfValueType(outer.numbers[4]);
  const Bytes registers = inner.strings[5];
  const Bytes entries = inner.strings[6];
  if (!registers.empty() && registers.size() != parameters_.registerCount())
    damaged("the number of its registers does not fit its precision");
  if (!entries.empty() || (registers.empty() && inner.numbers[2] != 0))
    readBigQueryEntries(entries, static_cast<int>(std::min<uint64_t>(inner.numbers[4], 64)),
                        inner.numbers[2]);
  registers_ = registers;
  if (registers.empty() || tokens_.empty()) return;
  std::ranges::copy(registers, ownRegisters().begin());
  absorb(parameters_, own_, {parameters_, {}, tokens_});
  tokens_.clear();
}

}  // namespace nuniq

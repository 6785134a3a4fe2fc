#include "foreign/foreign.h"

#include "base/base64.h"
#include "registers/registers.h"

namespace nuniq {

namespace {

// By hash, from Redis on.
constexpr std::array<const char*, 5> kSketchNames = {
    "Redis HyperLogLog", "postgresql-hll value", "DataSketches sketch", "BigQuery sketch", "Trino sketch"};

constexpr bool isBlank(char byte) { return byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t'; }

Bytes decodeHex(std::string_view text, std::vector<uint8_t>& out) {
  static constexpr auto kValues = [] {
    std::array<int8_t, 256> values{};
    values.fill(-1);
    for (int8_t i = 0; i < 16; ++i) values["0123456789abcdef"[i]] = values["0123456789ABCDEF"[i]] = i;
    return values;
  }();
  out.resize(text.size() / 2);
  uint8_t* const bytes = out.data();
  size_t count = 0;
  for (size_t at = 0; at < text.size();) {
    const auto digitAt = [text](size_t i) { return int{kValues[static_cast<uint8_t>(text[i])]}; };
    const int byte = at + 1 < text.size() ? digitAt(at) * 16 | digitAt(at + 1) : -1;
    if (byte < 0 && !isBlank(text[at])) return {};
    if (byte >= 0) bytes[count++] = static_cast<uint8_t>(byte);
    at += byte < 0 ? 1 : 2;
  }
  return {bytes, count};
}

// Without its line ends, also those that an export has spelt as \n, and in the usual alphabet.
std::string plainBase64(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  for (size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i).starts_with("\\n")) {
      ++i;
    } else if (!isBlank(text[i])) {
      plain += text[i] == '-' ? '+' : (text[i] == '_' ? '/' : text[i]);
    }
  }
  return plain;
}

}  // namespace

Bytes bytesOfCell(std::string_view cell, std::vector<uint8_t>& out) {
  std::string_view text = cell;
  while (!text.empty() && isBlank(text.front())) text.remove_prefix(1);
  // Every system's own bytes start with a control character, or with a name.
  if (text.empty() || static_cast<uint8_t>(text[0]) < ' ' || cell.starts_with("HYLL") ||
      cell.starts_with("NUNQ"))
    return {reinterpret_cast<const uint8_t*>(cell.data()), cell.size()};
  for (const std::string_view mark : {"\\x", "\\\\x", "0x"}) {
    if (text.starts_with(mark)) return decodeHex(text.substr(mark.size()), out);
  }
  // None has a first byte that base64 would spell as a digit.
  if (text[0] >= '0' && text[0] <= '9') return decodeHex(text, out);
  const Bytes bytes = decodeBase64(text, out);
  return bytes.empty() ? decodeBase64(plainBase64(text), out) : bytes;
}

std::optional<HashKind> systemOf(Bytes bytes) {
  ForeignSketch sketch;
  for (const auto& [system, name] : kHashKinds) {
    try {
      sketch.read(system, bytes);
      return system;
    } catch (const Error&) {
      continue;
    }
  }
  return std::nullopt;
}

void ForeignSketch::read(HashKind system, Bytes bytes) {
  parameters_ = {.hash = system};
  registers_ = {};
  tokens_.clear();
  standsForRegisters_ = false;
  valueType_ = {};
  switch (system) {
    case HashKind::Redis:
      readRedis(bytes);
      break;
    case HashKind::Postgres:
      readPostgres(bytes);
      break;
    case HashKind::DataSketches:
      readDataSketches(bytes);
      break;
    case HashKind::BigQuery:
      readBigQuery(bytes);
      break;
    case HashKind::Trino:
      readTrino(bytes);
      break;
    default:
      throw Error(ErrorCode::InvalidOption, "that hash is no other system's");
  }
  if (!registers_.empty() && !arePossible(parameters_, registers_)) refuseRegister();
}

void ForeignSketch::start(int precision, int q) {
  parameters_.precision = static_cast<uint8_t>(precision);
  parameters_.q = static_cast<uint8_t>(q);
}

void ForeignSketch::damaged(const std::string& why) const {
  const char* const name =
      kSketchNames.at(static_cast<size_t>(parameters_.hash) - static_cast<size_t>(HashKind::Redis));
  throw Error(ErrorCode::Corrupt, std::string("the ") + name + " is damaged: " + why);
}

void ForeignSketch::refuseRegister() const { damaged("it has a register with an impossible value"); }

MutableBytes ForeignSketch::ownRegisters() {
  own_.resize(parameters_.registerCount());
  registers_ = own_;
  return own_;
}

void ForeignSketch::setReversed(const uint8_t* values) {
  const MutableBytes registers = ownRegisters();
  const size_t eighth = registers.size() / 8;
  if (order_.size() != eighth) {
    order_.resize(eighth);
    for (uint32_t i = 0; i < eighth; ++i)
      order_[i] = static_cast<uint32_t>(reverseBits(i) >> (67 - parameters_.precision));
  }
  uint8_t* out = registers.data();
  for (const uint32_t first : order_) {
    const auto at = [from = values + first, eighth](size_t i, int place) {
      return uint64_t{from[i * eighth]} << 8 * place;
    };
    store(std::exchange(out, out + 8),
          at(0, 0) | at(4, 1) | at(2, 2) | at(6, 3) | at(1, 4) | at(5, 5) | at(3, 6) | at(7, 7));
  }
}

// Eight at a time, which take `width` bytes.
MutableBytes ForeignSketch::unpacked(const uint8_t* bytes, int width, std::endian order) {
  unpacked_.resize(parameters_.registerCount());
  const size_t size = unpacked_.size() / 8 * width;
  const auto lows = [](int bits, uint64_t places) { return ((uint64_t{1} << bits) - 1) * places; };
  const std::array masks = {lows(4 * width, 1), lows(2 * width, 0x100000001), lows(width, 0x1000100010001)};
  uint8_t* out = unpacked_.data();
  for (size_t at = 0; at < size; at += width) {
    uint64_t word = 0;
    if (at + sizeof word <= size) {
      word = load<uint64_t>(bytes + at);
    } else {
      std::memcpy(&word, bytes + at, width);
    }
    if (order == std::endian::big) word = swapBytes(word) >> (64 - 8 * width);
    word = (word & masks[0]) | (word >> 4 * width & masks[0]) << 32;
    word = (word & masks[1]) | (word >> 2 * width & masks[1]) << 16;
    word = (word & masks[2]) | (word >> width & masks[2]) << 8;
    store(std::exchange(out, out + 8), order == std::endian::big ? swapBytes(word) : word);
  }
  return unpacked_;
}

void ForeignSketch::sortTokens() {
  std::sort(tokens_.begin(), tokens_.end());
  tokens_.erase(std::unique(tokens_.begin(), tokens_.end()), tokens_.end());
}

}  // namespace nuniq

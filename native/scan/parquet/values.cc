#include "scan/parquet/values.h"

namespace nuniq::parquet {

namespace {

bool suits(uint64_t encoding, Physical physical) {
  switch (encoding) {
    case kPlain:
      return true;
    case kRuns:
      return physical == Physical::Boolean;
    case kDeltas:
      return physical == Physical::Int32 || physical == Physical::Int64;
    case kDeltaLengths:
    case kPrefixes:
      return physical >= Physical::ByteArray;
    case kSplit:
      return physical != Physical::Boolean && physical != Physical::ByteArray;
    default:
      throw Error(ErrorCode::Input,
                  "it has the encoding " + std::to_string(encoding) + ", which nuniq does not read");
  }
}

}  // namespace

void Values::open(const Leaf& leaf, uint64_t encoding, Bytes bytes) {
  require(suits(encoding, leaf.physical), "a page's encoding does not suit its type");
  leaf_ = &leaf;
  encoding_ = encoding;
  rest_ = bytes;
  taken_ = 0;
  previous_.clear();
  if (encoding == kRuns) {
    const auto length = load<uint32_t>(takeBytes(rest_, sizeof(uint32_t)).data());
    runs_ = {takeBytes(rest_, length), 1};
  }
  if (encoding == kSplit) require(rest_.size() % leaf.width == 0, "a page's streams differ in length");
  if (encoding == kPrefixes) rest_ = (prefixes_ = Deltas(rest_)).after();
  if (encoding >= kDeltas && encoding <= kPrefixes) deltas_ = Deltas(rest_);
  if (encoding == kDeltaLengths || encoding == kPrefixes) rest_ = deltas_.after();
}

void Values::readPlain(std::span<std::string_view> out) {
  Bytes rest = rest_;
  for (std::string_view& value : out) {
    const auto length = load<uint32_t>(takeBytes(rest, sizeof(uint32_t)).data());
    value = asText(takeBytes(rest, length));
  }
  rest_ = rest;
}

void Values::readPrefixed(std::span<std::string_view> out) {
  std::string_view previous = previous_;
  size_t copied = 0;
  for (std::string_view& value : out) {
    const auto prefix = static_cast<uint32_t>(prefixes_.next());
    value = takeText(static_cast<uint32_t>(deltas_.next()));
    require(prefix <= previous.size(), "a value's prefix is longer than the value before");
    if (prefix != 0) {
      if ((copied += prefix + value.size()) > kMaxPageBytes)
        throw Error(ErrorCode::Limit, "it has a page that expands to more than 512 MiB");
      char* const start = arena_.reserve(prefix + value.size());
      value = arena_.keep(std::copy(value.begin(), value.end(), std::copy_n(previous.data(), prefix, start)));
    }
    previous = value;
  }
  previous_ = previous;
}

const char* Values::decodeFixed(size_t count) {
  const size_t width = leaf_->width;
  if (encoding_ == kPlain && leaf_->physical != Physical::Boolean) return takeText(count * width).data();
  const size_t first = std::exchange(taken_, taken_ + count);
  const size_t stored = encoding_ == kPlain ? 8 * rest_.size() : rest_.size() / width;
  require(encoding_ == kDeltas || encoding_ == kRuns || taken_ <= stored, "a page has too few values");
  char* const out = arena_.reserve(count * width + sizeof(uint64_t));
  if (encoding_ == kDeltas) {
    Deltas deltas = deltas_;
    for (size_t i = 0; i < count; ++i) store(out + i * width, deltas.next());
    deltas_ = deltas;
  } else if (encoding_ == kRuns) {
    std::array<uint32_t, RowBlock::kMaxRows> flags;
    runs_.read({flags.data(), count});
    std::transform(flags.data(), flags.data() + count, out,
                   [](uint32_t flag) { return static_cast<char>(flag); });
  } else if (encoding_ == kPlain) {
    for (size_t i = 0; i < count; ++i)
      out[i] = static_cast<char>(rest_[(first + i) / 8] >> (first + i) % 8 & 1);
  } else {
    for (size_t byte = 0; byte < width; ++byte) {
      const uint8_t* const stream = &rest_[byte * stored + first];
      for (size_t i = 0; i < count; ++i) out[i * width + byte] = static_cast<char>(stream[i]);
    }
  }
  return out;
}

void Values::readIntegers(std::span<int64_t> out) {
  arena_.forget();
  const char* const values = decodeFixed(out.size());
  if (leaf_->width == sizeof(int64_t)) {
    std::memcpy(out.data(), values, out.size_bytes());
    return;
  }
  const int64_t mask = leaf_->kind == Kind::Unsigned ? int64_t{UINT32_MAX} : -1;
  for (size_t i = 0; i < out.size(); ++i) out[i] = load<int32_t>(values + sizeof(int32_t) * i) & mask;
}

void Values::read(std::span<std::string_view> out) {
  arena_.forget();
  const size_t width = leaf_->width;
  if (encoding_ == kPrefixes) {
    readPrefixed(out);
  } else if (encoding_ == kDeltaLengths) {
    for (std::string_view& value : out) value = takeText(static_cast<uint32_t>(deltas_.next()));
  } else if (width == 0) {
    return readPlain(out);
  } else {
    const char* const values = decodeFixed(out.size());
    for (size_t i = 0; i < out.size(); ++i) out[i] = {values + i * width, width};
    return;
  }
  const auto fits = [width](std::string_view value) { return value.size() == width; };
  require(width == 0 || std::all_of(out.begin(), out.end(), fits), "a value is not of its column's length");
}

}  // namespace nuniq::parquet

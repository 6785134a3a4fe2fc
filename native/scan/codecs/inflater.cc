#include "scan/codecs/inflater.h"

#include <algorithm>
#include <utility>

#include "kernels/kernels.h"

namespace nuniq {

namespace {

constexpr unsigned kEndOfBlock = 256;
constexpr unsigned kLengthSymbols = 286;
constexpr unsigned kDistanceSymbols = 30;

constexpr auto kLengthEntries = [] {
  std::array<uint32_t, 288> entries{};
  entries.fill(InflateTables::kRare);
  for (uint32_t byte = 0; byte < 256; ++byte) entries[byte] = byte << 16 | InflateTables::kLiterals;
  for (uint32_t i = 0, least = 3; i < 28; ++i) {
    const uint32_t extra = std::max(i / 4, 1U) - 1;
    entries[kEndOfBlock + 1 + i] = least << 16 | extra;
    least += 1U << extra;
  }
  entries[kLengthSymbols - 1] = 258 << 16;
  return entries;
}();

constexpr auto kDistanceEntries = [] {
  std::array<uint32_t, 32> entries{};
  entries.fill(InflateTables::kRare);
  for (uint32_t i = 0, least = 1; i < kDistanceSymbols; ++i) {
    const uint32_t extra = std::max(i / 2, 1U) - 1;
    entries[i] = least << 16 | extra;
    least += 1U << extra;
  }
  return entries;
}();

}  // namespace

void BitInput::topUp(Bytes& in) {
  const Bytes kept = rest();
  if (kept.size() > kZeros) return;
  std::memmove(bytes_.get(), kept.data(), kept.size());
  bit %= 8;
  const size_t count = std::min(in.size(), kCapacity - kept.size());
  std::fill_n(std::copy_n(in.data(), count, &bytes_[kept.size()]), kZeros, 0);
  size_ = kept.size() + count;
  in = in.subspan(count);
}

bool PrefixCode::assign(Bytes lengths, bool mustBeFull) {
  counts_ = {};
  for (const uint8_t length : lengths) ++counts_[length];
  std::array<uint16_t, 16> places{};
  int unused = 1;
  size_t total = 0;
  for (size_t length = 1; length < counts_.size(); ++length) {
    if ((unused = 2 * unused - counts_[length]) < 0) return false;
    places[length] = static_cast<uint16_t>(total);
    total += counts_[length];
  }
  for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
    if (lengths[symbol] != 0) symbols_[places[lengths[symbol]]++] = static_cast<uint16_t>(symbol);
  }
  return unused == 0 || (!mustBeFull && total == counts_[1]);
}

unsigned PrefixCode::read(BitInput& in) const {
  uint64_t bits = in.peek();
  // `rank` is among the codes of this length and the starts of longer ones.
  for (size_t length = 1, rank = 0, before = 0; length < counts_.size(); ++length, bits >>= 1) {
    rank = 2 * rank + (bits & 1);
    if (rank < counts_[length]) {
      in.bit += length;
      return symbols_[before + rank];
    }
    rank -= counts_[length];
    before += counts_[length];
  }
  ++in.bit;
  return kNoSymbol;
}

void PrefixCode::fill(std::span<uint32_t> table, std::span<const uint32_t> entries) const {
  table[0] = InflateTables::kRare;
  const uint16_t* symbol = symbols_.data();
  uint32_t code = 0;  // with its first bit lowest
  for (uint32_t length = 1, half = 1; half < table.size(); ++length, half *= 2) {
    std::copy_n(table.begin(), half, table.begin() + half);
    for (size_t left = counts_[length]; left > 0; --left) {
      const uint32_t entry = entries[*symbol++];
      const uint32_t count = (entry & InflateTables::kLiterals) != 0 ? 1 : length;
      table[code] = entry + length + (count << InflateTables::kCountShift);
      const uint32_t carry = std::bit_floor(code ^ (2 * half - 1));
      code = (code & (carry - 1)) | carry;
    }
  }
}

void Inflater::fillTables() {
  auto& table = tables_.lengths;
  lengths_.fill(table, kLengthEntries);
  distances_.fill(tables_.distances, kDistanceEntries);
  // Two literals share an entry where they fit. From the top down, the second's entry is still its own.
  for (size_t i = table.size(); i-- > 0;) {
    const uint32_t first = table[i];
    const uint32_t second = table[i >> (first & 31)];
    const bool fits = (first & second & InflateTables::kLiterals) != 0 &&
                      ((first + second) & 255) <= InflateTables::kLengthBits;
    table[i] = first + static_cast<uint32_t>(fits) * ((second & 0xfff) + (second >> 16 << 24));
  }
}

void Inflater::useFixedCodes() {
  if (std::exchange(hasFixedCodes_, true)) return;
  std::array<uint8_t, 288> lengths{};
  lengths.fill(8);
  std::fill(&lengths[144], &lengths[256], 9);
  std::fill(&lengths[256], &lengths[280], 7);
  lengths_.assign(lengths, true);
  lengths.fill(5);
  distances_.assign(Bytes(lengths).first(32), true);
  fillTables();
}

const char* Inflater::readCodes(BitInput& in) {
  static constexpr std::array<uint8_t, 19> kOrder = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                     11, 4,  12, 3, 13, 2, 14, 1, 15};
  hasFixedCodes_ = false;
  const size_t lengthCount = in.take(5) + 257;
  const size_t distanceCount = in.take(5) + 1;
  const size_t shortCount = in.take(4) + 4;
  if (lengthCount > kLengthSymbols || distanceCount > kDistanceSymbols)
    return "too many length or distance symbols";
  std::array<uint8_t, kLengthSymbols + kDistanceSymbols> lengths{};
  for (size_t i = 0; i < shortCount; ++i) lengths[kOrder[i]] = static_cast<uint8_t>(in.take(3));
  PrefixCode code;
  if (!code.assign(Bytes(lengths).first(kOrder.size()), true)) return "invalid code lengths set";
  for (size_t i = 0; i < lengthCount + distanceCount;) {
    const unsigned symbol = code.read(in);
    if (symbol < 16) {
      lengths[i++] = static_cast<uint8_t>(symbol);
      continue;
    }
    const size_t times = symbol == 18 ? 11 + in.take(7) : 3 + in.take(symbol - 14);
    if ((symbol == 16 && i == 0) || i + times > lengthCount + distanceCount)
      return "invalid bit length repeat";
    std::fill_n(&lengths[i], times, symbol == 16 ? lengths[i - 1] : 0);
    i += times;
  }
  if (lengths[kEndOfBlock] == 0) return "invalid code -- missing end-of-block";
  if (!lengths_.assign(Bytes(lengths).first(lengthCount), false)) return "invalid literal/lengths set";
  if (!distances_.assign(Bytes(lengths).subspan(lengthCount, distanceCount), false))
    return "invalid distances set";
  fillTables();
  return nullptr;
}

const char* Inflater::readHeader(BitInput& in) {
  isLastBlock_ = in.take(1) != 0;
  const uint32_t type = in.take(2);
  if (type == 0) {
    in.align();
    storedLeft_ = in.take(16);
    if ((storedLeft_ ^ in.take(16)) != 0xffff) return "invalid stored block lengths";
  } else if (type == 1) {
    useFixedCodes();
  } else if (const char* const fault = type == 2 ? readCodes(in) : "invalid block type") {
    return fault;
  }
  if (!in.isOverrun()) state_ = type == 0 ? State::Stored : State::Coded;
  return nullptr;
}

const char* Inflater::readSymbol(BitInput& in) {
  const auto valueOf = [&in](uint32_t entry) { return (entry >> 16) + in.take(entry & 255); };
  const unsigned symbol = lengths_.read(in);
  if (in.isOverrun()) return nullptr;
  if (symbol >= kLengthSymbols) return "invalid literal/length code";
  if (symbol < kEndOfBlock) text_[written_++] = static_cast<uint8_t>(symbol);
  if (symbol == kEndOfBlock) endBlock();
  if (symbol <= kEndOfBlock) return nullptr;
  const size_t end = written_ + valueOf(kLengthEntries[symbol]);
  const unsigned far = distances_.read(in);
  if (far >= kDistanceSymbols) return "invalid distance code";
  const size_t distance = valueOf(kDistanceEntries[far]);
  if (distance > written_) return "invalid distance too far back";
  if (in.isOverrun()) return nullptr;
  for (; written_ < end; ++written_) text_[written_] = text_[written_ - distance];
  return nullptr;
}

void Inflater::copyStored(BitInput& in, size_t end) {
  const size_t count = std::min({storedLeft_, in.rest().size(), end - written_});
  std::copy_n(in.rest().data(), count, &text_[written_]);
  in.bit += 8 * count;
  written_ += count;
  if ((storedLeft_ -= count) == 0) endBlock();
}

void Inflater::restart() {
  state_ = State::Header;
  written_ = 0;
}

Inflater::Step Inflater::step(BitInput& in, size_t wanted) {
  if (written_ >= kCapacity) {
    std::copy_n(&text_[written_ - kHistory], kHistory, text_.get());
    written_ = kHistory;
  }
  const size_t start = written_;
  const size_t end = start + std::min(wanted, kCapacity - start);
  Step step;
  while (state_ != State::Done && written_ < end && !step.needsInput && step.fault == nullptr) {
    if (state_ == State::Stored) {
      copyStored(in, end);
      step.needsInput = storedLeft_ > 0 && in.rest().empty();
      continue;
    }
    if (state_ == State::Coded) {
      InflateRun run{in.all().data(), in.bit, in.all().size(), text_.get(), written_, end};
      kernels().codecs->inflate(tables_, run);
      in.bit = run.bit;
      if ((written_ = run.written) >= end) break;
    }
    const size_t before = in.bit;
    step.fault = state_ == State::Header ? readHeader(in) : readSymbol(in);
    if (in.isOverrun()) {
      in.bit = before;
      step = {.needsInput = true};
    }
  }
  step.text = {&text_[start], written_ - start};
  step.isDone = state_ == State::Done;
  return step;
}

}  // namespace nuniq

#include "hash/batch.h"

#include <utility>

#include "base/utf8.h"

namespace nuniq {

// The baseline CPU has no instruction for this.
static constexpr auto kOnesIn = [] {
  std::array<uint8_t, 256> table{};
  for (unsigned byte = 0; byte < table.size(); ++byte)
    table[byte] = static_cast<uint8_t>(std::popcount(byte));
  return table;
}();

void JoinedText::reserve(size_t length) {
  if (units_.size() > length + kKernelSlack) return;
  bytes_.resize(3 * length + kKernelSlack);
  runs_.resize(length / Utf8Run::kUnits + 1);
  units_.resize(length + kKernelSlack + 1);
}

std::optional<std::string_view> JoinedText::ifAscii(size_t byteCount) const {
  if (kernels().byteRange(reinterpret_cast<const uint8_t*>(bytes_.data()), byteCount).max >= 0x80) return {};
  return std::string_view(bytes_.data(), byteCount);
}

std::optional<std::string_view> JoinedText::byVectors(size_t unitCount, std::span<int32_t> lengths) {
  const auto encode = kernels().encodeUnits;
  std::fill_n(units() + unitCount, Utf8Run::kUnits, 0);
  if (encode == nullptr) return std::nullopt;
  const Surrogates found = encode(units(), unitCount, bytes_.data(), runs_.data());
  if (found == Surrogates::Lone) return std::nullopt;
  const auto endAfter = [unitCount](size_t start, int32_t length) {
    return std::min(start + std::max(length, 0), unitCount);
  };
  // A pair may be the end of one string and the start of the next.
  size_t end = 0;
  for (const int32_t length : lengths.first(found == Surrogates::Paired ? lengths.size() : 0)) {
    if (isLowSurrogate(units()[end = endAfter(end, length)])) return std::nullopt;
  }
  end = 0;
  const Utf8Run* const runs = runs_.data();
  uint32_t bytesBefore = 0;
  for (int32_t& length : lengths) {
    end = endAfter(end, length);
    const Utf8Run run = runs[end / Utf8Run::kUnits];
    const uint32_t within = end % Utf8Run::kUnits;
    const uint32_t longer = run.longer & 0x101 * ((1U << within) - 1);
    const uint32_t bytes = run.start + within + kOnesIn[longer & 255] + kOnesIn[longer >> 8];
    if (length > 0) length = static_cast<int32_t>(bytes - std::exchange(bytesBefore, bytes));
  }
  return std::string_view(bytes_.data(), bytesBefore);
}

std::string_view JoinedText::toUtf8(size_t unitCount, std::span<int32_t> lengths) {
  std::span<const char16_t> units(units_.data() + 1, unitCount);
  char* out = bytes_.data();
  if (kernels().narrowAscii(units.data(), unitCount, out)) return {out, unitCount};
  if (const std::optional<std::string_view> text = byVectors(unitCount, lengths)) return *text;
  for (int32_t& length : lengths) {
    if (length <= 0) continue;
    const auto own = units.first(std::min<size_t>(length, units.size()));
    units = units.subspan(own.size());
    const bool isAscii = kernels().narrowAscii(own.data(), own.size(), out);
    length = static_cast<int32_t>(isAscii ? own.size() : utf16ToUtf8(own, out) - out);
    out += length;
  }
  return {bytes_.data(), out};
}

namespace {

// Hashes strings until another kind of entry comes, and returns how many. A loop of its own keeps
// all of its state in registers.
template <class Hash>
size_t hashStrings(const Hash& hash, std::span<const int32_t> entries, std::string_view& text,
                   uint64_t* slots) {
  std::string_view rest = text;
  size_t i = 0;
  for (; i < entries.size() && entries[i] >= 0; ++i) slots[i] = hash(takeText(rest, entries[i]));
  text = rest;
  return i;
}

}  // namespace

void hashBatch(const Hasher& hasher, std::span<const int32_t> entries, std::string_view text,
               std::string_view bytes, uint64_t* slots) {
  hasher.withFunction([&](const auto& hash) {
    for (size_t i = 0; i < entries.size();) {
      const int32_t entry = entries[i];
      if (entry >= 0) {
        i += hashStrings(hash, entries.subspan(i), text, slots + i);
        continue;
      }
      if (entry <= kBytesEntry) {
        slots[i] = hasher.ofBytes(takeText(bytes, kBytesEntry - entry));
      } else if (entry != kHashEntry) {
        const uint64_t word = entry == kWordEntry ? slots[i] : wordOfNumber(std::bit_cast<double>(slots[i]));
        slots[i] = hash({reinterpret_cast<const char*>(&word), sizeof word});
      }
      ++i;
    }
  });
}

}  // namespace nuniq

#include "core/batch.h"

#include "core/error.h"
#include "core/utf8.h"
#include "kernels/kernels.h"

namespace nuniq {

char16_t* JoinedText::reserve(size_t length) {
  if (units_.size() <= length) {
    bytes_.resize(3 * length + 1);
    units_.resize(length + 1);
  }
  return units_.data();
}

void JoinedText::start(size_t length) {
  length_ = length;
  position_ = 0;
  written_ = 0;
  ascii_ = kernels().narrowAscii(units_.data(), length, bytes_.data());
}

std::string_view JoinedText::convertNext(size_t length) {
  if (length > length_ - position_) throw Error(ErrorCode::InvalidValue, "a batch overruns its text");
  const char16_t* units = units_.data() + position_;
  char* const out = bytes_.data() + written_;
  const size_t size =
      kernels().narrowAscii(units, length, out) ? length : utf16ToUtf8({units, length}, out) - out;
  position_ += length;
  written_ += size;
  return {out, size};
}

void hashBatch(const Hasher& hasher, std::span<const int32_t> entries, JoinedText& text, Bytes bytes,
               uint64_t* slots) {
  for (size_t i = 0; i < entries.size(); ++i) {
    const int32_t entry = entries[i];
    if (entry >= 0) {
      slots[i] = hasher.ofBytes(text.next(entry));
    } else if (entry == kNumberEntry) {
      slots[i] = hasher.ofWord(wordOfNumber(std::bit_cast<double>(slots[i])));
    } else if (entry == kWordEntry) {
      slots[i] = hasher.ofWord(slots[i]);
    } else if (entry != kHashEntry) {
      const auto length = static_cast<size_t>(kBytesEntry - entry);
      if (length > bytes.size()) throw Error(ErrorCode::InvalidValue, "a batch overruns its bytes");
      slots[i] = hasher.ofBytes(asText(bytes.first(length)));
      bytes = bytes.subspan(length);
    }
  }
}

}  // namespace nuniq

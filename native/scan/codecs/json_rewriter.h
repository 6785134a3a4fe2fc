#pragma once

#include "kernels/kernels.h"
#include "scan/codecs/stream_decoder.h"

namespace nuniq {

// Turns JSON into other JSON, going only by its brackets and commas. Whether it is valid is for its reader to
// say.
class JsonRewriter : public StreamDecoder {
 public:
  std::optional<Damage> decodeSome(Bytes& in, MutableBytes& out) final {
    for (;;) {
      pour(ready_, out);
      if (out.empty() || (in.empty() && !damage_)) return std::nullopt;
      if (damage_) return damage_;
      text_.clear();
      const size_t length = std::min(in.size(), kWindow);
      const BracketIndex index = kernels().indexBrackets(in.data(), length, strings_, marks_.data());
      rewrite(asText(in.first(index.length)), {marks_.data(), index.count});
      in = in.subspan(index.length);
      if (index.length < length && !damage_) {
        strings_.isInside = !breaksString(static_cast<char>(in[0]));
        in = in.subspan(1);
      }
      ready_ = {reinterpret_cast<const uint8_t*>(text_.data()), text_.size()};
    }
  }

 protected:
  static constexpr bool opens(char mark) { return mark == '{' || mark == '['; }

  // These add to `text_`. The marks are those of `indexBrackets`.
  virtual void rewrite(std::string_view text, std::span<const uint16_t> marks) = 0;
  // Takes a control byte that lies inside a string, and says whether the string ends there.
  virtual bool breaksString(char control) = 0;

  std::string text_;
  std::optional<Damage> damage_;

 private:
  static constexpr size_t kWindow = size_t{16} << 10;

  JsonStrings strings_;
  std::array<uint16_t, kWindow + kKernelSlack> marks_;
  Bytes ready_;
};

}  // namespace nuniq

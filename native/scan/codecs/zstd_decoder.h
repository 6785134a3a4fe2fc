#pragma once

#include "scan/codecs/stream_decoder.h"

struct ZSTD_DCtx_s;

namespace nuniq {

// libzstd's, for whole blocks or for a stream of any number of frames.
class ZstdDecoder final : public StreamDecoder {
 public:
  ZstdDecoder();

  bool decodeAll(Bytes in, MutableBytes out);
  std::optional<Damage> decodeSome(Bytes& in, MutableBytes& out) override;
  std::optional<Damage> end() const override;

 private:
  std::unique_ptr<ZSTD_DCtx_s, size_t (*)(ZSTD_DCtx_s*)> context_;
  bool isInFrame_ = false;
};

}  // namespace nuniq

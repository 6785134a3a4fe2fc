#pragma once

#include "scan/codecs/inflater.h"
#include "scan/codecs/stream_decoder.h"

namespace nuniq {

// The data of one member of a zip file, held to the size and checksum that the directory gives.
class ZipDecoder final : public StreamDecoder {
 public:
  explicit ZipDecoder(const Decoding& decoding)
      : isStored_(decoding.compression == Compression::ZipStored),
        wantedCrc_(decoding.crc),
        wantedSize_(decoding.size) {}

  std::optional<Damage> decodeSome(Bytes& in, MutableBytes& out) override;
  std::optional<Damage> end() const override;

 private:
  bool isStored_;
  uint32_t wantedCrc_;
  uint64_t wantedSize_;
  uint32_t crc_ = 0;
  uint64_t size_ = 0;
  BitInput input_;
  Inflater inflater_;
  bool isInflated_ = false;
  Bytes ready_;
  const char* fault_ = nullptr;
};

}  // namespace nuniq

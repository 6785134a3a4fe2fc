#include "scan/codecs/stream_decoder.h"

#include "base/error.h"
#include "scan/codecs/gzip_decoder.h"
#include "scan/codecs/json_splitter.h"
#include "scan/codecs/wrapper_cutter.h"
#include "scan/codecs/zip_decoder.h"
#include "scan/codecs/zstd_decoder.h"

namespace nuniq {

namespace {

class Chain final : public StreamDecoder {
 public:
  Chain(std::unique_ptr<StreamDecoder> first, std::unique_ptr<StreamDecoder> second)
      : first_(std::move(first)), second_(std::move(second)) {}

  std::optional<Damage> decodeSome(Bytes& in, MutableBytes& out) override {
    for (;;) {
      if (std::optional<Damage> damage = second_->decodeSome(between_, out); damage || out.empty())
        return damage;
      if (damage_) return damage_;
      MutableBytes room = buffer_;
      damage_ = first_->decodeSome(in, room);
      between_ = Bytes(buffer_).first(buffer_.size() - room.size());
      if (between_.empty()) return damage_;
    }
  }

  std::optional<Damage> end() const override {
    const std::optional<Damage> damage = first_->end();
    return damage ? damage : second_->end();
  }

 private:
  std::unique_ptr<StreamDecoder> first_;
  std::unique_ptr<StreamDecoder> second_;
  std::array<uint8_t, size_t{64} << 10> buffer_;
  Bytes between_;
  std::optional<Damage> damage_;
};

std::unique_ptr<StreamDecoder> decompressorFor(const Decoding& decoding) {
  if (decoding.compression == Compression::None) return nullptr;
  if (decoding.compression == Compression::Gzip) return std::make_unique<GzipDecoder>();
  if (decoding.compression == Compression::Zstd) return std::make_unique<ZstdDecoder>();
  return std::make_unique<ZipDecoder>(decoding);
}

}  // namespace

std::unique_ptr<StreamDecoder> StreamDecoder::of(const Decoding& decoding) {
  std::unique_ptr<StreamDecoder> all = decompressorFor(decoding);
  const auto add = [&all](std::unique_ptr<StreamDecoder> next) {
    all = all ? std::make_unique<Chain>(std::move(all), std::move(next)) : std::move(next);
  };
  if (decoding.splitsJson) add(std::make_unique<JsonSplitter>());
  if (decoding.wrapper) add(std::make_unique<WrapperCutter>(*decoding.wrapper));
  if (!all) throw Error(ErrorCode::InvalidOption, "there is nothing to decode");
  return all;
}

}  // namespace nuniq

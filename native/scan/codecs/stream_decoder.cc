#include "scan/codecs/stream_decoder.h"

#include "scan/codecs/gzip_decoder.h"
#include "scan/codecs/zstd_decoder.h"

namespace nuniq {

std::unique_ptr<StreamDecoder> StreamDecoder::of(Compression compression) {
  if (compression == Compression::Gzip) return std::make_unique<GzipDecoder>();
  return std::make_unique<ZstdDecoder>();
}

}  // namespace nuniq

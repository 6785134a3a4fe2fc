#include "scan/codecs/stream_decoder.h"

#include "scan/codecs/gzip_decoder.h"
#include "scan/codecs/zip_decoder.h"
#include "scan/codecs/zstd_decoder.h"

namespace nuniq {

std::unique_ptr<StreamDecoder> StreamDecoder::of(const Decoding& decoding) {
  if (decoding.compression == Compression::Gzip) return std::make_unique<GzipDecoder>();
  if (decoding.compression == Compression::Zstd) return std::make_unique<ZstdDecoder>();
  return std::make_unique<ZipDecoder>(decoding);
}

}  // namespace nuniq

#pragma once

#include "scan/codecs/gzip_decoder.h"
#include "scan/codecs/zstd_decoder.h"
#include "scan/parquet/footer.h"

namespace nuniq::parquet {

// The host decodes Brotli. This is as the functions of codecs.h.
using HostDecoder = std::function<bool(Bytes in, MutableBytes out)>;

// Memory that is neither zeroed nor shrunk, with room past its end for a wide load.
class Scratch {
 public:
  static constexpr size_t kSlack = 32;

  // What it held is lost.
  MutableBytes take(size_t size) {
    if (size > capacity_ || !bytes_) {
      bytes_.reset();
      capacity_ = size + size / 4;
      bytes_.reset(new uint8_t[capacity_ + kSlack]);
    }
    return {bytes_.get(), size};
  }

 private:
  std::unique_ptr<uint8_t[]> bytes_;
  size_t capacity_ = 0;
};

// What all of a lane's columns read their pages with.
struct Storage {
  ReadAt read;
  uint64_t end = 0;  // of the pages
  HostDecoder decodeOnHost;
  std::optional<GzipDecoder> gzip;
  std::optional<ZstdDecoder> zstd;
};

struct Page {
  bool isDictionary = false;
  uint64_t count = 0;  // of values, nulls included
  uint64_t encoding = 0;
  Bytes repetitions;
  Bytes definitions;
  Bytes values;
};

// A chunk's pages, checked and decompressed. Each lasts until the next, and has Scratch's slack after it.
class Pages {
 public:
  void open(const Leaf& leaf, const Chunk& chunk, Storage& storage);
  // Only its header is read. `load` gives it its levels and values, if they are wanted.
  Page next();
  void load(Page& page);

 private:
  struct Header {
    uint64_t type = 0;
    uint64_t plainBytes = 0;
    uint64_t storedBytes = 0;
    std::optional<uint32_t> checksum;
    // The fields of its type's own header, by their ids.
    std::array<uint64_t, 7> own{};
    bool isCompressed = true;
  };

  Header readHeader();
  // At least this many bytes from the position on.
  Bytes ahead(size_t least);
  Bytes decompressed(Bytes stored, size_t size);

  const Leaf* leaf_ = nullptr;
  Storage* storage_ = nullptr;
  uint64_t codec_ = 0;
  Header header_;
  uint64_t position_ = 0;   // of its body
  uint64_t likelyEnd_ = 0;  // some writers' sizes leave out the dictionary's header
  Bytes held_;              // from the position on
  Scratch stored_;
  Scratch plain_;
};

}  // namespace nuniq::parquet

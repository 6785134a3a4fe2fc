#include "scan/parquet/pages.h"

#include <algorithm>

#include "base/limits.h"
#include "kernels/kernels.h"
#include "scan/codecs/codecs.h"

namespace nuniq::parquet {

namespace {

enum : uint8_t { kData, kIndex, kDictionaryPage, kDataV2 };
enum : uint8_t { kUncompressed, kSnappy, kGzip, kLzo, kBrotli, kLz4, kZstd, kLz4Raw };

constexpr uint64_t kRunLengths = 3;
// So that small pages do not cost a read each.
constexpr size_t kReadAhead = size_t{32} << 10;
constexpr size_t kMaxHeaderBytes = size_t{64} << 20;

Bytes takeLevels(Bytes& rest, uint64_t encoding) {
  if (encoding != kRunLengths)
    throw Error(ErrorCode::Input, "it has its levels in an obsolete encoding, which nuniq does not read");
  const auto length = load<uint32_t>(takeBytes(rest, sizeof(uint32_t)).data());
  return takeBytes(rest, length);
}

}  // namespace

void Pages::open(const Leaf& leaf, const Chunk& chunk, Storage& storage) {
  leaf_ = &leaf;
  storage_ = &storage;
  codec_ = chunk.codec;
  position_ = chunk.start;
  likelyEnd_ = chunk.start + chunk.bytes;
  held_ = {};
  header_ = {};
}

Bytes Pages::ahead(size_t least) {
  if (held_.size() >= least) return held_;
  require(position_ >= 4 && position_ <= storage_->end && least <= storage_->end - position_,
          "a page lies outside the file");
  const uint64_t likely = std::min(likelyEnd_, storage_->end);
  const MutableBytes room = stored_.take(
      std::clamp<uint64_t>(likely > position_ ? likely - position_ : 0, least, least + kReadAhead));
  storage_->read(position_, room);
  return held_ = room;
}

Pages::Header Pages::readHeader() {
  for (size_t least = 1;;) {
    Thrift thrift(ahead(least));
    Header header;
    const auto readOwn = [&](uint64_t id) {
      if (header.type == kDataV2 && id == 7) header.isCompressed = thrift.flag();
      if (id > 0 && id <= (header.type == kData ? 4U : (header.type == kDataV2 ? 6U : 2U)))
        header.own[id] = thrift.size();
    };
    try {
      thrift.fields([&](uint64_t id) {
        if (id == 1) header.type = thrift.size();
        if (id == 2) header.plainBytes = thrift.size();
        if (id == 3) header.storedBytes = thrift.size();
        if (id == 4) header.checksum = static_cast<uint32_t>(thrift.integer());
        if (id == 5 || id == 7 || id == 8) thrift.fields(readOwn);
      });
    } catch (const Damaged&) {
      // Nothing says how long a header is, and its statistics may be long.
      least = std::min<uint64_t>(4 * held_.size(), storage_->end - position_);
      if (least <= held_.size() || least > kMaxHeaderBytes) throw;
      continue;
    }
    position_ += held_.size() - thrift.rest().size();
    held_ = thrift.rest();
    if (std::max(header.plainBytes, header.storedBytes) > kMaxPageBytes)
      throw Error(ErrorCode::Limit, "it has a page of more than 512 MiB");
    return header;
  }
}

Bytes Pages::decompressed(Bytes stored, size_t size) {
  if (codec_ == kUncompressed || size == 0) {
    require(size == 0 || size == stored.size(), "a page's two sizes differ");
    return stored.first(size);
  }
  if (codec_ == kLzo || codec_ > kLz4Raw)
    throw Error(ErrorCode::Input, "it is compressed with LZO or an unknown codec, which nuniq does not read");
  const MutableBytes out = plain_.take(size);
  bool isGood = false;
  if (codec_ == kSnappy) {
    isGood = decodeSnappy(stored, out);
  } else if (codec_ == kZstd) {
    isGood = (storage_->zstd ? *storage_->zstd : storage_->zstd.emplace()).decodeAll(stored, out);
  } else if (codec_ == kGzip) {
    isGood = (storage_->gzip ? *storage_->gzip : storage_->gzip.emplace()).decodeAll(stored, out);
  } else if (codec_ == kBrotli) {
    isGood = storage_->decodeOnHost(stored, out);
  } else {
    // Writers disagreed about whether the older LZ4 has Hadoop's framing.
    isGood = (codec_ == kLz4 && decodeHadoopLz4(stored, out)) || decodeLz4(stored, out);
  }
  require(isGood, "a page cannot be decompressed");
  return out;
}

Page Pages::next() {
  do {
    held_ = held_.subspan(std::min<uint64_t>(held_.size(), header_.storedBytes));
    position_ += header_.storedBytes;
    header_ = readHeader();
    require(header_.type <= kDataV2, "a page is of no known type");
  } while (header_.type == kIndex);
  return {header_.type == kDictionaryPage, header_.own[1], header_.own[header_.type == kDataV2 ? 4 : 2]};
}

void Pages::load(Page& page) {
  const auto& [type, plainBytes, storedBytes, checksum, own, isCompressed] = header_;
  Bytes body = ahead(storedBytes).first(storedBytes);
  require(!checksum || *checksum == kernels().codecs->crc32(0, body), "a page's checksum is wrong");
  if (type == kDataV2) {
    page.repetitions = takeBytes(body, own[6]);
    page.definitions = takeBytes(body, own[5]);
    require(own[5] + own[6] <= plainBytes, "a page is shorter than its levels");
    page.values = isCompressed ? decompressed(body, plainBytes - own[5] - own[6]) : body;
    return;
  }
  page.values = decompressed(body, plainBytes);
  if (type == kData && leaf_->isList) page.repetitions = takeLevels(page.values, own[4]);
  if (type == kData && leaf_->maxDefinition > 0) page.definitions = takeLevels(page.values, own[3]);
}

}  // namespace nuniq::parquet

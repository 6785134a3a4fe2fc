#include "scan/parquet/footer.h"

#include <algorithm>

#include "base/limits.h"

namespace nuniq::parquet {

namespace {

constexpr uint64_t kMaxGroupRows = uint64_t{1} << 32;
constexpr size_t kMaxRowGroups = size_t{1} << 20;

void readStatistics(Thrift& thrift, const Leaf& leaf, Chunk& chunk) {
  // Old writers compared all types as signed, and some got floats and long decimals wrong.
  const bool isInteger = leaf.physical == Physical::Int32 || leaf.physical == Physical::Int64;
  const bool isSigned = isInteger && leaf.kind != Kind::Unsigned;
  const bool isOrdered =
      isSigned || (leaf.hasTypeOrder && (isInteger || leaf.kind == Kind::Text || leaf.kind == Kind::Boolean));
  thrift.fields([&](uint64_t id) {
    if (id == 3) chunk.nullCount = thrift.integer();
    if ((id == 1 && isSigned) || (id == 5 && isOrdered)) chunk.high = thrift.binary();
    if ((id == 2 && isSigned) || (id == 6 && isOrdered)) chunk.low = thrift.binary();
  });
}

Chunk readChunk(Thrift& thrift, const Leaf& leaf) {
  Chunk chunk;
  thrift.fields([&](uint64_t id) {
    if (id == 1)
      require(leaf.physical == static_cast<Physical>(thrift.size()), "its type is not the schema's");
    if (id == 4) chunk.codec = thrift.size();
    if (id == 5) chunk.valueCount = thrift.size();
    if (id == 7) chunk.bytes = thrift.size();
    if (id == 12) readStatistics(thrift, leaf, chunk);
    if (id != 9 && id != 11) return;
    // Of the first data page and of the dictionary. Zero stands for none.
    const uint64_t offset = thrift.size();
    if (offset != 0 && (chunk.start == 0 || offset < chunk.start)) chunk.start = offset;
  });
  return chunk;
}

ReadAt readerOfTail(Bytes tail, uint64_t fileBytes) {
  return [=](uint64_t offset, MutableBytes into) {
    require(fileBytes - offset <= tail.size(), "it was not fetched whole");
    std::copy_n(tail.last(fileBytes - offset).begin(), into.size(), into.begin());
  };
}

}  // namespace

uint64_t tailBytesOf(Bytes tail, uint64_t fileBytes) {
  if (tail.size() < 8 || fileBytes < 12 || asText(tail.last(4)) != "PAR1") return 0;
  const uint64_t length = load<uint32_t>(tail.last(8).data());
  return length <= std::min<uint64_t>(fileBytes - 12, kMaxPageBytes) ? length + 8 : 0;
}

Footer::Footer(Bytes tail, uint64_t fileBytes) : Footer(readerOfTail(tail, fileBytes), fileBytes) {}

Footer::Footer(const ReadAt& read, uint64_t fileBytes) {
  std::array<uint8_t, 8> tail{};
  if (fileBytes >= 12) read(fileBytes - tail.size(), tail);
  const std::string_view magic = asText(tail).substr(4);
  if (magic == "PARE")
    throw Error(ErrorCode::Input, "is an encrypted Parquet file, which nuniq does not read");
  if (magic != "PAR1")
    throw Error(ErrorCode::Input,
                "does not end as a Parquet file does; it is cut off, or still being written");
  const auto length = load<uint32_t>(tail.data());
  try {
    require(length <= fileBytes - 12, "it is longer than the file");
    if (length > kMaxPageBytes) throw Error(ErrorCode::Limit, "the Parquet footer is longer than 512 MiB");
    start_ = fileBytes - tail.size() - length;
    bytes_.resize(length);
    read(start_, bytes_);
    parse();
  } catch (const Damaged& damaged) {
    throw Error(ErrorCode::Input, std::string("the Parquet footer is damaged: ") + damaged.why);
  }
}

void Footer::parse() {
  Thrift thrift(bytes_);
  size_t ordered = 0;
  bool hasRowGroups = false;
  thrift.fields([&](uint64_t id) {
    if (id == 2) {
      require(rowGroups_.empty(), "the schema comes after the row groups");
      leaves_ = readSchema(thrift);
    }
    if (id == 4) thrift.items([&] { readRowGroup(thrift); });
    hasRowGroups = hasRowGroups || id == 4;
    if (id != 7) return;
    thrift.items([&] {
      if (ordered < leaves_.size()) leaves_[ordered++].hasTypeOrder = thrift.choice() == 1;
    });
  });
  require(hasRowGroups, "it has no list of row groups");
}

void Footer::readRowGroup(Thrift& thrift) {
  RowGroup group{UINT64_MAX, 0, bytes_.size() - thrift.rest().size()};
  size_t column = 0;
  const auto noteChunk = [&] {
    require(column < leaves_.size(), "a row group has more columns than the schema");
    Leaf& leaf = leaves_[column++];
    thrift.fields([&](uint64_t id) {
      if (id == 1 && !thrift.binary().empty()) leaf.unread = "kept in another file";
      if (id == 3)
        thrift.fields(
            [&](uint64_t inner) { group.bytes += inner == 7 ? std::min(thrift.size(), start_) : 0; });
      if (id == 8) leaf.unread = "encrypted";
    });
  };
  thrift.fields([&](uint64_t id) {
    if (id == 1) thrift.items(noteChunk);
    if (id == 3) group.rows = thrift.size();
  });
  require(column == leaves_.size() && group.rows != UINT64_MAX,
          "a row group lacks columns, or its number of rows");
  if (group.rows > kMaxGroupRows || rowGroups_.size() == kMaxRowGroups)
    throw Error(ErrorCode::Limit, "there are more than 2^32 rows in a row group, or 2^20 row groups");
  rowGroups_.push_back(group);
}

std::vector<Chunk> Footer::chunksOf(size_t rowGroup, const std::vector<bool>& isWanted) const {
  Thrift thrift(bytes().subspan(rowGroups_[rowGroup].entry));
  std::vector<Chunk> chunks(leaves_.size());
  size_t column = 0;
  const auto readIfWanted = [&] {
    thrift.fields([&](uint64_t id) {
      if (id == 3 && isWanted[column]) chunks[column] = readChunk(thrift, leaves_[column]);
    });
    ++column;
  };
  thrift.fields([&](uint64_t id) {
    if (id == 1) thrift.items(readIfWanted);
  });
  return chunks;
}

}  // namespace nuniq::parquet

#pragma once

#include <functional>
#include <optional>

#include "scan/parquet/schema.h"

namespace nuniq::parquet {

// Fills the memory from an offset in a file, or throws.
using ReadAt = std::function<void(uint64_t, MutableBytes)>;

// One column's part of a row group.
struct Chunk {
  uint64_t codec = 0;
  uint64_t valueCount = 0;
  uint64_t start = 0;
  uint64_t bytes = 0;
  std::optional<uint64_t> nullCount;
  // Bounds that its values lie within, in an order that can be trusted.
  std::optional<Bytes> low;
  std::optional<Bytes> high;
};

// How many of a file's last bytes hold its footer, going by the last 8. Zero if those are not Parquet's, or
// are wrong.
uint64_t tailBytesOf(Bytes tail, uint64_t fileBytes);

// It keeps its bytes, and reads a row group's entry only when asked, because a large file has millions of
// chunks.
class Footer {
 public:
  struct RowGroup {
    uint64_t rows;
    uint64_t bytes;
    size_t entry;  // where in the footer
  };

  Footer(const ReadAt& read, uint64_t fileBytes);
  // From as many of a file's last bytes as `tailBytesOf` asks for, or more.
  Footer(Bytes tail, uint64_t fileBytes);

  const std::vector<Leaf>& leaves() const { return leaves_; }
  const std::vector<RowGroup>& rowGroups() const { return rowGroups_; }
  // By leaf. Only those that are wanted are filled in.
  std::vector<Chunk> chunksOf(size_t rowGroup, const std::vector<bool>& isWanted) const;

  // Pages lie before this offset, and the footer's bytes start there.
  uint64_t start() const { return start_; }
  Bytes bytes() const { return bytes_; }

 private:
  void parse();
  void readRowGroup(Thrift& thrift);

  uint64_t start_ = 0;
  std::vector<uint8_t> bytes_;
  std::vector<Leaf> leaves_;
  std::vector<RowGroup> rowGroups_;
};

}  // namespace nuniq::parquet

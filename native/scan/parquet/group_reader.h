#pragma once

#include <atomic>

#include "scan/parquet/element_rows.h"
#include "scan/parquet/list_reader.h"
#include "scan/rows/column_ids.h"
#include "scan/rows/rows.h"

namespace nuniq::parquet {

struct Span {
  uint64_t start;
  uint64_t end;
};

// Where the chunks lie that reading a row group takes: none if it is ruled out, or its entry is damaged.
std::vector<Span> chunksNeeded(const Footer& footer, size_t rowGroup, const ReadingPlan& plan,
                               const Query& query, ColumnIds& ids);

// One lane's reader of row groups. It outlives a file, and its memory with it.
class GroupReader {
 public:
  GroupReader(const Query& query, ColumnIds& ids, Rows& rows, HostDecoder decodeOnHost,
              const std::atomic<bool>& isStopped)
      : query_(&query),
        ids_(&ids),
        rows_(&rows),
        isStopped_(&isStopped),
        storage_{.decodeOnHost = std::move(decodeOnHost)} {}

  Report read(const Footer& footer, size_t rowGroup, const ReadingPlan& plan, ReadAt readAt);

 private:
  struct Wanted {
    ColumnIndex index;
    const Leaf* leaf;
    const Chunk* chunk;
    bool isOnlyTime;  // the question never needs its text
    bool isOfElements;
  };

  struct Readers final : ColumnSource {
    void fetch(Column& column, std::span<const uint16_t> rows) override;

    GroupReader* group = nullptr;
    const Leaf* leaf = nullptr;
    size_t unfetched = 0;  // of the block in hand
    ChunkReader chunk;
    ListReader list;
  };

  // Says where in the file anything went wrong.
  template <class Read>
  void explaining(const Read& read) const;
  void readGroup(const Footer& footer, size_t rowGroup, const ReadingPlan& plan);
  Readers& open(const Wanted& wanted, size_t slot, uint64_t rowCount);
  void readAlone(const Wanted& wanted, uint64_t rowCount);
  void readTogether(uint64_t rowCount, bool unnests);
  void fill(const Wanted& wanted, Readers& readers, size_t count, Column& column);
  void checkRunning() const;

  const Query* query_;
  ColumnIds* ids_;
  Rows* rows_;
  const std::atomic<bool>* isStopped_;
  Storage storage_;
  std::vector<Wanted> wanted_;
  std::vector<std::unique_ptr<Readers>> readers_;
  ElementRows elements_;
  size_t rowGroup_ = 0;
  const Leaf* blamed_ = nullptr;
};

}  // namespace nuniq::parquet

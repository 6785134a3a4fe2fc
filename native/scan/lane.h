#pragma once

#include "scan/host.h"
#include "scan/input.h"
#include "scan/parquet/group_reader.h"
#include "scan/query/asker.h"
#include "scan/query/tally.h"

namespace nuniq {

// What one of a scan's threads works with.
class Lane {
 public:
  Lane(size_t number, const Query& query, Totals& totals, Host& host, const std::atomic<bool>& isStopped)
      : number_(number),
        host_(&host),
        ids_(&totals.ids()),
        tally_(query, totals),
        asker_(query, tally_, std::bind_front(&Host::findZone, &host)),
        rows_(query, &asker_),
        groups_(query, *ids_, rows_, std::bind_front(&Host::decode, &host), isStopped) {}

  // Whatever goes wrong is in the report.
  Report read(Input& input, Block& block);
  void finish() { tally_.finish(); }

 private:
  parquet::ReadAt pagesOf(Input& input, const Block& block) const;

  size_t number_;
  Host* host_;
  ColumnIds* ids_;
  Tally tally_;
  Asker asker_;
  Rows rows_;
  parquet::GroupReader groups_;
  std::string spill_;
};

}  // namespace nuniq

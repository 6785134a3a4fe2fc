#pragma once

#include "scan/codecs/stream_decoder.h"
#include "scan/file.h"
#include "scan/parquet/footer.h"
#include "scan/rows/plan.h"

namespace nuniq {

// A file that the host has planned, whose plan then serves for others like it.
struct Model {
  // Where the rows of such another lie: bytes, or row groups.
  struct Match {
    uint64_t start = 0;
    uint64_t end = 0;
    std::shared_ptr<const parquet::Footer> footer;
    uint64_t otherBytes = 0;
  };

  // Nothing if the host might plan this file in any other way, or it is not of this size.
  std::optional<Match> match(const File& file, uint64_t size) const;

  ReadingPlan plan;
  Decoding decoding;
  std::string header;               // the text before the rows
  std::vector<std::string> absent;  // texts that would change the plan if they came near the start
  std::shared_ptr<const parquet::Footer> footer;
};

}  // namespace nuniq

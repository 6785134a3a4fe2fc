#pragma once

#include <condition_variable>
#include <mutex>
#include <string>

#include "scan/block.h"
#include "scan/rows/plan.h"

namespace nuniq {

// Turns an input's blocks into chunks of whole records. Each lane leaves its block's unfinished record for
// the next block's lane. It can nearly always tell where that starts by itself, so lanes seldom wait.
class Seams {
 public:
  struct Chunk {
    std::string_view text;  // in the block's buffer, or in `spill`
    uint64_t offset = 0;
    std::string heading;  // in a headed log, the last one in the chunks before
  };

  explicit Seams(Dialect dialect) : dialect_(std::move(dialect)) {}

  // Blocks must be started in order, and each be joined or abandoned. Nothing follows an abandoned one.
  std::optional<Chunk> join(const Block& block, std::string& spill);
  void abandon(uint64_t block);

 private:
  struct Rest {
    std::string text;
    size_t nextTry = 0;  // a long record is searched again only when it has doubled
  };

  std::optional<Chunk> cut(const Block& block, std::string& spill);
  // False if an earlier block was abandoned.
  bool passHeading(uint64_t block, Chunk& chunk);
  void leave(uint64_t block, Rest rest);
  std::optional<Rest> takeBefore(uint64_t block);

  Dialect dialect_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::unordered_map<uint64_t, Rest> rests_;  // by the block that they are for
  std::unordered_map<uint64_t, std::string> headings_;
  uint64_t abandoned_ = UINT64_MAX;
};

}  // namespace nuniq

#pragma once

#include <atomic>
#include <map>
#include <mutex>

#include "base/page_allocator.h"
#include "map/sketch_map.h"
#include "scan/rows/plan.h"

namespace nuniq {

// One column's sketch for each key, shared by all lanes. Keys are split by their tags, so each exists
// once, lanes seldom want the same partition, and nothing has to be merged at the end.
class Groups {
 public:
  static constexpr size_t kPartitions = 16;
  static constexpr size_t partitionOf(uint32_t tag) { return tag >> 28; }

  Groups(const Query& query, const Parameters& parameters) : query_(&query), parameters_(parameters) {}

  const Parameters& parameters() const { return parameters_; }

  // All entries are of this partition. `dense` is as for SketchMap::insert.
  void insert(size_t partition, std::span<const SketchMap::KeyedToken> entries, std::vector<uint32_t>* dense);
  // Of a stored sketch, whose tokens are in order.
  void merge(std::string_view key, const SketchView& sketch);
  // After the last merge.
  void finish();

  // Once the lanes have stopped: the size of one map of all keys, and that map, in zeroed memory of that
  // size.
  uint64_t mapBytes() const { return SketchMap::bytesFor(maps()); }
  void moveInto(MutableBytes memory);

 private:
  struct Partition {
    Partition(const Parameters& parameters, uint64_t salt)
        : map(SketchMap::create(parameters, salt, allocator)) {}

    PageAllocator allocator;
    SketchMap map;
    // Large sparse sketches wait here, in order. Most keys that get one end up dense, and so never need a
    // table.
    std::map<std::string, std::vector<Token>, std::less<>> waiting;
  };

  struct Guarded {
    std::mutex mutex;
    std::unique_ptr<Partition> partition;
  };

  template <class Change>
  void change(size_t partition, const Change& apply);
  std::vector<const SketchMap*> maps() const;

  const Query* query_;
  Parameters parameters_;
  std::array<Guarded, kPartitions> partitions_;
  std::atomic<uint64_t> keyCount_ = 0;
  std::atomic<uint64_t> liveBytes_ = 0;
};

}  // namespace nuniq

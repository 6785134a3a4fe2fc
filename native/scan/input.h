#pragma once

#include <deque>
#include <map>

#include "scan/model.h"
#include "scan/piped_text.h"
#include "scan/seams.h"
#include "scan/stored_text.h"
#include "scan/text/reader.h"

namespace nuniq {

// Bytes of a file that lanes read for themselves.
struct FileRange {
  std::string path;
  uint64_t start = 0;
  uint64_t end = 0;
  bool endsFile = true;
  // What the plan was made from. If the file starts otherwise, another has taken its place.
  std::string firstBytes;
  // With any, `start` is in its text, and `storedFrom` and `end` are in the file.
  Decoding decoding;
  uint64_t storedFrom = 0;
  // Then `start` and `end` are of row groups.
  std::shared_ptr<const parquet::Footer> footer;
  // Then the path is of no use.
  std::shared_ptr<const File> unpacked;
  // Then only the path and the end are known, and a lane first finds whether the file is like this one.
  std::shared_ptr<const Model> model;
  // Then nothing else is known.
  std::shared_ptr<PipedText> pipe;
  // Then there is a footer and no path, and the host feeds the row groups.
  bool isFed = false;
};

struct InputResult {
  size_t input = 0;
  Report report;
  Sightings sightings;  // each column once, in the order met
  bool hasGrown = false;
  std::optional<Damage> damage;
  bool isUnlike = false;  // its model, and so was not read
};

// One input of a scan: its blocks, and their reports. The host feeds it if it has no file.
class Input {
 public:
  Input(size_t number, ReadingPlan plan, std::optional<FileRange> file, size_t blockBytes, size_t lanes);

  size_t number() const { return number_; }
  const ReadingPlan& plan() const { return plan_; }
  bool isFile() const { return range_.has_value(); }

  const parquet::Footer* footer() const { return range_ ? range_->footer.get() : nullptr; }
  // Whether one lane at a time makes its blocks, which are then queued like those of a fed input.
  bool isSerial() const { return range_ && (!range_->decoding.isNone() || range_->pipe); }
  bool isFedGroups() const { return range_ && range_->isFed; }
  bool isQueued() const { return !isFile() || isSerial() || isFedGroups(); }

  // For lanes at work, with no lock. A failure goes into the block.
  const File& file();
  void load(Block& block) noexcept;
  std::optional<Model::Match> compare() noexcept;
  Seams& seams() { return seams_; }
  Reader& readerOf(size_t lane, ColumnIds& ids);

  // For the one who feeds it, with no lock.
  Block filling;

  // The rest are under the scan's lock.
  void queue(Block block);
  size_t queuedBlocks() const { return queued_.size(); }
  bool needsComparing() const { return range_ && range_->model; }
  bool hasBlock() const {
    return !isStopped_ && !isAllTaken_ && !needsComparing() && (!isQueued() || !queued_.empty());
  }
  bool needsLoading() const {
    return (isSerial() || needsComparing()) && !isStopped_ && !isLoading_ && !isAllLoaded_;
  }
  bool hasWork() const { return hasBlock() || needsLoading(); }
  void startLoading() { isLoading_ = true; }
  void endLoading(Block block);
  void endComparing(const std::optional<Model::Match>& match);
  Block take();
  void settle(uint64_t block, Report report);
  uint64_t settledBlocks() const { return settled_; }
  // No more blocks are taken.
  void stop();
  bool isStopped() const { return isStopped_; }
  bool isDone() const { return settled_ == taken_ && !isLoading_ && (isStopped_ || isAllTaken_); }
  InputResult result() const;

 private:
  void loadOrThrow(Block& block);

  size_t number_;
  ReadingPlan plan_;
  std::optional<FileRange> range_;
  size_t blockBytes_;
  Seams seams_;
  std::vector<std::unique_ptr<Reader>> readers_;  // by lane

  std::mutex opening_;
  std::unique_ptr<File> file_;
  bool hasGrown_ = false;
  bool isUnlike_ = false;
  std::unique_ptr<StoredText> stored_;

  std::deque<Block> queued_;
  uint64_t taken_ = 0;
  uint64_t settled_ = 0;
  bool isAllTaken_ = false;
  bool isLoading_ = false;
  bool isAllLoaded_ = false;
  std::atomic<bool> isStopped_ = false;
  Report report_;
  std::map<uint64_t, Report> early_;  // of blocks that were done before an earlier one
};

}  // namespace nuniq

#pragma once

#include <chrono>
#include <functional>
#include <thread>

#include "scan/lane.h"

namespace nuniq {

// Lanes, each a thread of its own, that take blocks from any number of inputs until the scan ends.
// The results are the same, to the byte, however the blocks were cut and dealt.
// All of its methods are for one thread at a time.
class Scan {
 public:
  struct Pace {
    size_t lanes = 1;
    size_t blockBytes = size_t{256} << 10;  // small enough to stay in the cache between reading and parsing
    bool reportsProgress = false;
  };

  struct Progress {
    uint64_t fileBytes = 0;  // that lanes have read for themselves
    uint64_t rows = 0;
  };

  // So many of an input's fed row groups have been read, and their memory is free.
  struct GroupsRead {
    size_t input;
    uint64_t count;
  };

  struct News {
    std::vector<GroupsRead> groupsRead;
    std::vector<InputResult> results;
    std::vector<Progress> progress;
    uint64_t fileBytes = 0;
    Host::Requests requests;
  };

  // Lanes call `wake` when there is news, or a fed input has room again.
  Scan(Query query, Pace pace, std::function<void()> wake);
  Scan(const Scan&) = delete;
  Scan& operator=(const Scan&) = delete;
  ~Scan() { join(); }

  // Numbers give the inputs' order: a failure stops its own input and all later ones.
  void add(size_t input, ReadingPlan plan, std::optional<FileRange> file);
  // These take the bytes of an input that has no file. `feed` returns false if the input has stopped.
  bool feed(size_t input, std::string_view bytes);
  bool hasRoom(size_t input);
  void end(size_t input, Ending ending);
  // The same for row groups, in their order. `chunksNeeded` says what to fetch for one.
  std::vector<parquet::Span> chunksNeeded(size_t input, size_t rowGroup);
  bool feedGroups(size_t input, size_t count, const std::shared_ptr<const Fetched>& fetched);
  News takeNews();
  Host& host() { return host_; }

  // Lanes end after the block in hand.
  void stop();
  void join();

  // Once all inputs are done.
  void finish();
  Totals& totals() { return totals_; }
  const Query& query() const { return query_; }

 private:
  struct Worker {
    std::unique_ptr<Lane> lane;
    std::thread thread;
  };

  void run(Lane& lane);
  std::shared_ptr<Input> find(size_t input);
  void submit(Input& input, Ending ending);

  // Under the lock.
  BlockBuffer spareBuffer();
  void callLane();
  void startLoading(Input& input);
  void compare(Input& input, std::unique_lock<std::mutex>& lock);
  void loadAhead(Input& input, std::unique_lock<std::mutex>& lock);
  void settle(Input& input, Block block, Report report);
  void retireDoneInputs();

  Query query_;
  Pace pace_;
  std::function<void()> wake_;
  Totals totals_;
  Host host_;

  std::mutex mutex_;
  std::condition_variable hasWork_;
  std::vector<Worker> lanes_;
  size_t idleLanes_ = 0;
  std::atomic<bool> isStopped_ = false;
  size_t firstFailed_ = SIZE_MAX;
  std::map<size_t, std::shared_ptr<Input>> inputs_;
  std::vector<BlockBuffer> spareBuffers_;
  News news_;
  Progress progress_;
  uint64_t unreportedBytes_ = 0;
  std::chrono::steady_clock::time_point nextProgress_;
  bool isFeederWaiting_ = false;
};

}  // namespace nuniq

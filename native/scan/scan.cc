#include "scan/scan.h"

namespace nuniq {

namespace {

// A fed input holds this many blocks, and asks for more once half are gone.
constexpr size_t kMaxQueuedBlocks = 8;
// A lane that decodes gets this far ahead of those that it has woken.
constexpr size_t kMaxDecodedBlocks = 4;
constexpr uint64_t kProgressBytes = 2 << 20;
// Waking the host costs as much as reading a block, so it gets progress in batches.
constexpr std::chrono::milliseconds kProgressInterval{10};

}  // namespace

Scan::Scan(Query query, Pace pace, std::function<void()> wake)
    : query_(std::move(query)), pace_(pace), wake_(std::move(wake)), totals_(query_), host_(wake_) {
  if (pace.lanes == 0 || pace.blockBytes == 0)
    throw Error(ErrorCode::InvalidOption, "a scan needs lanes and blocks");
}

void Scan::add(size_t input, ReadingPlan plan, std::optional<FileRange> file) {
  const std::shared_ptr added =
      std::make_unique<Input>(input, std::move(plan), std::move(file), pace_.blockBytes, pace_.lanes);
  const std::lock_guard lock(mutex_);
  inputs_.emplace(input, added);
  if (isStopped_ || firstFailed_ < input) added->stop();
  retireDoneInputs();
  if (added->hasWork()) callLane();
}

std::shared_ptr<Input> Scan::find(size_t input) {
  const std::lock_guard lock(mutex_);
  const auto found = inputs_.find(input);
  return found == inputs_.end() || found->second->isStopped() ? nullptr : found->second;
}

bool Scan::feed(size_t input, std::string_view bytes) {
  const std::shared_ptr<Input> fed = find(input);
  while (fed && !bytes.empty()) {
    Block& block = fed->filling;
    if (!block.buffer.exists()) {
      const std::lock_guard lock(mutex_);
      block.buffer = spareBuffer();
    }
    const size_t length = bytes.copy(block.buffer.room().data() + block.size, pace_.blockBytes - block.size);
    bytes.remove_prefix(length);
    if ((block.size += length) == pace_.blockBytes) submit(*fed, Ending::More);
  }
  return fed != nullptr;
}

bool Scan::hasRoom(size_t input) {
  const std::shared_ptr<Input> fed = find(input);
  const std::lock_guard lock(mutex_);
  if (!fed || fed->queuedBlocks() < kMaxQueuedBlocks) return true;
  isFeederWaiting_ = true;
  return false;
}

void Scan::end(size_t input, Ending ending) {
  if (const std::shared_ptr<Input> fed = find(input)) submit(*fed, ending);
}

std::vector<parquet::Span> Scan::chunksNeeded(size_t input, size_t rowGroup) {
  const std::shared_ptr<Input> fed = find(input);
  if (!fed) return {};
  if (!fed->isFedGroups() || rowGroup >= fed->footer()->rowGroups().size())
    throw Error(ErrorCode::InvalidValue, "not a row group that is fed");
  return parquet::chunksNeeded(*fed->footer(), rowGroup, fed->plan(), query_, totals_.ids());
}

bool Scan::feedGroups(size_t input, size_t count, const std::shared_ptr<const Fetched>& fetched) {
  const std::shared_ptr<Input> fed = find(input);
  if (!fed) return false;
  const std::lock_guard lock(mutex_);
  for (; count > 0; --count) fed->queue({.fetched = fetched});
  callLane();
  return true;
}

void Scan::submit(Input& input, Ending ending) {
  Block block = std::exchange(input.filling, {});
  block.ending = ending;
  const std::lock_guard lock(mutex_);
  // Even an empty last block needs room, for the rest of the one before.
  if (!block.buffer.exists()) block.buffer = spareBuffer();
  input.queue(std::move(block));
  callLane();
}

Scan::News Scan::takeNews() {
  const std::lock_guard lock(mutex_);
  news_.fileBytes = progress_.fileBytes;
  news_.requests = host_.takeRequests();
  return std::exchange(news_, {});
}

BlockBuffer Scan::spareBuffer() {
  if (spareBuffers_.empty()) return BlockBuffer(pace_.blockBytes);
  BlockBuffer buffer = std::move(spareBuffers_.back());
  spareBuffers_.pop_back();
  return buffer;
}

// Lanes start as they are needed, so that a small scan costs one thread.
void Scan::callLane() {
  if (idleLanes_ > 0 || lanes_.size() == pace_.lanes || isStopped_) return hasWork_.notify_one();
  try {
    lanes_.reserve(pace_.lanes);
    auto lane = std::make_unique<Lane>(lanes_.size(), query_, totals_, host_, isStopped_);
    std::thread thread([this, &own = *lane] { run(own); });
    lanes_.push_back({std::move(lane), std::move(thread)});
  } catch (const std::exception&) {
    // Those that run can do the work.
    if (lanes_.empty())
      throw Error(ErrorCode::Limit, "the system has no thread or memory to spare for a scan");
    pace_.lanes = lanes_.size();
  }
}

void Scan::startLoading(Input& input) {
  input.startLoading();
  if (std::any_of(inputs_.begin(), inputs_.end(), [](const auto& entry) { return entry.second->hasWork(); }))
    callLane();
}

void Scan::compare(Input& input, std::unique_lock<std::mutex>& lock) {
  startLoading(input);
  lock.unlock();
  const std::optional<Model::Match> match = input.compare();
  lock.lock();
  input.endComparing(match);
  if (match) progress_.fileBytes += match->otherBytes;
}

// While other lanes are idle, this one keeps decoding and leaves the parsing to them.
void Scan::loadAhead(Input& input, std::unique_lock<std::mutex>& lock) {
  do {
    startLoading(input);
    Block block;
    if (!spareBuffers_.empty()) block.buffer = spareBuffer();
    lock.unlock();
    input.load(block);
    lock.lock();
    input.endLoading(std::move(block));
  } while (idleLanes_ > 0 && input.needsLoading() && input.queuedBlocks() < kMaxDecodedBlocks);
}

void Scan::run(Lane& lane) {
  std::unique_lock lock(mutex_);
  const auto withWork = [this] {
    return std::find_if(inputs_.begin(), inputs_.end(),
                        [](const auto& entry) { return entry.second->hasWork(); });
  };
  while (!isStopped_) {
    const auto found = withWork();
    if (found == inputs_.end()) {
      ++idleLanes_;
      hasWork_.wait(lock);
      --idleLanes_;
      continue;
    }
    const std::shared_ptr<Input> input = found->second;
    if (input->needsComparing()) compare(*input, lock);
    if (!input->hasBlock() && input->needsLoading()) loadAhead(*input, lock);
    if (!input->hasBlock()) {
      retireDoneInputs();
      continue;
    }
    Block block = input->take();
    if (withWork() != inputs_.end()) callLane();
    if (!input->isFile() && input->queuedBlocks() <= kMaxQueuedBlocks / 2 &&
        std::exchange(isFeederWaiting_, false))
      wake_();
    if (!block.buffer.exists() && !spareBuffers_.empty()) block.buffer = spareBuffer();
    lock.unlock();
    Report report = lane.read(*input, block);
    lock.lock();
    settle(*input, std::move(block), std::move(report));
  }
}

void Scan::settle(Input& input, Block block, Report report) {
  if (!input.plan().isProbe) {
    progress_.rows += report.rows;
    progress_.fileBytes += block.storedBytes;
  }
  if (pace_.reportsProgress &&
      (unreportedBytes_ += std::max<uint64_t>(block.size, block.storedBytes)) >= kProgressBytes) {
    unreportedBytes_ = 0;
    news_.progress.push_back(progress_);
    if (const auto now = std::chrono::steady_clock::now(); !input.isFile() || now >= nextProgress_) {
      nextProgress_ = now + kProgressInterval;
      wake_();
    }
  }
  if (report.failure) {
    firstFailed_ = std::min(firstFailed_, input.number());
    for (auto later = inputs_.lower_bound(firstFailed_); later != inputs_.end(); ++later)
      later->second->stop();
  }
  if (block.buffer.exists()) spareBuffers_.push_back(std::move(block.buffer));
  input.settle(block.number, std::move(report));
  if (input.isFedGroups()) {
    news_.groupsRead.push_back({input.number(), input.settledBlocks()});
    wake_();
  }
  retireDoneInputs();
}

void Scan::retireDoneInputs() {
  const size_t before = news_.results.size();
  std::erase_if(inputs_, [this](const auto& entry) {
    if (entry.second->isDone()) news_.results.push_back(entry.second->result());
    return entry.second->isDone();
  });
  if (news_.results.size() > before) wake_();
}

void Scan::stop() {
  const std::lock_guard lock(mutex_);
  isStopped_ = true;
  for (const auto& [number, input] : inputs_) input->stop();
  host_.stop();
  hasWork_.notify_all();
}

void Scan::join() {
  stop();
  for (Worker& worker : lanes_) {
    if (worker.thread.joinable()) worker.thread.join();
  }
}

void Scan::finish() {
  join();
  for (; !lanes_.empty(); lanes_.pop_back()) lanes_.back().lane->finish();
  for (ColumnIndex column = 0; column < totals_.ids().all().size(); ++column) {
    if (Groups* const groups = totals_.of(column).groups.get()) groups->finish();
  }
}

}  // namespace nuniq

#pragma once

#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

#include "base/bytes.h"
#include "scan/question/zone.h"

namespace nuniq {

// What lanes have the host do, while they wait. The host gets copies, so it may outlive them.
class Host {
 public:
  struct PageRequest {
    uint64_t id;
    std::vector<uint8_t> bytes;
    size_t size;
  };

  struct ZoneRequest {
    uint64_t id;
    std::string name;
    int64_t from;
    int64_t to;
  };

  struct ReadRequest {
    uint64_t id;
    size_t input;
    uint64_t offset;
    size_t size;
  };

  struct Requests {
    std::vector<PageRequest> pages;
    std::vector<ReadRequest> reads;
    std::vector<ZoneRequest> zones;
  };

  explicit Host(std::function<void()> wake) : wake_(std::move(wake)) {}

  bool decode(Bytes in, MutableBytes out) {
    std::unique_lock lock(mutex_);
    requests_.pages.push_back({nextId_, {in.begin(), in.end()}, out.size()});
    return await({.out = out}, lock).isGood;
  }

  bool read(size_t input, uint64_t offset, MutableBytes out) {
    std::unique_lock lock(mutex_);
    requests_.reads.push_back({nextId_, input, offset, out.size()});
    return await({.out = out}, lock).isGood;
  }

  std::optional<Zone> findZone(std::string_view name, int64_t from, int64_t to) {
    std::unique_lock lock(mutex_);
    requests_.zones.push_back({nextId_, std::string(name), from, to});
    return await({}, lock).zone;
  }

  Requests takeRequests() {
    const std::lock_guard lock(mutex_);
    return std::exchange(requests_, {});
  }

  // With no bytes if they could not be decoded, or read.
  void answerBytes(uint64_t id, Bytes bytes) {
    answer(id, [&](Waiting& waiting) {
      waiting.isGood = bytes.size() == waiting.out.size();
      if (waiting.isGood) std::copy(bytes.begin(), bytes.end(), waiting.out.begin());
    });
  }

  void answerZone(uint64_t id, std::optional<Zone> zone) {
    answer(id, [&](Waiting& waiting) { waiting.zone = std::move(zone); });
  }

  void stop() {
    const std::lock_guard lock(mutex_);
    isStopped_ = true;
    answered_.notify_all();
  }

 private:
  struct Waiting {
    MutableBytes out;
    bool isAnswered = false;
    bool isGood = false;
    std::optional<Zone> zone;
  };

  Waiting await(Waiting blank, std::unique_lock<std::mutex>& lock) {
    const auto waiting = waiting_.emplace(nextId_++, std::move(blank)).first;
    wake_();
    answered_.wait(lock, [&] { return isStopped_ || waiting->second.isAnswered; });
    return std::move(waiting_.extract(waiting).mapped());
  }

  template <class Fill>
  void answer(uint64_t id, const Fill& fill) {
    const std::lock_guard lock(mutex_);
    const auto found = waiting_.find(id);
    if (found == waiting_.end()) return;
    fill(found->second);
    found->second.isAnswered = true;
    answered_.notify_all();
  }

  std::function<void()> wake_;
  std::mutex mutex_;
  std::condition_variable answered_;
  uint64_t nextId_ = 0;
  Requests requests_;
  std::map<uint64_t, Waiting> waiting_;
  bool isStopped_ = false;
};

}  // namespace nuniq

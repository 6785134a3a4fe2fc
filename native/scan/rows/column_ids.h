#pragma once

#include <mutex>
#include <string>
#include <unordered_map>

#include "scan/rows/row_block.h"

namespace nuniq {

// Numbers the columns of a scan as inputs and lanes come upon them.
class ColumnIds {
 public:
  ColumnIndex indexOf(const std::string& id) {
    const std::lock_guard lock(mutex_);
    const auto [entry, isNew] = indices_.try_emplace(id, static_cast<ColumnIndex>(ids_.size()));
    if (isNew) ids_.push_back(id);
    return entry->second;
  }

  std::string idOf(ColumnIndex index) {
    const std::lock_guard lock(mutex_);
    return ids_.at(index);
  }

  // By index. Only once the lanes have stopped.
  const std::vector<std::string>& all() const { return ids_; }

 private:
  std::mutex mutex_;
  std::unordered_map<std::string, ColumnIndex> indices_;
  std::vector<std::string> ids_;
};

}  // namespace nuniq

#pragma once

#include "scan/text/json_paths.h"

namespace nuniq {

// Makes rows of a record of NDJSON that has just been read: one, or one for each element of an array. Paths
// that go through arrays, or into strings that hold JSON, are followed here.
class JsonRows {
 public:
  JsonRows(const ReadingPlan& plan, JsonPaths& paths);

  // Before a chunk's records.
  void use(Rows& rows);
  // `start` is that of its line.
  void add(const char* start, bool allAscii) {
    start_ = start;
    allAscii_ = allAscii;
    const size_t ownNodes = paths_->entered().size();
    const auto isLacking = [this](const DeepPath& path) { return !paths_->hasValue(*path.node); };
    if (isPlain_ && std::none_of(deep_.begin(), deep_.end(), isLacking)) [[likely]]
      return paths_->commitRow(start, allAscii, *rows_, ownNodes);
    addAny(ownNodes);
  }

 private:
  using Node = JsonPaths::Node;

  // A path, and those of its starts whose values might hold the rest of it.
  struct DeepPath {
    Node* node;
    std::vector<Node*> holders;  // the longest first
    size_t textAt;
  };

  struct Level {
    Node* array;
    bool isNamed;  // in a column's path, which then means the element
  };

  struct Kept {
    Node* node;
    uint64_t position;
    RawValue value;
    std::vector<RawValue> elements;
  };

  void addDeepPath(const WantedColumn& column);
  void addAny(size_t ownNodes);
  void addRows(size_t level, std::span<const Kept> around, size_t ownNodes);
  // False if the row is bad, and has been refused.
  bool follow(const DeepPath& path);
  void refuse(std::string_view text, const Node& node);
  void unnest(size_t level);
  std::vector<Kept> keep(const Node& array) const;

  JsonPaths* paths_;
  std::vector<DeepPath> deep_;
  std::vector<Level> levels_;
  std::vector<const Node*> needed_;  // of the record around an element
  bool isPlain_ = true;              // no path goes through an array
  Rows* rows_ = nullptr;
  std::optional<Digger> digger_;
  const char* start_ = nullptr;
  bool allAscii_ = true;
};

}  // namespace nuniq

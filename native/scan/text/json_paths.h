#pragma once

#include <deque>
#include <unordered_map>

#include "base/bytes.h"
#include "scan/text/reader.h"

namespace nuniq {

// The dotted paths of an NDJSON scan, as a graph that a reader follows key by key.
class JsonPaths {
 public:
  struct Node;

  struct Edge {
    std::string key;
    Node* node;
  };

  struct Node {
    // By the two bytes before a key's closing quote, which are enough to turn most away.
    bool mayHaveKey(const char* quote) const { return (endings >> endingOf(quote - 2) & 1) != 0; }
    static uint32_t endingOf(const char* two) { return load<uint16_t>(two) * 0x9e3779b1U >> 26; }

    uint64_t endings = 0;
    std::string_view path;
    std::vector<Edge> edges;
    size_t expectedEdge = 0;            // keys tend to come in the same order on every line
    std::vector<uint32_t> edgeSlots;    // a hash table of 1 + positions in `edges`, once there are many
    std::optional<ColumnIndex> column;  // if all fields are counted
    bool isWanted = false;              // named as a column
    bool isKey = false;
    uint64_t firstSeen = 0;

    // On the line being read.
    uint64_t row = 0;
    uint64_t position = 0;
    std::optional<RawValue> value;
    std::vector<RawValue>* elements = nullptr;  // all of its values, if its path goes through arrays
  };

  JsonPaths(const ReadingPlan& plan, ColumnIds& ids);

  Node& root() { return root_; }
  // The node of a path, after those of each start of it that ends at a dot.
  std::vector<Node*> require(std::string_view path);
  // The row that is committed next is bad for want of this node's value, unless a filter excludes it.
  void markUnreadable(const Node& node, const Error& error) { unreadable_.emplace_back(&node, error); }
  // Those that the row has, in their order.
  const std::vector<Node*>& entered() const { return entered_; }
  bool hasEntered(const Node& node) const { return node.row == row_; }
  bool hasValue(const Node& node) const { return hasEntered(node) && node.value; }
  void addSightings(Sightings& all) const;

  // Null if nothing under this key is wanted.
  Node* follow(Node& parent, std::string_view key) {
    if (!discovers_ && parent.edgeSlots.empty()) {
      for (const Edge& edge : parent.edges) {
        if (isSameText(edge.key, key)) return edge.node;
      }
      return nullptr;
    }
    const size_t expected = parent.expectedEdge < parent.edges.size() ? parent.expectedEdge : 0;
    if (parent.edges.empty() || !isSameText(parent.edges[expected].key, key)) return search(parent, key);
    parent.expectedEdge = expected + 1;
    return parent.edges[expected].node;
  }

  void startRow() {
    ++row_;
    entered_.clear();
  }
  // Notes that the node's key stands at this position of the file, on the current line.
  void enter(Node& node, uint64_t position) {
    if (node.row == row_) [[unlikely]] {
      forgetBelow(node);
    } else {
      entered_.push_back(&node);
    }
    node.row = row_;
    node.position = position;
    node.value.reset();
  }
  // Where all fields are counted, only the first `ownNodes` that were entered are columns.
  void commitRow(const char* start, bool allAscii, Rows& rows, size_t ownNodes);

 private:
  struct Wanted {
    Node* node;
    ColumnIndex column;
    const std::string* id;
  };

  static constexpr size_t kMaxSearchedEdges = 8;

  Node* search(Node& parent, std::string_view key);
  void addValues(Rows& rows, size_t ownNodes);
  void rejectUnreadable(Rows& rows);
  void addElements(RowBlock& block);
  Node& link(Node& parent, std::string_view key);
  void forgetBelow(const Node& node);

  ColumnIds* ids_;
  bool discovers_;
  Node root_;
  std::unordered_map<std::string, Node> nodes_;
  size_t pathBytes_ = 0;
  std::vector<Wanted> wanted_;
  std::vector<Wanted> lists_;
  std::deque<std::vector<RawValue>> elements_;
  bool isBlockLong_ = false;
  std::vector<std::pair<Node*, const std::string*>> watched_;
  std::vector<std::pair<const Node*, Error>> unreadable_;
  std::vector<Node*> entered_;
  uint64_t row_ = 0;
};

}  // namespace nuniq

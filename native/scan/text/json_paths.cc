#include "scan/text/json_paths.h"

#include "base/xxh3.h"

namespace nuniq {

namespace {

// The slot of the edge with this key, or the free one where it belongs.
uint32_t& slotFor(JsonPaths::Node& node, std::string_view key) {
  for (size_t position = xxh3(key, 0);; ++position) {
    uint32_t& slot = node.edgeSlots[position & (node.edgeSlots.size() - 1)];
    if (slot == 0 || isSameText(node.edges[slot - 1].key, key)) return slot;
  }
}

// The ids that a plan makes for itself start with one line feed, and no key may be taken for one of them.
std::string idOf(std::string_view path) {
  return std::string(path.starts_with('\n') ? 1 : 0, '\n').append(path);
}

}  // namespace

JsonPaths::JsonPaths(const ReadingPlan& plan, ColumnIds& ids) : ids_(&ids), discovers_(plan.findsColumns) {
  if (discovers_) root_.endings = UINT64_MAX;
  for (const WantedColumn& column : plan.columns) {
    wanted_.push_back({&require(column.path), ids.indexOf(column.id), &column.id});
    Node& node = *wanted_.back().node;
    node.isWanted = true;
    node.isKey = node.isKey || column.isKey;
  }
  for (const WantedColumn& column : plan.watched) watched_.emplace_back(&require(column.path), &column.id);
}

JsonPaths::Node* JsonPaths::search(Node& parent, std::string_view key) {
  size_t after = parent.edgeSlots.empty() ? parent.edges.size() : slotFor(parent, key);
  while (parent.edgeSlots.empty() && after > 0 && !isSameText(parent.edges[after - 1].key, key)) --after;
  if (after == 0) return discovers_ ? &link(parent, key) : nullptr;
  parent.expectedEdge = after;
  return parent.edges[after - 1].node;
}

JsonPaths::Node& JsonPaths::link(Node& parent, std::string_view key) {
  const std::string path = (&parent == &root_ ? "" : std::string(parent.path) + '.') + std::string(key);
  pathBytes_ += path.size();
  checkFieldNames(nodes_.size() + (nodes_.contains(path) ? 0 : 1), pathBytes_);
  auto& [storedPath, node] = *nodes_.try_emplace(path).first;
  node.path = storedPath;
  if (discovers_) node.endings = UINT64_MAX;
  const std::string ending = '"' + std::string(key.substr(key.size() - std::min<size_t>(key.size(), 2)));
  const char* const two = ending.data() + ending.size() - std::min<size_t>(ending.size(), 2);
  // In another encoding, a letter that is not ASCII ends otherwise.
  const bool isPlain = !key.empty() && (load<uint16_t>(two) & 0x8080) == 0;
  parent.endings |= isPlain ? uint64_t{1} << Node::endingOf(two) : UINT64_MAX;
  parent.edges.push_back({std::string(key), &node});
  const size_t count = parent.edges.size();
  if (count <= kMaxSearchedEdges) return node;
  const bool isFull = 2 * count > parent.edgeSlots.size();
  if (isFull) parent.edgeSlots.assign(std::bit_ceil(4 * count), 0);
  for (size_t i = isFull ? 0 : count - 1; i < count; ++i)
    slotFor(parent, parent.edges[i].key) = static_cast<uint32_t>(i + 1);
  return node;
}

// A dot may separate two keys or be part of one, so every way to split the path leads to its node.
JsonPaths::Node& JsonPaths::require(const std::string& path) {
  std::vector<std::pair<Node*, size_t>> parents = {{&root_, 0}};
  for (size_t end = 0;; ++end) {
    end = std::min(path.find('.', end), path.size());
    Node* node = nullptr;
    for (const auto& [parent, start] : parents) {
      const std::string_view key = std::string_view(path).substr(start, end - start);
      node = follow(*parent, key);
      if (node == nullptr) node = &link(*parent, key);
    }
    if (end == path.size() && node != nullptr) return *node;
    parents.emplace_back(node, end + 1);
  }
}

// A repeated key replaces all that the earlier one held, as in JSON.parse.
void JsonPaths::forgetBelow(const Node& node) {
  for (const Edge& edge : node.edges) {
    Node& child = *edge.node;
    if (child.row != row_ || child.position == 0) continue;
    child.value.reset();
    child.position = 0;
    forgetBelow(child);
  }
}

inline void JsonPaths::addValues(Rows& rows) {
  RowBlock& block = rows.block();
  const auto valueOf = [this](const Node* node) {
    return node->row == row_ ? node->value.value_or(RawValue{}) : RawValue{};
  };
  for (const Wanted& wanted : wanted_) block.column(wanted.column).add(valueOf(wanted.node));
  if (!discovers_) return;
  for (Node* node : entered_) {
    if (!node->value || node->isKey) continue;
    if (!node->column) node->column = ids_->indexOf(idOf(node->path));
    Column& column = block.column(*node->column);
    column.add(*node->value);
    column.rows.push_back(static_cast<uint16_t>(block.rowCount));
  }
}

void JsonPaths::commitRow(const char* start, bool allAscii, Rows& rows) {
  const auto isNew = [](const Node* node) { return node->firstSeen == 0 && node->value; };
  // A column counts as met only in a good row, and a block of one row shows whether this is.
  const bool hasNew = std::any_of(entered_.begin(), entered_.end(), isNew);
  if (hasNew) rows.flush();
  const uint64_t before = rows.goodRows();
  addValues(rows);
  *rows.starts() = start;
  rows.endRows(1, allAscii);
  if (!hasNew) return;
  rows.flush();
  for (Node* node : entered_) {
    if (isNew(node) && rows.goodRows() > before) node->firstSeen = node->position;
  }
}

void JsonPaths::addSightings(Sightings& all) const {
  for (const Wanted& wanted : wanted_) {
    if (wanted.node->firstSeen != 0) all.push_back({*wanted.id, wanted.node->firstSeen});
  }
  for (const auto& [node, id] : watched_) {
    if (node->firstSeen != 0) all.push_back({*id, node->firstSeen});
  }
  for (const auto& [path, node] : nodes_) {
    if (node.column && node.firstSeen != 0) all.push_back({idOf(path), node.firstSeen});
  }
}

}  // namespace nuniq

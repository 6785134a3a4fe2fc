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
    Node& node = *require(column.path).back();
    (column.isOfElements ? lists_ : wanted_).push_back({&node, ids.indexOf(column.id), &column.id});
    if (column.isOfElements && node.elements == nullptr) node.elements = &elements_.emplace_back();
    node.isWanted = true;
    node.isKey = node.isKey || column.isKey;
  }
  for (const auto* columns : {&plan.watched, &plan.unnested}) {
    for (const WantedColumn& column : *columns)
      watched_.emplace_back(require(column.path).back(), &column.id);
  }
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
  parent.endings |= key.empty() ? UINT64_MAX : uint64_t{1} << Node::endingOf(two);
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
std::vector<JsonPaths::Node*> JsonPaths::require(std::string_view path) {
  std::vector<Node*> nodes;
  for (size_t end = 0; end <= path.size(); ++end) {
    end = std::min(path.find('.', end), path.size());
    const auto under = [&](Node& parent, size_t start) {
      const std::string_view key = path.substr(start, end - start);
      Node* const node = follow(parent, key);
      return node != nullptr ? node : &link(parent, key);
    };
    for (Node* parent : nodes) under(*parent, parent->path.size() + 1);
    nodes.push_back(under(root_, 0));
  }
  return nodes;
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

NUNIQ_NOINLINE void JsonPaths::addElements(RowBlock& block) {
  // Each element of one array may bring all of another.
  constexpr size_t kEnoughValues = size_t{1} << 16;
  for (const Wanted& list : lists_) {
    Column& column = block.column(list.column);
    if (!hasValue(*list.node)) list.node->elements->assign(1, {});
    for (const RawValue& value : *list.node->elements) column.add(value);
    column.rows.resize(column.size(), static_cast<uint16_t>(block.rowCount));
    isBlockLong_ = isBlockLong_ || column.size() > kEnoughValues;
  }
}

inline void JsonPaths::addValues(Rows& rows, size_t ownNodes) {
  RowBlock& block = rows.block();
  const auto valueOf = [this](const Node* node) {
    return node->row == row_ ? node->value.value_or(RawValue{}) : RawValue{};
  };
  for (const Wanted& wanted : wanted_) block.column(wanted.column).add(valueOf(wanted.node));
  if (!lists_.empty()) addElements(block);
  if (!discovers_) return;
  for (Node* node : std::span(entered_).first(ownNodes)) {
    if (!node->value || node->isKey) continue;
    if (!node->column) node->column = ids_->indexOf(idOf(node->path));
    Column& column = block.column(*node->column);
    column.add(*node->value);
    column.rows.push_back(static_cast<uint16_t>(block.rowCount));
  }
}

void JsonPaths::rejectUnreadable(Rows& rows) {
  const auto unreadable = std::exchange(unreadable_, {});
  for (const auto& [node, error] : unreadable) {
    for (const auto* columns : {&wanted_, &lists_}) {
      for (const Wanted& wanted : *columns) {
        if (wanted.node == node) rows.rejectNextRow(error, wanted.column);
      }
    }
  }
}

void JsonPaths::commitRow(const char* start, bool allAscii, Rows& rows, size_t ownNodes) {
  const auto isNew = [](const Node* node) { return node->firstSeen == 0 && node->value; };
  // A column counts as met only in a good row, and a block of one row shows whether this is.
  const bool hasNew = std::any_of(entered_.begin(), entered_.end(), isNew);
  if (hasNew) rows.flush();
  if (!unreadable_.empty()) [[unlikely]]
    rejectUnreadable(rows);
  const uint64_t before = rows.goodRows();
  addValues(rows, ownNodes);
  *rows.starts() = start;
  rows.endRows(1, allAscii);
  if (!hasNew && !isBlockLong_) return;
  isBlockLong_ = false;
  rows.flush();
  for (Node* node : entered_) {
    if (isNew(node) && rows.goodRows() > before) node->firstSeen = node->position;
  }
}

void JsonPaths::addSightings(Sightings& all) const {
  for (const auto* columns : {&wanted_, &lists_}) {
    for (const Wanted& wanted : *columns) {
      if (wanted.node->firstSeen != 0) all.push_back({*wanted.id, wanted.node->firstSeen});
    }
  }
  for (const auto& [node, id] : watched_) {
    if (node->firstSeen != 0) all.push_back({*id, node->firstSeen});
  }
  for (const auto& [path, node] : nodes_) {
    if (node.column && node.firstSeen != 0) all.push_back({idOf(path), node.firstSeen});
  }
}

}  // namespace nuniq

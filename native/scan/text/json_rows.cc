#include "scan/text/json_rows.h"

#include "scan/text/json_path_reader.h"

namespace nuniq {

JsonRows::JsonRows(const ReadingPlan& plan, JsonPaths& paths) : paths_(&paths) {
  for (const WantedColumn& column : plan.columns) addDeepPath(column);
  for (const WantedColumn& array : plan.unnested) {
    addDeepPath(array);
    const auto isUnder = [&](const WantedColumn& column) {
      return Digger::past('.' + column.path, array.path).has_value();
    };
    Node* const node = paths.require(array.path).back();
    node->isWanted = true;
    levels_.push_back({node, std::any_of(plan.columns.begin(), plan.columns.end(), isUnder)});
    isPlain_ = false;
  }
}

void JsonRows::addDeepPath(const WantedColumn& column) {
  const std::string_view path = column.path;
  const size_t array = column.isOfElements ? path.find("[]") : std::string_view::npos;
  Node* const node = paths_->require(path).back();
  std::vector<Node*> holders = paths_->require(path.substr(0, array));
  if (holders.back() == node) {
    holders.pop_back();
  } else {
    holders.back()->isWanted = true;
  }
  isPlain_ = isPlain_ && !column.isOfElements;
  if (std::find(needed_.begin(), needed_.end(), node) != needed_.end()) return;
  needed_.push_back(node);
  if (!holders.empty() || column.isOfElements)
    deep_.push_back({node, {holders.rbegin(), holders.rend()}, column.textAt});
}

void JsonRows::use(Rows& rows) {
  rows_ = &rows;
  digger_.emplace(rows.cleaner());
}

void JsonRows::refuse(std::string_view text, const Node& node) {
  rows_->badRow(Fault::Other, Digger::notJson(text, node.path).what());
}

bool JsonRows::follow(const DeepPath& path) {
  Node& node = *path.node;
  if (paths_->hasValue(node)) {
    if (node.elements != nullptr) node.elements->assign(1, *node.value);
    return true;
  }
  for (const Node* holder : path.holders) {
    if (!paths_->hasValue(*holder)) continue;
    const std::string_view rest = node.path.substr(holder->path.size());
    const bool isText = holder->value->spelling != Spelling::JsonTree;
    // The reader has already looked inside objects.
    if (!isText && rest[0] == '.') continue;
    std::string_view json = digger_->opened(*holder->value);
    rows_->cleaner().dropIfNull(json);
    if (isText && holder->path.size() != path.textAt && !Digger::suits(json, rest)) continue;
    if (!digger_->dig(json, rest)) {
      // A record that is unnested is bad as a whole.
      if (levels_.empty()) {
        paths_->markUnreadable(node, Digger::notJson(json, holder->path));
        return true;
      }
      refuse(json, *holder);
      return false;
    }
    if (digger_->hasMetNoArray()) rows_->note(Note::NotArray, start_);
    const std::span<const RawValue> found = digger_->found();
    if (found.empty()) continue;
    paths_->enter(node, holder->position);
    node.value = found.back();
    if (node.elements != nullptr) node.elements->assign(found.begin(), found.end());
    break;
  }
  return true;
}

void JsonRows::addAny(size_t ownNodes) {
  if (rows_->block().rowCount == 0) digger_->forget();
  addRows(0, {}, ownNodes);
}

void JsonRows::addRows(size_t level, std::span<const Kept> around, size_t ownNodes) {
  for (const DeepPath& path : deep_) {
    if (!follow(path)) return;
  }
  for (const auto& [node, position, value, elements] : around) {
    if (paths_->hasValue(*node)) continue;
    paths_->enter(*node, position);
    node->value = value;
    if (node->elements != nullptr) *node->elements = elements;
  }
  if (level == levels_.size()) return paths_->commitRow(start_, allAscii_, *rows_, ownNodes);
  unnest(level);
}

std::vector<JsonRows::Kept> JsonRows::keep(const Node& array) const {
  std::vector<Kept> kept;
  for (Node* node : paths_->entered()) {
    if (!node->value || node == &array || std::find(needed_.begin(), needed_.end(), node) == needed_.end())
      continue;
    kept.push_back({node, node->position, *node->value});
    if (node->elements != nullptr) kept.back().elements = *node->elements;
  }
  return kept;
}

void JsonRows::unnest(size_t level) {
  Node& array = *levels_[level].array;
  if (!paths_->hasValue(array)) return;
  if (array.firstSeen == 0) array.firstSeen = array.position;
  const RawValue whole = *array.value;
  std::string_view json = digger_->opened(whole);
  rows_->cleaner().dropIfNull(json);
  const bool isTree = whole.spelling == Spelling::JsonTree;
  const bool isJson = isTree || Digger::suits(json, "[]");
  if (json.empty()) return;
  if (!isTree && isJson && !digger_->dig(json, "")) return refuse(json, array);

  const std::vector<Kept> around = keep(array);
  const uint64_t position = array.position;
  JsonPathReader<true> reader(json, position, *paths_, rows_->cleaner(), allAscii_);
  const auto addElement = [&] {
    paths_->startRow();
    const bool isObject = isJson && reader.peekPastBlanks() == '{';
    const size_t start = reader.position();
    if (isObject) reader.readObject(paths_->root(), 1);
    const size_t ownNodes = isObject ? paths_->entered().size() : 1;
    if (!isObject || (levels_[level].isNamed && !paths_->hasEntered(array))) {
      paths_->enter(array, position);
      reader.moveTo(start);
      if (!isJson || !reader.readValue(&array, 0)) array.value = whole;
    }
    addRows(level + 1, around, ownNodes);
    return true;
  };
  if (isJson && reader.peekPastBlanks() == '[') {
    reader.readElements(addElement);
  } else {
    rows_->note(Note::NotArray, start_);
    addElement();
  }
}

}  // namespace nuniq

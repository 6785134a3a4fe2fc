#include "scan/rows/digger.h"

#include "base/utf8.h"

namespace nuniq {

namespace {

std::string_view pastBlanks(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
}

}  // namespace

std::optional<std::string_view> Digger::past(std::string_view path, std::string_view key) {
  if (path.size() <= key.size() || path[0] != '.' || !isSameText(path.substr(1, key.size()), key))
    return std::nullopt;
  path.remove_prefix(1 + key.size());
  return path.empty() || path[0] == '.' || path.starts_with("[]") ? std::optional(path) : std::nullopt;
}

bool Digger::suits(std::string_view text, std::string_view path) {
  text = pastBlanks(text);
  if (text.starts_with('[')) return path.starts_with("[]");
  return text.starts_with('{') && pastBlanks(text.substr(1)).starts_with('"');
}

Error Digger::notJson(std::string_view text, std::string_view name) {
  return {ErrorCode::Input, shown(text) + " in " + shown(name) + " is not JSON"};
}

std::string_view Digger::opened(RawValue string) {
  if (string.spelling != Spelling::JsonEscapes) return string.text;
  spare_.clear();
  unescapeAscii(string.text, spare_);
  return texts_.copy(spare_);
}

std::string_view Digger::textOfKey(RawValue key) {
  if (isUtf8(key.text) && key.spelling != Spelling::Plain) cleaner_->unspell(key.text, key.spelling);
  return key.text;
}

bool Digger::walkMembers(Cursor& cursor, std::string_view path, int depth) {
  const size_t first = found_.size();
  size_t lastRest = SIZE_MAX;
  return cursor.readMembers([&](RawValue key) {
    const std::optional<std::string_view> rest = past(path, textOfKey(key));
    if (!rest) return cursor.skipAny(depth);
    const size_t before = found_.size();
    if (!walk(cursor, *rest, depth)) return false;
    // Of a repeated key the last wins, as in JSON.parse. So does the last of "a.b", and "b" in "a".
    if (rest->size() == lastRest || found_.size() > before) {
      found_.erase(found_.begin() + static_cast<ptrdiff_t>(first),
                   found_.begin() + static_cast<ptrdiff_t>(before));
      lastRest = rest->size();
    }
    return true;
  });
}

bool Digger::walk(Cursor& cursor, std::string_view path, int depth) {
  if (path.empty()) return cursor.readAny(found_.emplace_back(), depth);
  const char first = cursor.peekPastBlanks();
  const bool wantsArray = path[0] == '[';
  if (first == '{' && !wantsArray) return walkMembers(cursor, path, Cursor::deeper(depth));
  if (first == '[' && wantsArray)
    return cursor.readElements([&] { return walk(cursor, path.substr(2), Cursor::deeper(depth)); });
  const size_t start = cursor.position();
  RawValue value;
  if (!cursor.readAny(value, depth)) return false;
  if (first == '"') {
    if (const std::string_view inside = opened(value); suits(inside, path))
      return walkWhole(inside, path, Cursor::deeper(depth));
  }
  if (!wantsArray || value.text.empty()) return true;
  hasMetNoArray_ = true;
  cursor.moveTo(start);
  return walk(cursor, path.substr(2), depth);
}

bool Digger::walkWhole(std::string_view json, std::string_view path, int depth) {
  Cursor cursor(json);
  const auto isAtEnd = [&] {
    return cursor.peekPastBlanks() == Cursor::kEnd && cursor.position() == json.size();
  };
  return isAtEnd() || (walk(cursor, path, depth) && isAtEnd());
}

bool Digger::dig(std::string_view json, std::string_view path) {
  found_.clear();
  hasMetNoArray_ = false;
  return walkWhole(json, path, 0);
}

bool Digger::digTexts(const Dig& dig, std::span<const std::string_view> values, std::string_view& blamed) {
  for (const std::string_view value : values) {
    std::string_view edited = blamed = value;
    if (cleaner_->hasNulls() && cleaner_->edits()) cleaner_->edit(edited);
    cleaner_->dropIfNull(edited);
    if (!edited.empty() && !walkWhole(value, dig.path, 0)) return false;
  }
  return true;
}

// The last of equal keys wins, as Parquet's specification has it, and a whole key wins over a part of the
// path.
bool Digger::digEntries(const Dig& dig, std::span<const std::string_view> keys,
                        std::span<const std::string_view> values, std::string_view& blamed) {
  std::optional<std::string_view> shortest;
  for (size_t i = 0; i < keys.size(); ++i) {
    const std::optional<std::string_view> rest = past(dig.path, keys[i]);
    if (!rest || (shortest && rest->size() > shortest->size()) || !(rest->empty() || suits(values[i], *rest)))
      continue;
    shortest = rest;
    blamed = values[i];
  }
  if (shortest && shortest->empty()) found_.push_back({blamed});
  return !shortest || shortest->empty() || walkWhole(blamed, *shortest, 0);
}

void Digger::showKeys(std::string_view json, Findings::Finding& keys) {
  Cursor cursor(json);
  if (cursor.peekPastBlanks() != '{') return;
  cursor.readMembers([&](RawValue key) {
    keys.show(textOfKey(key));
    return cursor.skipAny(1);
  });
}

void Digger::digColumn(const Dig& dig, RowBlock& block, size_t sampledRows, Outcome& outcome) {
  Column& column = block.columns.at(dig.column);
  Column* const keys = dig.keys ? &block.columns.at(*dig.keys) : nullptr;
  if (keys != nullptr && keys->rows != column.rows)
    throw Error(ErrorCode::Input,
                "the map " + shown(dig.name) + " is damaged: its keys and values do not pair up");
  for (const auto& [position, spelling] : column.spelt) cleaner_->unspell(column.texts()[position], spelling);
  const bool givesList = isList(dig.path) || (keys == nullptr && !column.rows.empty());
  Findings::Finding& reached = outcome.findings->of(Topic::Reached, dig.column);
  dug_.clear();
  for (size_t row = 0, end = 0; row < block.rowCount; ++row) {
    const size_t first = end;
    while (end < column.size() && column.rowOf(end) == row) ++end;
    const auto values = column.texts().subspan(first, end - first);
    const auto names = keys == nullptr ? values : keys->texts().subspan(first, end - first);
    found_.clear();
    hasMetNoArray_ = false;
    std::string_view blamed;
    if (!(keys == nullptr ? digTexts(dig, values, blamed) : digEntries(dig, names, values, blamed))) {
      found_.clear();
      outcome.rejections.push_back({row, notJson(blamed, dig.name), Fault::Other, true, dig.column});
    }
    for (size_t i = 0; row < sampledRows && found_.empty() && i < names.size(); ++i)
      keys == nullptr ? showKeys(names[i], reached) : reached.show(names[i]);
    if (hasMetNoArray_) outcome.notArrays.push_back(static_cast<uint16_t>(row));
    reached.count += found_.size();
    if (found_.empty()) found_.emplace_back();
    for (const RawValue& value : found_) dug_.add(value);
    if (givesList) dug_.rows.resize(dug_.size(), static_cast<uint16_t>(row));
  }
  std::swap(column, dug_);
}

}  // namespace nuniq

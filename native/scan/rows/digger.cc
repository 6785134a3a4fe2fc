#include "scan/rows/digger.h"
#include "base/utf8.h"

#include "base/utf8.h"
namespace nuniq {
#include "base/utf8.h"

#include "base/utf8.h"
namespace {
#include "base/utf8.h"

#include "base/utf8.h"
std::string_view pastBlanks(std::string_view text) {
#include "base/utf8.h"
  return text.substr(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
}  // namespace
#include "base/utf8.h"

#include "base/utf8.h"
std::optional<std::string_view> Digger::past(std::string_view path, std::string_view key) {
#include "base/utf8.h"
  if (path.size() <= key.size() || path[0] != '.' || !isSameText(path.substr(1, key.size()), key))
#include "base/utf8.h"
    return std::nullopt;
#include "base/utf8.h"
  path.remove_prefix(1 + key.size());
#include "base/utf8.h"
  return path.empty() || path[0] == '.' || path.starts_with("[]") ? std::optional(path) : std::nullopt;
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
bool Digger::suits(std::string_view text, std::string_view path) {
#include "base/utf8.h"
  text = pastBlanks(text);
#include "base/utf8.h"
  if (text.starts_with('[')) return path.starts_with("[]");
#include "base/utf8.h"
  return text.starts_with('{') && pastBlanks(text.substr(1)).starts_with('"');
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
Error Digger::notJson(std::string_view text, std::string_view name) {
#include "base/utf8.h"
  return {ErrorCode::Input, shown(text) + " in " + shown(name) + " is not JSON"};
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
std::string_view Digger::opened(RawValue string) {
#include "base/utf8.h"
  if (string.spelling != Spelling::JsonEscapes) return string.text;
#include "base/utf8.h"
  spare_.clear();
#include "base/utf8.h"
  unescapeAscii(string.text, spare_);
#include "base/utf8.h"
  return texts_.copy(spare_);
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
std::string_view Digger::textOfKey(RawValue key) {
#include "base/utf8.h"
  if (isUtf8(key.text) && key.spelling != Spelling::Plain)
#include "base/utf8.h"
    cleaner_->unspell(key.text, key.spelling);
#include "base/utf8.h"
  return key.text;
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
bool Digger::walkMembers(Cursor& cursor, std::string_view path, int depth) {
#include "base/utf8.h"
  const size_t first = found_.size();
#include "base/utf8.h"
  size_t lastRest = SIZE_MAX;
#include "base/utf8.h"
  return cursor.readMembers([&](RawValue key) {
#include "base/utf8.h"
    const std::optional<std::string_view> rest = past(path, textOfKey(key));
#include "base/utf8.h"
    if (!rest) return cursor.skipAny(depth);
#include "base/utf8.h"
    const size_t before = found_.size();
#include "base/utf8.h"
    if (!walk(cursor, *rest, depth)) return false;
#include "base/utf8.h"
      // Of a repeated key the last wins, as in JSON.parse. So does the last of "a.b", and "b" in "a".
#include "base/utf8.h"
    if (rest->size() == lastRest || found_.size() > before) {
#include "base/utf8.h"
      found_.erase(found_.begin() + static_cast<ptrdiff_t>(first),
#include "base/utf8.h"
                   found_.begin() + static_cast<ptrdiff_t>(before));
#include "base/utf8.h"
      lastRest = rest->size();
#include "base/utf8.h"
    }
#include "base/utf8.h"
    return true;
#include "base/utf8.h"
  });
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
bool Digger::walk(Cursor& cursor, std::string_view path, int depth) {
#include "base/utf8.h"
  if (path.empty()) return cursor.readAny(found_.emplace_back(), depth);
#include "base/utf8.h"
  const char first = cursor.peekPastBlanks();
#include "base/utf8.h"
  const bool wantsArray = path[0] == '[';
#include "base/utf8.h"
  if (first == '{' && !wantsArray) return walkMembers(cursor, path, Cursor::deeper(depth));
#include "base/utf8.h"
  if (first == '[' && wantsArray)
#include "base/utf8.h"
    return cursor.readElements([&] { return walk(cursor, path.substr(2), Cursor::deeper(depth)); });
#include "base/utf8.h"
  const size_t start = cursor.position();
#include "base/utf8.h"
  RawValue value;
#include "base/utf8.h"
  if (!cursor.readAny(value, depth)) return false;
#include "base/utf8.h"
  if (first == '"') {
#include "base/utf8.h"
    if (const std::string_view inside = opened(value); suits(inside, path))
#include "base/utf8.h"
      return walkWhole(inside, path, Cursor::deeper(depth));
#include "base/utf8.h"
  }
#include "base/utf8.h"
  if (!wantsArray || value.text.empty()) return true;
#include "base/utf8.h"
  hasMetNoArray_ = true;
#include "base/utf8.h"
  cursor.moveTo(start);
#include "base/utf8.h"
  return walk(cursor, path.substr(2), depth);
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
bool Digger::walkWhole(std::string_view json, std::string_view path, int depth) {
#include "base/utf8.h"
  Cursor cursor(json);
#include "base/utf8.h"
  const auto isAtEnd = [&] {
#include "base/utf8.h"
    return cursor.peekPastBlanks() == Cursor::kEnd && cursor.position() == json.size();
#include "base/utf8.h"
  };
#include "base/utf8.h"
  return isAtEnd() || (walk(cursor, path, depth) && isAtEnd());
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
bool Digger::dig(std::string_view json, std::string_view path) {
#include "base/utf8.h"
  found_.clear();
#include "base/utf8.h"
  hasMetNoArray_ = false;
#include "base/utf8.h"
  return walkWhole(json, path, 0);
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
bool Digger::digTexts(const Dig& dig, std::span<const std::string_view> values, std::string_view& blamed) {
#include "base/utf8.h"
  for (const std::string_view value : values) {
#include "base/utf8.h"
    std::string_view edited = blamed = value;
#include "base/utf8.h"
    if (cleaner_->hasNulls() && cleaner_->edits()) cleaner_->edit(edited);
#include "base/utf8.h"
    cleaner_->dropIfNull(edited);
#include "base/utf8.h"
    if (!edited.empty() && !walkWhole(value, dig.path, 0)) return false;
#include "base/utf8.h"
  }
#include "base/utf8.h"
  return true;
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
// The last of equal keys wins, as Parquet's specification has it, and a whole key wins over a part of the
#include "base/utf8.h"
// path.
#include "base/utf8.h"
bool Digger::digEntries(const Dig& dig, std::span<const std::string_view> keys,
#include "base/utf8.h"
                        std::span<const std::string_view> values, std::string_view& blamed) {
#include "base/utf8.h"
  std::optional<std::string_view> shortest;
#include "base/utf8.h"
  for (size_t i = 0; i < keys.size(); ++i) {
#include "base/utf8.h"
    const std::optional<std::string_view> rest = past(dig.path, keys[i]);
#include "base/utf8.h"
    if (!rest || (shortest && rest->size() > shortest->size()) || !(rest->empty() || suits(values[i], *rest)))
#include "base/utf8.h"
      continue;
#include "base/utf8.h"
    shortest = rest;
#include "base/utf8.h"
    blamed = values[i];
#include "base/utf8.h"
  }
#include "base/utf8.h"
  if (shortest && shortest->empty()) found_.push_back({blamed});
#include "base/utf8.h"
  return !shortest || shortest->empty() || walkWhole(blamed, *shortest, 0);
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
void Digger::showKeys(std::string_view json, Findings::Finding& keys) {
#include "base/utf8.h"
  Cursor cursor(json);
#include "base/utf8.h"
  if (cursor.peekPastBlanks() != '{') return;
#include "base/utf8.h"
  cursor.readMembers([&](RawValue key) {
#include "base/utf8.h"
    keys.show(textOfKey(key));
#include "base/utf8.h"
    return cursor.skipAny(1);
#include "base/utf8.h"
  });
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
void Digger::digColumn(const Dig& dig, RowBlock& block, size_t sampledRows, Outcome& outcome) {
#include "base/utf8.h"
  Column& column = block.columns.at(dig.column);
#include "base/utf8.h"
  Column* const keys = dig.keys ? &block.columns.at(*dig.keys) : nullptr;
#include "base/utf8.h"
  if (keys != nullptr && keys->rows != column.rows)
#include "base/utf8.h"
    throw Error(ErrorCode::Input,
#include "base/utf8.h"
                "the map " + shown(dig.name) + " is damaged: its keys and values do not pair up");
#include "base/utf8.h"
  for (const auto& [position, spelling] : column.spelt) cleaner_->unspell(column.texts()[position], spelling);
#include "base/utf8.h"
  const bool givesList = isList(dig.path) || (keys == nullptr && !column.rows.empty());
#include "base/utf8.h"
  Findings::Finding& reached = outcome.findings->of(Topic::Reached, dig.column);
#include "base/utf8.h"
  dug_.clear();
#include "base/utf8.h"
  for (size_t row = 0, end = 0; row < block.rowCount; ++row) {
#include "base/utf8.h"
    const size_t first = end;
#include "base/utf8.h"
    while (end < column.size() && column.rowOf(end) == row) ++end;
#include "base/utf8.h"
    const auto values = column.texts().subspan(first, end - first);
#include "base/utf8.h"
    const auto names = keys == nullptr ? values : keys->texts().subspan(first, end - first);
#include "base/utf8.h"
    found_.clear();
#include "base/utf8.h"
    hasMetNoArray_ = false;
#include "base/utf8.h"
    std::string_view blamed;
#include "base/utf8.h"
    if (!(keys == nullptr ? digTexts(dig, values, blamed) : digEntries(dig, names, values, blamed))) {
#include "base/utf8.h"
      found_.clear();
#include "base/utf8.h"
      outcome.rejections.push_back({row, notJson(blamed, dig.name), Fault::Other, true, dig.column});
#include "base/utf8.h"
    }
#include "base/utf8.h"
    for (size_t i = 0; row < sampledRows && found_.empty() && i < names.size(); ++i)
#include "base/utf8.h"
      keys == nullptr ? showKeys(names[i], reached) : reached.show(names[i]);
#include "base/utf8.h"
    if (hasMetNoArray_) outcome.notArrays.push_back(static_cast<uint16_t>(row));
#include "base/utf8.h"
    reached.count += found_.size();
#include "base/utf8.h"
    if (found_.empty()) found_.emplace_back();
#include "base/utf8.h"
    for (const RawValue& value : found_) dug_.add(value);
#include "base/utf8.h"
    if (givesList) dug_.rows.resize(dug_.size(), static_cast<uint16_t>(row));
#include "base/utf8.h"
  }
#include "base/utf8.h"
  std::swap(column, dug_);
#include "base/utf8.h"
}
#include "base/utf8.h"

#include "base/utf8.h"
}  // namespace nuniq

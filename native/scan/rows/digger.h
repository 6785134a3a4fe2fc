#pragma once

#include "scan/rows/json_cursor.h"
#include "scan/rows/text_cleaner.h"

namespace nuniq {

// Follows a path into JSON: `.key` into an object, and `[]` into each element of an array. A string that
// holds JSON is followed into as well. Texts stay in their file's encoding, and are cleaned like any others.
class Digger {
 public:
  explicit Digger(TextCleaner& cleaner) : cleaner_(&cleaner) {}

  static bool isList(std::string_view path) { return path.find("[]") != std::string_view::npos; }
  // The rest of the path, if this key is its next step.
  static std::optional<std::string_view> past(std::string_view path, std::string_view key);
  // Whether it starts as the JSON that this path needs.
  static bool suits(std::string_view text, std::string_view path);
  static Error notJson(std::string_view text, std::string_view name);

  // False if it is not JSON. Blank text is, and holds nothing.
  bool dig(std::string_view json, std::string_view path);
  // Of the last call: the values, and whether one stood where an array should have.
  std::span<const RawValue> found() const { return found_; }
  bool hasMetNoArray() const { return hasMetNoArray_; }

  // The text that a JSON string holds. It lasts until `forget`.
  std::string_view opened(RawValue string);
  void forget() { texts_.forget(); }

  // Fills a column with what the path reaches in each of its values. Rows below `sampledRows` also show which
  // keys they have.
  void digColumn(const Dig& dig, RowBlock& block, size_t sampledRows, Outcome& outcome);

 private:
  using Cursor = JsonCursor<true>;

  bool walkWhole(std::string_view json, std::string_view path, int depth);
  bool walk(Cursor& cursor, std::string_view path, int depth);
  bool walkMembers(Cursor& cursor, std::string_view path, int depth);
  std::string_view textOfKey(RawValue key);
  // False if the row is bad.
  bool digEntries(const Dig& dig, std::span<const std::string_view> keys,
                  std::span<const std::string_view> values, std::string_view& blamed);
  bool digTexts(const Dig& dig, std::span<const std::string_view> values, std::string_view& blamed);
  void showKeys(std::string_view json, Findings::Finding& keys);

  TextCleaner* cleaner_;
  TextArena texts_;
  std::string spare_;
  std::vector<RawValue> found_;
  bool hasMetNoArray_ = false;
  Column dug_;
};

}  // namespace nuniq

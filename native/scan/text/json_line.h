#pragma once

#include "scan/rows/json_cursor.h"
#include "scan/text/json_paths.h"

namespace nuniq {

// The careful reader of NDJSON. It leaves a row's values in the nodes of their paths.
class JsonLineReader : public JsonCursor<false> {
 public:
  using Node = JsonPaths::Node;

  // The text starts `offset` bytes into its input.
  JsonLineReader(std::string_view text, uint64_t offset, JsonPaths& paths, TextCleaner& cleaner)
      : JsonCursor(text), offset_(offset), paths_(&paths), cleaner_(&cleaner) {}

  bool readObject(Node& node, int depth) {
    return readMembers([&](RawValue key) { return readValue(follow(node, key), depth); });
  }

  // The node is null if nothing in the value is wanted.
  bool readValue(Node* node, int depth) {
    if (node == nullptr) return skipAny(depth);
    if (peekPastBlanks() != '{') return readAny(node->value.emplace(), depth);
    const size_t start = position();
    if (!readObject(*node, deeper(depth))) return false;
    // An object is a column only when it is named. Otherwise its fields are.
    if (node->isWanted) node->value = {textFrom(start), Spelling::JsonTree};
    return true;
  }

 private:
  Node* follow(Node& parent, RawValue key) {
    if (!cleaner_->toUtf8(key.text)) return nullptr;
    if (key.spelling != Spelling::Plain) cleaner_->unspell(key.text, key.spelling);
    Node* node = paths_->follow(parent, key.text);
    peekPastBlanks();
    if (node != nullptr) paths_->enter(*node, offset_ + position());
    return node;
  }

  uint64_t offset_;
  JsonPaths* paths_;
  TextCleaner* cleaner_;
};

}  // namespace nuniq

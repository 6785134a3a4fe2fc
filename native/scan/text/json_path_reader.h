#pragma once

#include "base/utf8.h"
#include "scan/rows/json_cursor.h"
#include "scan/text/json_paths.h"

namespace nuniq {

// The careful reader of NDJSON. It leaves a row's values in the nodes of their paths.
template <bool SpansLines>
class JsonPathReader : public JsonCursor<SpansLines> {
 public:
  using Node = JsonPaths::Node;

  // The text starts `offset` bytes into its input.
  JsonPathReader(std::string_view text, uint64_t offset, JsonPaths& paths, TextCleaner& cleaner,
                 bool isAscii = false)
      : JsonCursor<SpansLines>(text),
        offset_(offset),
        paths_(&paths),
        cleaner_(&cleaner),
        isAscii_(isAscii) {}

  bool readObject(Node& node, int depth) {
    return this->readMembers([&](RawValue key) { return readValue(follow(node, key), depth); });
  }

  // The node is null if nothing in the value is wanted.
  bool readValue(Node* node, int depth) {
    if (node == nullptr) return this->skipAny(depth);
    if (this->peekPastBlanks() != '{') return this->readAny(node->value.emplace(), depth);
    const size_t start = this->position();
    if (!readObject(*node, this->deeper(depth))) return false;
    // An object is a column only when it is named. Otherwise its fields are.
    if (node->isWanted) node->value = {this->textFrom(start), Spelling::JsonTree};
    return true;
  }

 private:
  Node* follow(Node& parent, RawValue key) {
    if (!isAscii_ && !isUtf8(key.text)) return nullptr;
    if (key.spelling != Spelling::Plain) cleaner_->unspell(key.text, key.spelling);
    Node* node = paths_->follow(parent, key.text);
    this->peekPastBlanks();
    if (node != nullptr) paths_->enter(*node, offset_ + this->position());
    return node;
  }

  uint64_t offset_;
  JsonPaths* paths_;
  TextCleaner* cleaner_;
  bool isAscii_;
};

}  // namespace nuniq

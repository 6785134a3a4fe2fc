#pragma once

#include <memory>
#include <string>
#include <utility>

#include "scan/rows/plan.h"
#include "scan/rows/row_block.h"
#include "scan/rows/text_arena.h"

namespace nuniq {

// Turns a value as written into the UTF-8 text that it stands for.
class TextCleaner : public TextArena {
 public:
  explicit TextCleaner(const Query& query) : query_(&query) {}

  void use(const ReadingPlan& plan) { plan_ = &plan; }
  // Whether even plain UTF-8 needs `edit`.
  bool edits() const { return plan_->dialect.trim || !query_->lowerCase.empty(); }

  // Each leaves `text` pointing into the input, or into memory that lasts until `forget`.
  // Returns false if the text must be UTF-8 and is not.
  bool toUtf8(std::string_view& text);
  void unspell(std::string_view& text, Spelling spelling);
  void edit(std::string_view& text);
  bool hasNulls() const { return !query_->nulls.empty() || !plan_->unset.empty(); }
  void dropIfNull(std::string_view& text) const {
    for (const auto* nulls : {&query_->nulls, &plan_->unset}) {
      for (const std::string& null : *nulls) {
        if (text == null) text = {};
      }
    }
  }

  uint64_t takeLegacyCount() { return std::exchange(legacyValues_, 0); }

 private:
  const Query* query_;
  const ReadingPlan* plan_ = nullptr;
  uint64_t legacyValues_ = 0;
  std::string spare_;
};

}  // namespace nuniq

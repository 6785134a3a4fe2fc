#pragma once

#include <memory>
#include <string>
#include <utility>

#include "scan/rows/plan.h"
#include "scan/rows/row_block.h"
#include "scan/rows/text_arena.h"

namespace nuniq {

// Turns a value as written into the text that it stands for.
class TextCleaner : public TextArena {
 public:
  explicit TextCleaner(const Query& query) : query_(&query) {}

  void use(const ReadingPlan& plan) { plan_ = &plan; }
  // Whether even plain UTF-8 needs `edit`.
  bool edits() const { return plan_->dialect.trim || !query_->lowerCase.empty(); }

  // Each leaves `text` pointing into the input, or into memory that lasts until `forget`.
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

 private:
  const Query* query_;
  const ReadingPlan* plan_ = nullptr;
  std::string spare_;
};

}  // namespace nuniq

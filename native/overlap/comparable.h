// Sketches as the joint estimators take them.
#pragma once

#include "registers/registers.h"

namespace nuniq {

// What sparse sketches are compared as. Short tokens have no level to speak of, so they make a bitmap.
inline Parameters parametersOfTokens(std::span<const SketchView> sketches) {
  Parameters tokens = sketches.front().parameters.ofTokens();
  if (!tokens.hasShortTokens()) return tokens;
  for (const SketchView& sketch : sketches)
    tokens.precision =
        static_cast<uint8_t>(std::min<int>(tokens.precision, sketch.parameters.shortTokenBits()));
  tokens.q = 0;
  return tokens;
}

// Short tokens do not know every cell of a register, as others do. So beside registers they become registers.
class Comparable {
 public:
  // The sketches' memory must outlive it.
  explicit Comparable(std::span<const SketchView> sketches) : views_(sketches.begin(), sketches.end()) {
    if (std::ranges::none_of(sketches, &SketchView::isDense)) return;
    for (SketchView& view : views_) {
      const auto isFree = [](Token token) { return token == 0; };
      if (!view.parameters.hasShortTokens() || std::ranges::all_of(view.tokens, isFree)) continue;
      std::vector<uint8_t>& registers = registers_.emplace_back(view.parameters.registerCount());
      absorb(view.parameters, registers, view);
      view = {view.parameters, registers, {}};
    }
  }

  const SketchView& operator[](size_t index) const { return views_[index]; }

 private:
  std::vector<SketchView> views_;
  std::vector<std::vector<uint8_t>> registers_;
};

}  // namespace nuniq

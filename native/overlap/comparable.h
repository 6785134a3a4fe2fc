#pragma once

#include "registers/registers.h"

namespace nuniq {

// Sketches as the joint estimators take them. Short tokens collide far more often than those allow for, so
// they are compared by their registers.
class Comparable {
 public:
  SketchView of(const SketchView& sketch) {
    const auto isFree = [](Token token) { return token == 0; };
    if (!sketch.parameters.hasShortTokens() || std::ranges::all_of(sketch.tokens, isFree)) return sketch;
    std::vector<uint8_t>& registers = registers_.emplace_back(sketch.parameters.registerCount());
    absorb(sketch.parameters, registers, sketch);
    return {sketch.parameters, registers, {}};
  }

 private:
  std::vector<std::vector<uint8_t>> registers_;
};

}  // namespace nuniq

#pragma once

#include <algorithm>
#include <iterator>
#include <span>
#include <vector>

#include "base/bytes.h"
#include "base/parameters.h"

namespace nuniq {

// A sketch's content for reading, wherever it lives: a live sketch, a map entry or stored bytes.
struct SketchView {
  Parameters parameters;
  Bytes registers;                // empty while sparse
  std::span<const Token> tokens;  // in any order; zeros are free slots
  // The tokens were made up from registers, and so are good for nothing but registers. Only a merge takes
  // such.
  bool standsForRegisters = false;

  bool isDense() const { return !registers.empty(); }
  // Whether its values collide so seldom that counting its tokens is enough.
  bool isNearExact() const { return !isDense() && !parameters.hasShortTokens(); }

  std::vector<Token> sortedTokens() const {
    std::vector<Token> sorted;
    sorted.reserve(tokens.size());
    std::copy_if(tokens.begin(), tokens.end(), std::back_inserter(sorted), [](Token t) { return t != 0; });
    std::sort(sorted.begin(), sorted.end());
    return sorted;
  }

  bool operator==(const SketchView& other) const {
    return parameters == other.parameters &&
           std::equal(registers.begin(), registers.end(), other.registers.begin(), other.registers.end()) &&
           sortedTokens() == other.sortedTokens();
  }
};

}  // namespace nuniq

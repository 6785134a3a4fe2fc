#pragma once

#include "scan/codecs/json_rewriter.h"

namespace nuniq {

// Puts each row of JSON on a line of its own: each outermost object, and each element of an outermost array.
class JsonSplitter final : public JsonRewriter {
 public:
  std::optional<Damage> end() const override;

 private:
  void rewrite(std::string_view text, std::span<const uint16_t> marks) override;
  bool breaksString(char control) override;

  // These take positions in the window.
  void takeInRow(size_t at);
  void takeBetweenRows(size_t at);
  // The last byte before it that is not a blank.
  char solidBefore(size_t at) const;
  void copyUpTo(size_t end);
  void endLine(size_t end);

  std::string window_;  // with its line ends made blanks, as far as it has been read
  size_t copied_ = 0;
  char lastSolid_ = 0;  // of the windows before
  size_t depth_ = 0;    // within a row
  bool isInArray_ = false;
  bool followsArray_ = false;
  bool isLineEmpty_ = true;
};

}  // namespace nuniq

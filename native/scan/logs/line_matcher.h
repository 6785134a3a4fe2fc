#pragma once

#include "scan/question/log_template.h"
#include "scan/rows/column.h"

namespace nuniq {

// Finds a template's fields in a line. Each is as short as lets the rest fit. No field tries an end twice, so
// the time is at worst that of reading the line once for each field.
class LineMatcher {
 public:
  // `wanted` is how many of the first fields will be asked for.
  LineMatcher(const LogTemplate& form, size_t wanted);

  // Eight bytes from any place in the line are read, if they are before `readable`.
  bool match(std::string_view line, const char* readable);
  // Empty if the line has ended before it.
  std::string_view field(size_t position) const;
  // The furthest field that a line came to, if it did not match.
  size_t reached() const { return reached_; }

 private:
  struct Step {
    const LogTemplate::Field* field;
    std::array<uint64_t, 4> stops;  // each is a byte, eight times over
    bool mayEndLine;
    bool mustEndLine;
    // In the line at hand.
    size_t start = 0;
    size_t end = 0;
    size_t untried = 0;
  };

  size_t nextStop(const Step& step, size_t from) const;
  bool endsAt(const Step& step, size_t at) const;
  bool mayHold(const Step& step, size_t at) const;
  bool findEnd(Step& step) const;

  const LogTemplate* form_;
  std::vector<Step> steps_;
  std::string_view line_;
  const char* readable_ = nullptr;
  size_t reached_ = 0;
  size_t found_ = 0;
};

}  // namespace nuniq

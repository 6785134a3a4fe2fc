#pragma once

#include "foreign/foreign.h"
#include "scan/rows/plan.h"
#include "stored/sketch_format.h"

namespace nuniq {

// Opens the cells of a union's column.
class SketchCells {
 public:
  explicit SketchCells(const Query& query) : from_(query.from) {}

  // The view lasts until the next call, and no longer than the cell.
  SketchView open(std::string_view cell);
  // Of the last one, if it says.
  std::string_view valueType() const { return foreign_.valueType(); }

 private:
  SketchView openOwn(Bytes bytes);
  SketchView openForeign(HashKind system, Bytes bytes);

  std::optional<HashKind> from_;
  std::vector<uint8_t> decoded_;
  StoredSketch own_;
  ForeignSketch foreign_;
};

}  // namespace nuniq

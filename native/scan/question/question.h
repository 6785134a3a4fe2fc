// What is asked of each row, beyond counting its columns as they are.
#pragma once

#include "scan/question/test.h"

namespace nuniq {

// A column's number within a scan.
using ColumnIndex = uint32_t;

// A column that is read for the question, and what is made of it.
struct Part {
  ColumnIndex field = 0;
  Bucket bucket = Bucket::None;
  bool isList = false;
  std::string name;                         // for messages
  std::optional<ColumnIndex> storedBucket;  // in a union: the field that says which bucket its labels are of
};

struct Filter {
  Part part;
  Test test;
  uint32_t number = 0;     // of the test, in the query
  bool onlyMarks = false;  // it drops no row, and its verdict is the row's key
};

// A counted value that is made of parts.
struct Compound {
  ColumnIndex column = 0;
  std::vector<Part> parts;
};

// At most one of a key's or a value's parts is a list.
struct Question {
  std::vector<Filter> filters;
  std::vector<Part> key;
  std::vector<Compound> compounds;
  std::vector<ColumnIndex> fields;    // those that are not themselves counted
  std::vector<ColumnIndex> verbatim;  // lists and sketches, which are not trimmed or folded as a whole
  // In a union: the fields that give a row's zone, and the name of what it counted.
  std::optional<ColumnIndex> storedZone;
  std::optional<ColumnIndex> countedName;
  std::optional<Part> time;  // in a stream

  bool hasField(ColumnIndex index) const {
    return std::find(fields.begin(), fields.end(), index) != fields.end();
  }
};

}  // namespace nuniq

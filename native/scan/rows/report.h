#pragma once

#include <optional>
#include <string>

#include "base/error.h"
#include "scan/rows/findings.h"

namespace nuniq {

// What is wrong with a row, so that the host can name the cure.
enum class Fault : uint8_t { Other, Quote, Width, Encoding, Syntax, Time, Integer, Template };

inline constexpr auto kFaults = std::to_array<Named<Fault>>({
    {Fault::Other, "other"},
    {Fault::Quote, "quote"},
    {Fault::Width, "width"},
    {Fault::Encoding, "encoding"},
    {Fault::Syntax, "syntax"},
    {Fault::Time, "time"},
    {Fault::Integer, "integer"},
    {Fault::Template, "template"},
});

struct Problem {
  std::optional<uint64_t> line;  // line ends before it, unless no one row is to blame
  ErrorCode code = ErrorCode::Input;
  std::string message;
  Fault fault = Fault::Other;
  bool isSkippable = false;
};

// Rows that were read, though perhaps not as their writer meant.
enum class Note : uint8_t { Ragged, RepeatedHeader, SwallowedRows, NotArray, LacksField };

inline constexpr auto kNotes = std::to_array<Named<Note>>({
    {Note::Ragged, "ragged"},  // of another width than the header, but with no value out of place
    {Note::RepeatedHeader, "repeatedHeader"},
    {Note::SwallowedRows, "swallowedRows"},  // the lines of a quoted field look like rows
    {Note::NotArray, "notArray"},            // where elements are asked for
    {Note::LacksField, "lacksField"},        // under a heading that does not name one that is wanted
});

struct Noted {
  uint64_t count = 0;
  uint64_t firstLine = 0;
};

// What reading a stretch of an input came to.
struct Report {
  uint64_t lines = 0;
  uint64_t rows = 0;
  uint64_t filteredRows = 0;  // good, but not among `rows`
  uint64_t badRows = 0;
  std::array<Noted, kNotes.size()> notes;
  Findings findings;
  std::optional<Problem> firstBadRow;
  std::optional<Problem> failure;  // reading stopped here

  // Adds the stretch that follows. Nothing is added after a failure.
  void append(Report next) {
    if (failure) return;
    for (std::optional<Problem>* problem : {&next.firstBadRow, &next.failure}) {
      if (*problem && (*problem)->line) *(*problem)->line += lines;
    }
    for (size_t i = 0; i < notes.size(); ++i) {
      if (notes[i].count == 0 && next.notes[i].count != 0)
        notes[i].firstLine = lines + next.notes[i].firstLine;
      notes[i].count += next.notes[i].count;
    }
    findings.append(next.findings);
    if (!firstBadRow) firstBadRow = next.firstBadRow;
    failure = next.failure;
    lines += next.lines;
    rows += next.rows;
    filteredRows += next.filteredRows;
    badRows += next.badRows;
  }
};

}  // namespace nuniq

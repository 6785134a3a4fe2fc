#pragma once

#include <memory>

#include "scan/rows/column_ids.h"
#include "scan/rows/rows.h"

namespace nuniq {

// Where in its input a column that the reader has to look for was first met.
struct Sighting {
  std::string id;
  uint64_t offset = 0;
};

using Sightings = std::vector<Sighting>;

// One lane's reader of one input.
class Reader {
 public:
  virtual ~Reader() = default;
  // `chunk` holds whole records, and starts `offset` bytes into the input. Returns how many lines it has.
  virtual uint64_t read(std::string_view chunk, uint64_t offset, Rows& rows) = 0;
  // Before a chunk of a headed log: the last heading above it, unless that is the plan's.
  virtual void follow(std::string_view /*heading*/) {}
  virtual void addSightings(Sightings& /*all*/) const {}
};

std::unique_ptr<Reader> linesReader(const ReadingPlan& plan, ColumnIds& ids);
std::unique_ptr<Reader> csvReader(const ReadingPlan& plan, ColumnIds& ids);
// A JSON object a line. All of each line is validated, wanted or not.
std::unique_ptr<Reader> ndjsonReader(const ReadingPlan& plan, ColumnIds& ids);
std::unique_ptr<Reader> accessLogReader(const ReadingPlan& plan, ColumnIds& ids);
std::unique_ptr<Reader> templateLogReader(const ReadingPlan& plan, ColumnIds& ids);
std::unique_ptr<Reader> headedLogReader(const ReadingPlan& plan, ColumnIds& ids);

inline std::unique_ptr<Reader> readerFor(const ReadingPlan& plan, ColumnIds& ids) {
  if (plan.dialect.format == Format::Lines) return linesReader(plan, ids);
  if (plan.dialect.format == Format::HeadedLog) return headedLogReader(plan, ids);
  if (plan.dialect.format == Format::Log)
    return plan.logTemplate.fields.empty() ? accessLogReader(plan, ids) : templateLogReader(plan, ids);
  return plan.dialect.format == Format::Csv ? csvReader(plan, ids) : ndjsonReader(plan, ids);
}

}  // namespace nuniq

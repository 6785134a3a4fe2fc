// What a scan is asked to do.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/limits.h"
#include "base/parameters.h"
#include "scan/question/log_template.h"
#include "scan/question/question.h"

namespace nuniq {

enum class Format : uint8_t { Lines, Csv, Ndjson, Log, Parquet, HeadedLog };

inline constexpr auto kFormats = std::to_array<Named<Format>>({
    {Format::Lines, "lines"},
    {Format::Csv, "csv"},
    {Format::Ndjson, "ndjson"},
    {Format::Log, "log"},
    {Format::Parquet, "parquet"},
    {Format::HeadedLog, "headedLog"},
});

struct Dialect {
  Format format = Format::Lines;
  char delimiter = ',';
  char quote = '"';  // zero for none
  bool trim = false;
  char escape = 0;  // makes text of a quote, delimiter, line end or escape that follows it
  bool escapesOutsideQuotes = false;
  bool splitsWords = false;  // at runs of blanks, in place of the delimiter
  std::string comment;       // a line that starts with this is no row
  bool isPadded = false;     // spaces around an unquoted field are no part of it

  bool canEscape(char byte) const {
    return byte == escape || (byte == quote && quote != 0) || byte == delimiter || byte == '\n' ||
           byte == '\r';
  }
  bool isComment(std::string_view line) const { return !comment.empty() && line.starts_with(comment); }
};

// What becomes of a row's fields beyond the header's.
enum class Surplus : uint8_t { Refused, First, Last, Joined };

inline constexpr auto kSurpluses = std::to_array<Named<Surplus>>({
    {Surplus::Refused, "refused"},
    {Surplus::First, "first"},    // they are at the start, and are dropped
    {Surplus::Last, "last"},      // at the end
    {Surplus::Joined, "joined"},  // the last column is the rest of a line of words
});

// Selects the keys whose part at this position passes the test.
struct KeyWatch {
  size_t part;
  Test test;
};

// What holds for all inputs of a scan.
struct Query {
  Parameters parameters;
  bool isGrouped = false;
  bool isUnion = false;          // the counted values are stored sketches
  std::optional<HashKind> from;  // the system whose they are, if not nuniq's
  bool countsIntegers = false;
  bool skipBadRows = false;
  bool notesPeriods = false;       // of each input: the labels of the key's first part
  std::vector<std::string> nulls;  // texts that stand for an empty value, once it is trimmed and folded
  // Code points and their lower case in UTF-8. Empty unless case is ignored.
  std::unordered_map<uint32_t, std::string> lowerCase;
  size_t maxGroups = SIZE_MAX;
  uint64_t salt = 0;
  Clock clock;
  std::vector<Test> tests;           // that inputs make their filters of
  std::vector<KeyWatch> keyWatches;  // the scan reports the number of rows under each key that these select
};

// A column that is read. Inputs that give the same id count into the same sketch.
struct WantedColumn {
  std::string id;
  size_t field = 0;    // CSV, access logs, and Parquet's leaves
  std::string path;    // NDJSON, and headed logs
  bool isKey = false;  // and so is not among the columns that are found
  // In NDJSON, its path goes through arrays. In Parquet, its list is the one whose elements are the rows.
  bool isOfElements = false;
  size_t textAt = 0;  // in NDJSON, how much of its path names a text that must hold JSON
};

// A column of a table whose values are replaced by what a path reaches inside them.
struct Dig {
  ColumnIndex column = 0;
  std::string path;
  std::string name;                 // for messages
  std::optional<ColumnIndex> keys;  // if its values are a map's
};

// A column that has one value throughout an input.
struct Constant {
  ColumnIndex column = 0;
  std::string text;
};

// How one input is read.
struct ReadingPlan {
  Dialect dialect;
  std::vector<WantedColumn> columns;
  bool findsColumns = false;  // all of NDJSON's too, each with an id made of its path
  std::vector<Constant> constants;
  std::vector<Dig> digs;
  // The arrays whose elements are the rows. Each is inside the elements of the one before.
  std::vector<WantedColumn> unnested;
  Question question;
  std::vector<WantedColumn> watched;  // NDJSON paths that are only reported if they are met
  bool isProbe = false;               // nothing is counted
  uint64_t sampled = 0;  // how many of its first bytes are sampled, or in Parquet rows of the first row group
  Surplus surplus = Surplus::Refused;
  size_t usualSurplus = 0;  // only for speed
  std::string header;  // as it is written, if a row that repeats it is to be noted; or a log's first heading
  LogTemplate logTemplate;    // with no fields for the Common and Combined formats
  bool hasNullWords = false;  // in CSV, an unquoted NULL or \N is an empty value
  bool watchesNumbers =
      false;  // whether whole numbers are written as 1 or as 1.0 is noted past the sample too
  std::vector<std::string> unset;  // what this input writes for an empty value
  size_t width = 0;                // of a CSV header
  bool isSplit = false;  // JSON whose line ends are not its own, but were put there as it was decoded. A CR
                         // then ends a piece of a long record.
  bool isMessages = false;  // each line is a message, which must be one JSON object
  bool isCareful = false;   // no record takes a fast path, for tests to compare with
};

}  // namespace nuniq

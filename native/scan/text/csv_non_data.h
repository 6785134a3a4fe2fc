// The rows of a CSV file that are not data: a header that comes again, and a database client's count of rows.
#pragma once

#include "scan/text/csv_record.h"

namespace nuniq {

std::string_view withoutBlanks(std::string_view text);

// Whether the line is like psql's "(2 rows)" or SQL Server's "(2 rows affected)" and its time of completion.
bool isRowCount(std::string_view line);

class HeaderNames {
 public:
  enum class Likeness : uint8_t { None, Same, Rearranged };

  explicit HeaderNames(const ReadingPlan& plan);

  // Whether a row with this first field needs the careful reader. The byte after an empty field is read.
  bool isSuspect(std::string_view field) const {
    const auto first = static_cast<uint8_t>(*field.data());
    return (lengthsByFirstByte_[first] >> field.size() % 64 & 1) != 0 && isKnown(field);
  }

  // A row is rearranged if it is not the header, but most of its fields are the header's names.
  Likeness compare(std::span<const RawValue> fields, size_t fieldCount) const;

 private:
  std::string nameIn(std::string_view field) const;
  bool isKnown(std::string_view field) const;

  bool ignoresCase_;
  std::vector<std::string> names_;
  std::vector<std::string> sortedNames_;
  // A bit for each length, modulo 64, of the suspect fields that start with a byte.
  std::array<uint64_t, 256> lengthsByFirstByte_{};
};

}  // namespace nuniq

#pragma once

#include "../native/scanning.h"

namespace nuniq::test {

inline std::string textOf(const std::optional<Problem>& problem) {
  return problem ? std::to_string(problem->line.value_or(0)) + problem->message : "";
}

// What was counted, or the failure.
inline std::string outcomeOf(const Query& query, const ReadingPlan& plan, std::string_view text,
                             size_t blockBytes) {
  const auto [result, stored] = scanHere(query, plan, text, blockBytes);
  const Report& report = result.report;
  if (report.failure) return textOf(report.failure);
  std::string all = textOf(report.firstBadRow);
  for (const uint64_t count : {report.lines, report.rows, report.filteredRows, report.badRows})
    all += " " + std::to_string(count);
  for (const auto& [count, line] : report.notes)
    all += " " + std::to_string(count) + ":" + std::to_string(line);
  for (const Sighting& sighting : result.sightings) all += sighting.id;
  for (const auto& [id, bytes] : stored) {
    // A column whose rows are all bad may have an empty sketch, or none.
    if (bytes.size() > kHeaderBytes + 8) all.append(id).append(asText(bytes));
  }
  return all;
}

}  // namespace nuniq::test

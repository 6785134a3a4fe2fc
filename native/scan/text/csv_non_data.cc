#include "scan/text/csv_non_data.h"

namespace nuniq {

std::string_view withoutBlanks(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

bool isRowCount(std::string_view line) {
  if (!line.starts_with('(')) return false;
  const size_t end = line.find_first_not_of("0123456789", 1);
  if (end == 1 || end == std::string_view::npos) return false;
  const std::string_view rest = withoutBlanks(line.substr(end));
  return rest == "row)" || rest == "rows)" || rest == "row affected)" || rest == "rows affected)" ||
         rest == "row(s) affected)";
}

HeaderNames::HeaderNames(const ReadingPlan& plan) {
  // These start a count of rows, and a hole in the file.
  lengthsByFirstByte_['('] = lengthsByFirstByte_[0] = UINT64_MAX;
  if (plan.header.empty()) return;
  std::vector<RawValue> fields(plan.width);
  fields.resize(std::min(plan.width, readRecord(plan.header, 0, plan.dialect, {fields}).fieldCount));
  for (const RawValue& field : fields) {
    names_.push_back(withoutBlanks(field.text));
    for (const std::string_view name : {field.text, names_.back()}) {
      if (!name.empty())
        lengthsByFirstByte_[static_cast<uint8_t>(name[0])] |= uint64_t{1} << name.size() % 64;
    }
  }
  // A data frame leaves its first column unnamed.
  if (!names_.empty() && names_[0].empty()) {
    for (const char after : {plan.dialect.delimiter, plan.dialect.quote})
      lengthsByFirstByte_[static_cast<uint8_t>(after)] |= 1;
  }
  sortedNames_ = names_;
  std::ranges::sort(sortedNames_);
}

bool HeaderNames::isKnown(std::string_view field) const {
  return field.starts_with('\0') || field.starts_with('(') ||
         std::ranges::binary_search(sortedNames_, withoutBlanks(field));
}

HeaderNames::Likeness HeaderNames::compare(std::span<const RawValue> fields, size_t fieldCount) const {
  const auto nameIn = [](const RawValue& field) { return withoutBlanks(field.text); };
  if (fields.empty() || !std::ranges::binary_search(sortedNames_, nameIn(fields[0]))) return Likeness::None;
  if (fieldCount == names_.size() && std::ranges::equal(fields, names_, {}, nameIn)) return Likeness::Same;
  std::vector<std::string_view> found;
  for (const RawValue& field : fields) {
    const std::string_view name = nameIn(field);
    if (!name.empty() && std::ranges::binary_search(sortedNames_, name)) found.push_back(name);
  }
  std::ranges::sort(found);
  const auto distinct = static_cast<size_t>(std::unique(found.begin(), found.end()) - found.begin());
  return distinct >= 2 && 2 * distinct > fieldCount ? Likeness::Rearranged : Likeness::None;
}

}  // namespace nuniq

#include "scan/text/csv_non_data.h"

#include "base/utf8.h"

namespace nuniq {

std::string_view withoutBlanks(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

bool isRowCount(std::string_view line) {
  if (line.starts_with("Completion time: 2")) return true;
  if (!line.starts_with('(')) return false;
  const size_t end = line.find_first_not_of("0123456789", 1);
  if (end == 1 || end == std::string_view::npos) return false;
  const std::string_view rest = withoutBlanks(line.substr(end));
  return rest == "row)" || rest == "rows)" || rest == "row affected)" || rest == "rows affected)" ||
         rest == "row(s) affected)";
}

HeaderNames::HeaderNames(const ReadingPlan& plan) : ignoresCase_(plan.width > 1) {
  // These start a count of rows, and a hole in the file.
  lengthsByFirstByte_['('] = lengthsByFirstByte_[0] = UINT64_MAX;
  if (plan.header.empty()) return;
  std::vector<RawValue> fields(plan.width);
  fields.resize(std::min(plan.width, readRecord(plan.header, 0, plan.dialect, {fields}).fieldCount));
  for (const RawValue& field : fields) {
    names_.push_back(nameIn(field.text));
    for (const std::string_view name : {field.text, withoutBlanks(field.text)}) {
      if (name.empty()) continue;
      // A letter's other case differs in this bit.
      for (const int flip : {0, 0x20})
        lengthsByFirstByte_[static_cast<uint8_t>(name[0] ^ flip)] |= uint64_t{1} << name.size() % 64;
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

std::string HeaderNames::nameIn(std::string_view field) const {
  std::string name(withoutBlanks(field));
  if (ignoresCase_) std::ranges::transform(name, name.begin(), lowerAscii);
  return name;
}

bool HeaderNames::isKnown(std::string_view field) const {
  return field.starts_with('\0') || field.starts_with('(') ||
         std::ranges::binary_search(sortedNames_, nameIn(field));
}

HeaderNames::Likeness HeaderNames::compare(std::span<const RawValue> fields, size_t fieldCount) const {
  if (fields.empty() || (!fields[0].text.empty() && !isSuspect(fields[0].text))) return Likeness::None;
  std::vector<std::string> found;
  for (const RawValue& field : fields) found.push_back(nameIn(field.text));
  if (fieldCount == names_.size() && found == names_) return Likeness::Same;
  std::erase_if(found, [this](const std::string& name) {
    return name.empty() || !std::ranges::binary_search(sortedNames_, name);
  });
  std::ranges::sort(found);
  const auto distinct = static_cast<size_t>(std::unique(found.begin(), found.end()) - found.begin());
  return distinct >= 2 && 2 * distinct > fieldCount ? Likeness::Rearranged : Likeness::None;
}

}  // namespace nuniq

#include "scan/tally.h"

namespace nuniq {

ColumnTally::ColumnTally(const ScanPlan& plan) : maxGroups_(plan.maxGroups), sketch_(plan.layout) {
  if (plan.isGrouped()) map_ = SketchMap::create(plan.layout, plan.salt, mapAllocator_);
}

void ColumnTally::flush() { sketch_->insert({pending_.data(), std::exchange(pendingCount_, 0)}); }

void ColumnTally::add(std::string_view key, std::optional<uint64_t> hash) {
  if (!map_) return;
  if (hash) {
    map_->insert(key, *hash);
  } else {
    map_->merge(key, {map_->layout(), {}, {}});
  }
  if (map_->size() > maxGroups_) {
    throw Error(ErrorCode::Limit, "there are more than " + std::to_string(maxGroups_) +
                                      " groups; raise maxGroups (--max-groups) if that is meant");
  }
}

std::vector<uint8_t> ColumnTally::finish() {
  flush();
  if (!map_) return serialize(sketch_->view());
  std::vector<uint8_t> stored(storedMapBytes(*map_));
  writeMap(stored, *map_);
  return stored;
}

size_t Tally::addColumn() {
  columns_.push_back(std::make_unique<ColumnTally>(*plan_));
  scratch_.emplace_back();
  return columns_.size() - 1;
}

bool Tally::cleanRow(std::span<Field> fields, RawValue& key) {
  bool valid = cleaner_.clean(key, keyScratch_);
  for (Field& field : fields) valid = valid && cleaner_.clean(field.value, scratch_[field.column]);
  if (!valid) badRow("a value is not valid UTF-8; name the file's encoding");
  return valid;
}

void Tally::badRow(const std::string& message) {
  if (!plan_->skipBadRows) throw Error(ErrorCode::Input, message);
  if (report.badRows++ == 0) report.firstBadRow = {report.lines, ErrorCode::Input, message};
}

}  // namespace nuniq

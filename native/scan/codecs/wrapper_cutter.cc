#include "scan/codecs/wrapper_cutter.h"

#include "scan/rows/digger.h"

namespace nuniq {

namespace {

// Short enough for the reader's index.
constexpr size_t kPieceBytes = size_t{8} << 10;

bool isOnWayTo(std::string_view path, const std::vector<std::string>& names) {
  return std::any_of(names.begin(), names.end(),
                     [path](const std::string& name) { return Digger::past('.' + name, path).has_value(); });
}

}  // namespace

std::pair<std::string, size_t> WrapperCutter::memberPath() const {
  JsonCursor<false> cursor(record_.member);
  RawValue key;
  if (!cursor.skipToken('"') || !cursor.readString(key) || !cursor.skipToken(':')) return {};
  std::string path = record_.ways.back().path;
  unescapeJson(key.text, path);
  return {path, cursor.position()};
}

bool WrapperCutter::isLong() const {
  return record_.isCut ? pieceBytes_ > kPieceBytes + 4 * record_.around.size()
                       : record_.bytes > wrapper_.wholeBytes;
}

void WrapperCutter::take(std::string_view text) {
  record_.bytes += text.size();
  if (record_.holding == Holding::Dropped) return;
  pieceBytes_ += text.size();
  if (!wrapper_.givesAround) text_ += text;
  // A longer one makes its line too long for the reader.
  const bool isKept = record_.holding == Holding::Unknown || record_.holding == Holding::Needed;
  if (isKept && record_.member.size() <= kMaxRecordBytes) record_.member += text;
}

void WrapperCutter::open(char bracket) {
  Record& record = record_;
  const std::string path = record.ways.empty() ? "" : memberPath().first;
  const std::string opening = record.ways.empty() ? "" : record.ways.back().opening + record.member + bracket;
  if (record.ways.empty() || (bracket == '{' && wrapper_.array.starts_with(path + '.'))) {
    take({&bracket, 1});
    record.ways.push_back({record.ways.empty() ? "" : path + '.', opening});
    record.member.clear();
    return;
  }
  const bool isArray = bracket == '[' && path == wrapper_.array;
  record.holding =
      isArray ? Holding::Elements : (isOnWayTo(path, wrapper_.names) ? Holding::Needed : Holding::Other);
  if (isArray) record.opening = opening;
  record.closers.assign(1, bracket == '{' ? '}' : ']');
  take({&bracket, 1});
}

void WrapperCutter::endMember() {
  Record& record = record_;
  const auto [path, valueStart] = memberPath();
  const bool isKept = record.holding == Holding::Unknown || record.holding == Holding::Needed;
  if (isKept && valueStart != 0 && !record.isAroundWhole && isOnWayTo(path, wrapper_.names)) {
    if (record.isCut && isOnWayTo(path, wrapper_.doubtful)) {
      damage_ = {
          "damaged",
          shown(path) + " comes after " + shown(wrapper_.array) +
              ", in an object that is too long to hold; put it first, or read a file of just that object"};
    }
    if (record.around.size() <= kMaxRecordBytes) {
      appendJsonString(path, record.around);
      record.around.append(1, ':').append(record.member, valueStart).append(1, ',');
    }
  }
  record.holding = Holding::Unknown;
}

void WrapperCutter::cut() {
  Record& record = record_;
  std::string seam = ']' + std::string(record.ways.size() - 1, '}');
  if (!std::exchange(record.isCut, true) && cutRecords_ < wrapper_.arounds.size()) {
    record.around = wrapper_.arounds[cutRecords_];
    record.isAroundWhole = true;
    if (!record.around.empty()) seam.append(1, ',').append(record.around, 0, record.around.size() - 1);
  }
  if (!wrapper_.givesAround) text_.append(seam).append("}\r{").append(record.around).append(record.opening);
  pieceBytes_ = 0;
}

void WrapperCutter::endRecord() {
  if (!wrapper_.givesAround) text_ += '\n';
  cutRecords_ += record_.isCut ? 1 : 0;
  record_ = {};
}

void WrapperCutter::takeMark(char mark) {
  Record& record = record_;
  if (mark == '\n') return endRecord();
  const bool isOnWay = record.depth == record.ways.size();
  const bool closes = mark == '}' || mark == ']';
  record.depth += opens(mark) ? 1 : 0;
  record.depth -= closes && record.depth > 0 ? 1 : 0;
  if (isOnWay && opens(mark)) return open(mark);
  if (isOnWay && !record.ways.empty() && (closes || mark == ',')) {
    endMember();
    take({&mark, 1});
    record.member.clear();
    if (closes) record.ways.pop_back();
    if (record.ways.empty() && record.isCut && wrapper_.givesAround)
      text_.append(record.around).append(1, '\n');
    return;
  }
  if (record.holding == Holding::Elements && mark == ',' && record.depth == record.ways.size() + 1 &&
      isLong())
    return cut();
  if (record.holding == Holding::Other && record.depth <= kMaxNesting) {
    record.closers.resize(record.depth - record.ways.size(), mark == '{' ? '}' : ']');
    if (mark == ',' && isLong()) {
      take(std::string(record.closers.rbegin(), record.closers.rend()));
      record.holding = Holding::Dropped;
    }
  }
  take({&mark, 1});
}

void WrapperCutter::rewrite(std::string_view text, std::span<const uint16_t> marks) {
  size_t taken = 0;
  for (const size_t at : marks) {
    const char mark = text[at];
    // Most lie inside the elements, where only the depth matters.
    if (record_.holding == Holding::Elements && mark > ' ' &&
        record_.depth + (opens(mark) ? 1 : 0) > record_.ways.size() + 1) {
      record_.depth += opens(mark) ? 1 : 0;
      record_.depth -= opens(mark) || mark == ',' ? 0 : 1;
      continue;
    }
    take(text.substr(taken, at - taken));
    taken = at + 1;
    takeMark(mark);
    if (damage_) return;
  }
  take(text.substr(taken));
}

bool WrapperCutter::breaksString(char control) {
  control == '\n' ? endRecord() : take({&control, 1});
  return control == '\n';
}

}  // namespace nuniq

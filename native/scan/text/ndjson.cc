// Reads NDJSON by a vector index of its structure. A line that the index does not vouch for, because it is
// bad or only unusual, goes to the careful reader.
#include "base/utf8.h"
#include "scan/text/byte_finder.h"
#include "scan/text/json_path_reader.h"
#include "scan/text/json_rows.h"

namespace nuniq {

namespace {

class IndexedJson {
 public:
  IndexedJson(std::string_view text, uint64_t offset, const ReadingPlan& plan, JsonPaths& paths,
              JsonRows& records, Rows& rows)
      : plan_(&plan),
        text_(text),
        offset_(offset),
        paths_(&paths),
        rows_(&rows),
        records_(&records),
        careful_(text, offset, paths, rows.cleaner()) {}

  // Returns how many lines there are.
  uint64_t readAll() {
    const Dialect& dialect = plan_->dialect;
    uint64_t lines = 0;
    for (size_t at = 0; at < text_.size(); ++lines) {
      const char* const start = text_.data() + at;
      rows_->blame(start);
      while (next_ != end_ && base_ + *next_ < start) ++next_;
      if (next_ == end_) index(at);
      if (next_ == end_ || *start != '{' || dialect.isComment(text_.substr(at)) || !readLine()) {
        at = readCarefully(at, dialect);
        continue;
      }
      const size_t end = placeOf(base_ + *next_++);
      pieces_ += isPiece(end) ? 1 : 0;
      addRecord(start, end, allAscii_);
      at = afterLineEnd(text_, end);
    }
    return lines - pieces_;
  }

 private:
  using Node = JsonPaths::Node;

  static constexpr size_t kWindow = size_t{32} << 10;
  static constexpr int kMaxDepth = 63;

  size_t placeOf(const char* byte) const { return byte - text_.data(); }

  // Whether the line that ends here is a piece of a long record, and not its last.
  bool isPiece(size_t end) const { return plan_->isSplit && end < text_.size() && text_[end] == '\r'; }

  void addRecord(const char* start, size_t end, bool allAscii) {
    if (!isPiece(end) || !plan_->unnested.empty()) [[likely]]
      return records_->add(start, allAscii);
    rows_->addUncounted([&] { records_->add(start, allAscii); });
  }

  // Adds the line's rows, or says what is wrong with them. Returns where the next line starts.
  NUNIQ_NOINLINE size_t readCarefully(size_t start, const Dialect& dialect) {
    careful_.moveTo(plan_->isMessages ? start : text_.size() - withoutMark(text_.substr(start)).size());
    careful_.skipWord(kByteOrderMark);
    if (dialect.isComment(text_.substr(careful_.position()))) careful_.moveTo(findLineEnd(text_, start));
    for (size_t end = 0;;) {
      const char first = careful_.peekPastBlanks();
      const size_t opened = careful_.position();
      paths_->startRow();
      const bool valid = first == '{' && careful_.readObject(paths_->root(), 1) && endsRow();
      const size_t reached = careful_.position();
      end = findLineEnd(text_, std::max(end, reached));
      checkRecordSize(end - start);
      if (valid) {
        addRecord(text_.data() + start, end, false);
      } else if (first == '{') {
        rows_->badRow(Fault::Syntax, reached == end ? "the line ends before its JSON does"
                                                    : "the line is not valid JSON at byte " +
                                                          std::to_string(reached - start + 1));
      } else if (!isLineEnd(first) || plan_->isMessages) {
        rows_->badRow(Fault::Syntax, "the line is not a JSON object");
      }
      const size_t next = valid ? reached : afterSeam(std::max(opened + 1, reached) - 1, end);
      careful_.moveTo(next);
      if (next < end) continue;
      pieces_ += isPiece(end) ? 1 : 0;
      return afterLineEnd(text_, end);
    }
  }

  // A string that was cut off hides the rows after it from the splitter. Valid JSON has these bytes nowhere
  // else.
  size_t afterSeam(size_t from, size_t end) const {
    const size_t seam = plan_->isSplit ? text_.substr(0, end).find("}{\"", from) : end;
    return seam < end ? seam + 1 : end;
  }

  // After an object: whether the line ends, or another object follows.
  bool endsRow() {
    if (isLineEnd(careful_.peekPastBlanks())) return true;
    if (plan_->isMessages) return false;
    if (careful_.text().substr(careful_.position()).starts_with("\xef\xbb\xbf{"))
      careful_.skipWord(kByteOrderMark);
    return careful_.peek() == '{';
  }

  bool readLeafAt(const char* value, Node* node, int depth) {
    careful_.moveTo(placeOf(value));
    return careful_.readValue(node, depth);
  }

  // Of whole lines only.
  NUNIQ_NOINLINE void index(size_t from) {
    base_ = text_.data() + from;
    const Matches found = kernels().indexJson(reinterpret_cast<const uint8_t*>(base_),
                                              std::min(kWindow, text_.size() - from), marks_.data());
    allAscii_ = found.allAscii;
    next_ = marks_.data();
    end_ = next_ + found.count;
    while (end_ != next_ && !isLineEnd(base_[end_[-1]])) --end_;
  }

  // The last byte before this one that is not a blank.
  static const char* before(const char* byte) {
    while (*--byte == ' ') {
    }
    return byte;
  }

  // Of the key that ends at this quote. It has no escapes.
  std::string_view keyBefore(const char* quote) const {
    constexpr uint64_t kLows = 0x7f7f7f7f7f7f7f7f;
    const char* start = quote;
    for (; placeOf(start) >= 8; start -= 8) {
      const uint64_t word = load<uint64_t>(start - 8) ^ 0x2222222222222222;
      const uint64_t quotes = ~(((word & kLows) + kLows) | word | kLows);
      if (quotes != 0) return {start - std::countl_zero(quotes) / 8, quote};
    }
    while (start[-1] != '"') --start;
    return {start, quote};
  }

  // Leaves the key's node in `child_` if its value is an object or an array.
  NUNIQ_NOINLINE bool readMember(Node& parent, const uint16_t* colon, int depth) {
    std::string_view key = keyBefore(before(base_ + *colon));
    if (!allAscii_ && !isUtf8(key)) return true;
    Node* const node = paths_->follow(parent, key);
    if (node == nullptr) return true;
    const char* value = base_ + *colon + 1;
    while (*value == ' ') ++value;
    paths_->enter(*node, offset_ + placeOf(value));
    if (*value == '{' || *value == '[') {
      child_ = node;
    } else if (*value == '"' && base_[colon[1]] != '\\') {
      const std::string_view rest(value + 1, base_ + colon[1]);
      node->value = {rest.substr(0, rest.find('"'))};
    } else {
      return readLeafAt(value, node, depth);
    }
    return true;
  }

  static bool isBeforeValue(char byte) {
    return byte == ':' || byte == ',' || byte == ' ' || (byte | 0x20) == '{';
  }

  // Of a number or a word, from any of its bytes.
  NUNIQ_NOINLINE bool checkBare(const char* byte, bool isInObject) {
    while (!isBeforeValue(byte[-1])) --byte;
    if ((isInObject && *before(byte) != ':') || !readLeafAt(byte, nullptr, 0)) return false;
    const char after = text_[careful_.position()];
    return after == ',' || after == '}' || after == ']' || after == ' ';
  }

  // On success the next mark is the line's end.
  NUNIQ_NOINLINE bool readLine() {
    const char* const base = base_;
    const uint16_t* mark = next_;
    paths_->startRow();
    Node* node = &paths_->root();  // null where nothing is wanted
    child_ = nullptr;
    uint64_t objects = 1;  // a bit for each open bracket, the innermost lowest
    for (int depth = 1; depth > 0;) {
      const char* const at = base + *++mark;
      const bool isInObject = (objects & 1) != 0;
      if (*at == ':') {
        if (!isInObject) return false;
        if (node != nullptr && (at[-1] != '"' || node->mayHaveKey(at - 1)) && !readMember(*node, mark, depth))
          return false;
      } else if ((*at | 0x20) == '{') {
        if (depth == kMaxDepth || (isInObject && *before(at) != ':')) return false;
        objects = objects << 1 | static_cast<uint64_t>(*at == '{');
        outer_[depth++] = {node, child_, at};
        node = *at == '{' ? child_ : nullptr;
        child_ = nullptr;
      } else if ((*at | 0x20) == '}') {
        if (isInObject != (*at == '}')) return false;
        objects >>= 1;
        if (--depth == 0) break;
        const auto [parent, closed, start] = outer_[depth];
        if (closed != nullptr && (closed->isWanted || !isInObject))
          closed->value = {{start, at + 1}, Spelling::JsonTree};
        node = parent;
      } else if (!checkOther(mark, isInObject)) {
        return false;
      }
    }
    next_ = mark + 1;
    return isLineEnd(base[*next_]);
  }

  NUNIQ_NOINLINE bool checkOther(const uint16_t* mark, bool isInObject) {
    const char* const at = base_ + *mark;
    if (*at == ',') return !isInObject;
    if (*at == '\\') {
      // The last escape before a colon is in its key, or in the value before that.
      const bool isInKey = base_[mark[1]] == ':' && keyBefore(before(base_ + mark[1])).data() <= at + 2;
      return !isInKey && jsonEscapeLength(text_.substr(placeOf(at))) != 0;
    }
    return static_cast<uint8_t>(*at) > ' ' && checkBare(at, isInObject);
  }

  struct Outer {
    Node* node;
    Node* opened;  // in it
    const char* start;
  };

  const ReadingPlan* plan_;
  std::string_view text_;
  uint64_t offset_;
  JsonPaths* paths_;
  Rows* rows_;
  JsonRows* records_;
  JsonPathReader<false> careful_;
  const char* base_ = nullptr;
  const uint16_t* next_ = nullptr;
  const uint16_t* end_ = nullptr;
  uint64_t pieces_ = 0;
  bool allAscii_ = true;
  Node* child_ = nullptr;
  std::array<Outer, kMaxDepth> outer_;
  std::array<uint16_t, kWindow + kKernelSlack> marks_;
};

class NdjsonReader final : public Reader {
 public:
  NdjsonReader(const ReadingPlan& plan, ColumnIds& ids)
      : plan_(&plan), paths_(plan, ids), records_(plan, paths_) {}

  uint64_t read(std::string_view chunk, uint64_t offset, Rows& rows) override {
    records_.use(rows);
    return IndexedJson(chunk, offset, *plan_, paths_, records_, rows).readAll();
  }

  void addSightings(Sightings& all) const override { paths_.addSightings(all); }

 private:
  const ReadingPlan* plan_;
  JsonPaths paths_;
  JsonRows records_;
};

}  // namespace

std::unique_ptr<Reader> ndjsonReader(const ReadingPlan& plan, ColumnIds& ids) {
  return std::make_unique<NdjsonReader>(plan, ids);
}

}  // namespace nuniq

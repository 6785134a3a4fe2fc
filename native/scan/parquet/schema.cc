// The numbers here are those of parquet.thrift, and the rules for lists those of LogicalTypes.md, in
// apache/parquet-format.
#include "scan/parquet/schema.h"

#include <optional>
#include <utility>

#include "base/limits.h"

namespace nuniq::parquet {

namespace {

constexpr size_t kMaxDepth = 100;
constexpr size_t kMaxNameBytes = 4096;
constexpr uint64_t kMaxScale = 300;

enum class Group : uint8_t { Struct, List, Map, Variant };

struct Element {
  std::string_view name;
  std::optional<uint64_t> type;
  uint64_t length = 0;
  uint64_t repetition = 0;  // required, optional or repeated
  uint64_t children = 0;
  Group group = Group::Struct;
  std::optional<Kind> kind;
  uint64_t digits = 0;
  bool isZoned = false;

  bool isRepeated() const { return repetition == 2; }
};

void setConverted(uint64_t type, Element& element) {
  if (type == 0 || type == 4 || type == 19) element.kind = Kind::Text;
  if (type == 1 || type == 2) element.group = Group::Map;
  if (type == 3) element.group = Group::List;
  if (type == 5) element.kind = Kind::Decimal;
  if (type == 6) element.kind = Kind::Date;
  if (type >= 11 && type <= 14) element.kind = Kind::Unsigned;
  if (type == 21) element.kind = Kind::Interval;
  if (type < 7 || type > 10) return;
  element.kind = type < 9 ? Kind::Time : Kind::Timestamp;
  element.digits = type % 2 == 1 ? 3 : 6;
  element.isZoned = true;
}

void readLogical(Thrift& thrift, uint64_t type, Element& element) {
  if (type == 1 || type == 4 || type == 12) element.kind = Kind::Text;
  if (type == 2) element.group = Group::Map;
  if (type == 3) element.group = Group::List;
  if (type == 5) element.kind = Kind::Decimal;
  if (type == 6) element.kind = Kind::Date;
  if (type == 7 || type == 8) element.kind = type == 7 ? Kind::Time : Kind::Timestamp;
  if (type == 14) element.kind = Kind::Uuid;
  if (type == 15) element.kind = Kind::Float;
  if (type == 16) element.group = Group::Variant;
  thrift.fields([&](uint64_t id) {
    if (type == 5 && id == 1) element.digits = thrift.size();
    if ((type == 7 || type == 8) && id == 1) element.isZoned = thrift.flag();
    if ((type == 7 || type == 8) && id == 2) element.digits = 3 * thrift.choice();
    if (type == 10 && id == 2) element.kind = thrift.flag() ? Kind::Signed : Kind::Unsigned;
  });
}

Element readElement(Thrift& thrift) {
  Element element;
  thrift.fields([&](uint64_t id) {
    if (id == 1) element.type = thrift.size();
    if (id == 2) element.length = thrift.integer();
    if (id == 3) element.repetition = thrift.size();
    if (id == 4) element.name = asText(thrift.binary());
    if (id == 5) element.children = thrift.size();
    if (id == 6) setConverted(thrift.size(), element);
    if (id == 7 && element.kind == Kind::Decimal) element.digits = thrift.size();
    if (id == 10) thrift.fields([&](uint64_t type) { readLogical(thrift, type, element); });
  });
  return element;
}

bool fits(const Leaf& leaf) {
  const bool isInteger = leaf.physical == Physical::Int32 || leaf.physical == Physical::Int64;
  const bool isBytes = leaf.physical >= Physical::ByteArray;
  const bool hasUnit = leaf.digits == 3 || leaf.digits == 6 || leaf.digits == 9;
  switch (leaf.kind) {
    case Kind::Text:
      return isBytes;
    case Kind::Signed:
    case Kind::Unsigned:
      return isInteger;
    case Kind::Float:
      return isBytes && leaf.width == 2;
    case Kind::Decimal:
      return isInteger || isBytes;
    case Kind::Date:
      return leaf.physical == Physical::Int32;
    case Kind::Time:
      return isInteger && hasUnit;
    case Kind::Timestamp:
      return leaf.physical == Physical::Int64 && hasUnit;
    default:
      return isBytes && leaf.width == (leaf.kind == Kind::Uuid ? 16 : 12);
  }
}

void setType(const Element& element, Leaf& leaf) {
  // By physical type.
  constexpr size_t kWidths[] = {1, 4, 8, 12, 4, 8, 0, 0};
  constexpr Kind kKinds[] = {Kind::Boolean, Kind::Signed, Kind::Signed, Kind::Timestamp,
                             Kind::Float,   Kind::Float,  Kind::Binary, Kind::Binary};
  const uint64_t type = element.type.value_or(UINT64_MAX);
  require(type < std::size(kWidths), "a column is of no known type");
  leaf.physical = static_cast<Physical>(type);
  leaf.width = leaf.physical == Physical::Fixed ? element.length : kWidths[type];
  require(leaf.physical != Physical::Fixed || leaf.width - 1 < kMaxPageBytes,
          "a column's length is impossible");
  leaf.kind = kKinds[type];
  if (leaf.physical == Physical::Int96) {
    leaf.digits = 9;
    leaf.isZoned = true;
  } else if (element.kind) {
    leaf.kind = *element.kind;
    leaf.digits = static_cast<int>(std::min(element.digits, kMaxScale));
    leaf.isZoned = element.isZoned;
    if (leaf.unread == nullptr && (element.digits > kMaxScale || !fits(leaf)))
      leaf.unread = "a type that does not fit how it is stored";
  }
}

class Walker {
 public:
  explicit Walker(std::span<const Element> elements) : rest_(elements) {}

  std::vector<Leaf> leaves() {
    for (uint64_t left = take().children; left > 0; --left) walk({}, 0, 0);
    return std::move(leaves_);
  }

 private:
  const Element& take() {
    require(!rest_.empty(), "the schema lacks elements");
    const Element& first = rest_.front();
    rest_ = rest_.subspan(1);
    return first;
  }

  // How many levels under a list are only its scaffolding, and have no place in a name.
  int unnamedUnder(const Element& list) const {
    if (list.group != Group::List || list.children != 1 || rest_.empty() || !rest_[0].isRepeated()) return 0;
    const Element& repeated = rest_[0];
    const bool isElement = repeated.children != 1 || rest_.size() < 2 || rest_[1].isRepeated() ||
                           repeated.name == "array" || repeated.name == std::string(list.name) + "_tuple";
    return isElement ? 1 : 2;
  }

  bool isMap(const Element& element) const {
    return element.group == Group::Map && !element.isRepeated() && element.children == 1 && !rest_.empty() &&
           rest_[0].isRepeated() && rest_[0].children == 2;
  }

  // `role` is what the element is called in a map, whatever its writer named it.
  void walk(Leaf leaf, size_t depth, int unnamed, std::string_view role = {}) {
    const Element& element = take();
    const bool isEntry = role == "entry";
    if (leaf.unread == nullptr) {
      if (unnamed == 0) leaf.name.append(depth == 0 ? "" : ".").append(role.empty() ? element.name : role);
      if (element.group == Group::Map && !isEntry) {
        if (leaf.map.empty()) leaf.map = leaf.name;
        if (leaf.isList || !isMap(element))
          leaf.unread = leaf.isList ? "a map within a list or a map" : "a map of no known form";
      }
      if (element.isRepeated()) leaf.name += "[]";
      if (element.isRepeated() && std::exchange(leaf.isList, true))
        leaf.unread = leaf.map.empty() ? "a list within a list" : "a list within a map";
      if (element.group == Group::Variant) leaf.unread = "a variant";
    }
    if (depth > kMaxDepth || leaf.name.size() > kMaxNameBytes)
      throw Error(ErrorCode::Limit,
                  "a column is nested more than 100 deep, or its path is longer than 4,096 bytes");
    leaf.maxDefinition += element.repetition == 0 ? 0 : 1;
    if (element.isRepeated()) leaf.elementDefinition = leaf.maxDefinition;
    const bool hasEntries = !isEntry && isMap(element);
    const int below = hasEntries ? 1 : std::max(unnamed - 1, unnamedUnder(element));
    for (uint64_t i = 0; i < element.children; ++i)
      walk(leaf, depth + 1, below, hasEntries ? "entry" : (isEntry ? (i == 0 ? "key" : "value") : ""));
    if (element.children > 0 || !element.type) return;
    setType(element, leaf);
    leaves_.push_back(std::move(leaf));
    checkColumnCount(leaves_.size());
  }

  std::span<const Element> rest_;
  std::vector<Leaf> leaves_;
};

}  // namespace

std::vector<Leaf> readSchema(Thrift& thrift) {
  std::vector<Element> elements;
  thrift.items([&] {
    elements.push_back(readElement(thrift));
    checkColumnCount(elements.size() / 8);
  });
  return Walker(elements).leaves();
}

}  // namespace nuniq::parquet

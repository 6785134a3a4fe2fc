#pragma once

#include <string>

#include "base/names.h"
#include "scan/parquet/thrift.h"

namespace nuniq::parquet {

// By their numbers in the format.
enum class Physical : uint8_t { Boolean, Int32, Int64, Int96, Float, Double, ByteArray, Fixed };

// What decides a value's text.
enum class Kind : uint8_t {
  Binary,
  Text,
  Boolean,
  Signed,
  Unsigned,
  Float,
  Decimal,
  Date,
  Time,
  Timestamp,
  Uuid,
  Interval
};

inline constexpr auto kKindNames = std::to_array<Named<Kind>>({
    {Kind::Binary, "bytes"},
    {Kind::Text, "text"},
    {Kind::Boolean, "booleans"},
    {Kind::Signed, "integers"},
    {Kind::Unsigned, "integers"},
    {Kind::Float, "floats"},
    {Kind::Decimal, "decimals"},
    {Kind::Date, "dates"},
    {Kind::Time, "times"},
    {Kind::Timestamp, "timestamps"},
    {Kind::Uuid, "UUIDs"},
    {Kind::Interval, "intervals"},
});

// A column that holds values.
struct Leaf {
  bool operator==(const Leaf&) const = default;

  std::string name;              // a dotted path, with [] after a list
  std::string map;               // the path of the map that it is in. That is a list, of `key` and `value`.
  const char* unread = nullptr;  // what it is part of, if that cannot be read
  Physical physical = Physical::ByteArray;
  Kind kind = Kind::Binary;
  size_t width = 0;  // of a decoded value, or zero if that varies
  int digits = 0;    // after the point, in a decimal or a time
  bool isZoned = false;
  uint8_t maxDefinition = 0;
  uint8_t elementDefinition = 0;  // from this level on, its list has an element
  bool isList = false;
  bool hasTypeOrder = false;  // whether its statistics go by its logical type
};

// Of the footer's list of schema elements.
std::vector<Leaf> readSchema(Thrift& thrift);

}  // namespace nuniq::parquet

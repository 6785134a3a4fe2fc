// The form of a log's lines: fields, with fixed text between them.
#pragma once

#include <string>
#include <vector>

#include "base/names.h"

namespace nuniq {

// What a field may hold. That is what tells where it ends, if the text after it can come inside it too.
enum class Holds : uint8_t {
  Number,
  Word,
  Words,     // with ", " or " : " between them, as nginx lists addresses
  Request,   // up to its protocol
  InQuotes,  // anything but a bare quote
  Quotable,  // a word, or anything between quotes
  Anything,
};

inline constexpr auto kHoldings = std::to_array<Named<Holds>>({
    {Holds::Number, "number"},
    {Holds::Word, "word"},
    {Holds::Words, "words"},
    {Holds::Request, "request"},
    {Holds::InQuotes, "inQuotes"},
    {Holds::Quotable, "quotable"},
    {Holds::Anything, "anything"},
});

// How much of a field a column is.
enum class Portion : uint8_t {
  Whole,
  Method,
  Target,
  Path,
  Protocol,
  Address,
  Port,
  BeforeSlash,
  FromSlash,
  InUtc
};

inline constexpr auto kPortions = std::to_array<Named<Portion>>({
    {Portion::Whole, "whole"},
    {Portion::Method, "method"},
    {Portion::Target, "target"},
    {Portion::Path, "path"},  // a target, less any scheme and site
    {Portion::Protocol, "protocol"},
    {Portion::Address, "address"},
    {Portion::Port, "port"},
    {Portion::BeforeSlash, "beforeSlash"},
    {Portion::FromSlash, "fromSlash"},
    {Portion::InUtc, "inUtc"},  // a time that is in UTC, and may not say so
});

// As in nginx's log_format.
enum class Escaping : uint8_t { Default, Json, None };

inline constexpr auto kEscapings = std::to_array<Named<Escaping>>({
    {Escaping::Default, "default"},
    {Escaping::Json, "json"},
    {Escaping::None, "none"},
});

struct LogTemplate {
  struct Field {
    std::string name;  // for messages
    Holds holds = Holds::Anything;
    size_t leastBytes = 0;
    std::string after;
  };

  struct Source {
    size_t field = 0;
    Portion portion = Portion::Whole;
  };

  std::string start;
  std::vector<Field> fields;
  // If there are more fields than this, a line may lack those, or have others after them.
  size_t required = 0;
  std::vector<Source> columns;
  Escaping escaping = Escaping::Default;
};

}  // namespace nuniq

#pragma once

#include <algorithm>

#include "scan/rows/column.h"

namespace nuniq {

// The parts of an HTTP request line. Junk has none of them.
struct Request {
  Request() = default;

  explicit Request(RawValue line) {
    const std::string_view word = line.text.substr(0, line.text.find(' '));
    const std::string_view rest = line.text.substr(std::min(word.size() + 1, line.text.size()));
    const auto isToken = [](char byte) { return (byte >= 'A' && byte <= 'Z') || byte == '-' || byte == '_'; };
    const size_t space = rest.rfind(' ');
    const bool hasProtocol = space != std::string_view::npos && rest.substr(space).starts_with(" HTTP/");
    if (word.empty() || !std::all_of(word.begin(), word.end(), isToken) ||
        !(hasProtocol || rest.starts_with('/')))
      return;
    method = {word};
    target = {hasProtocol ? rest.substr(0, space) : rest, line.spelling};
    if (hasProtocol) protocol = {rest.substr(space + 1), line.spelling};
  }

  RawValue method;
  RawValue target;
  RawValue protocol;
};

}  // namespace nuniq

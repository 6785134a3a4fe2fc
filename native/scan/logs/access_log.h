#pragma once

#include "base/names.h"

namespace nuniq {

enum class LogField : unsigned char {
  Host,
  User,
  Time,
  Method,
  Path,
  Protocol,
  Status,
  Bytes,
  Referer,
  Agent
};

inline constexpr auto kLogFields = std::to_array<Named<LogField>>({
    {LogField::Host, "host"},
    {LogField::User, "user"},
    {LogField::Time, "time"},
    {LogField::Method, "method"},
    {LogField::Path, "path"},
    {LogField::Protocol, "protocol"},
    {LogField::Status, "status"},
    {LogField::Bytes, "bytes"},
    {LogField::Referer, "referer"},
    {LogField::Agent, "agent"},
});

}  // namespace nuniq

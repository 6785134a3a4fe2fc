// Finds the host and the user in what comes before an access log's time.
#pragma once

#include <optional>
#include <string_view>

namespace nuniq {

struct LogClient {
  std::string_view host;
  std::string_view user;
};

// The text ends with "host ident user". Before that may come a site's name, or whatever Kubernetes, syslog,
// Docker or grep puts in front of a line. Returns nothing if the host cannot be told.
std::optional<LogClient> findLogClient(std::string_view text);

}  // namespace nuniq

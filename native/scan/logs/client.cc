#include "scan/logs/client.h"

#include <algorithm>

namespace nuniq {

namespace {

bool hasOnly(std::string_view text, std::string_view bytes) {
  return text.find_first_not_of(bytes) == std::string_view::npos;
}

bool isIpv4(std::string_view word) {
  return hasOnly(word, "0123456789.") && std::ranges::count(word, '.') == 3;
}

bool isIpv6(std::string_view word) {
  word = word.substr(0, word.find('%'));
  const bool hasAllGroups = word.find("::") != std::string_view::npos || std::ranges::count(word, ':') >= 6;
  return hasAllGroups && hasOnly(word, "0123456789abcdefABCDEF:.[]");
}

// grep puts a file's name, and perhaps a line's number, in front of the host, with no space.
std::string_view withoutFileName(std::string_view word) {
  for (size_t colon = word.find(':'); colon != std::string_view::npos; colon = word.find(':')) {
    const std::string_view rest = word.substr(colon + 1);
    const bool isPort = hasOnly(rest, "0123456789");
    if (isPort || isIpv6(word)) break;
    word = rest;
  }
  return word;
}

bool isAddress(std::string_view word) {
  word = withoutFileName(word);
  return isIpv4(word) || isIpv6(word);
}

std::string_view lastWordOf(std::string_view text) { return text.substr(text.rfind(' ') + 1); }

// A proxy writes a list of addresses, which starts with the visitor's.
std::string_view hostAtEndOf(std::string_view text) {
  std::string_view word = lastWordOf(text);
  while (text.substr(0, text.size() - word.size()).ends_with(", ")) {
    text.remove_suffix(word.size() + 2);
    word = lastWordOf(text);
  }
  return withoutFileName(word);
}

// Returns where the host ends. The ident after it is nearly always a dash, and a user's name may have spaces.
size_t findEndOfHost(std::string_view text) {
  constexpr std::string_view kIdent = " - ";
  if (text.ends_with(" - -")) return text.size() - 4;
  for (size_t at = text.find(kIdent); at != std::string_view::npos; at = text.find(kIdent, at + 1)) {
    if (isAddress(lastWordOf(text.substr(0, at)))) return at;
  }
  if (const size_t at = text.rfind(kIdent); at != std::string_view::npos) return at;
  if (std::ranges::count(text, ' ') == 2) return text.find(' ');
  for (size_t at = text.find(' '); at != std::string_view::npos; at = text.find(' ', at + 1)) {
    if (isAddress(lastWordOf(text.substr(0, at)))) return at;
  }
  return std::string_view::npos;
}

}  // namespace

std::optional<LogClient> findLogClient(std::string_view text) {
  // Nearly all lines have an IPv4 address or a name, and two dashes.
  if (text.ends_with(" - -") && text.size() > 4) {
    const std::string_view host = text.substr(0, text.size() - 4);
    if (host.find(' ') == std::string_view::npos && host.find(':') == std::string_view::npos)
      return LogClient{host, {}};
  }
  const size_t end = findEndOfHost(text);
  const size_t identEnd = end == std::string_view::npos ? end : text.find(' ', end + 1);
  if (identEnd == std::string_view::npos) return std::nullopt;
  const LogClient client{hostAtEndOf(text.substr(0, end)), text.substr(identEnd + 1)};
  return client.host.empty() || client.user.empty() ? std::nullopt : std::optional(client);
}

}  // namespace nuniq

// Geoff Pike's Fingerprint2011, which BigQuery uses.
#pragma once

#include <cstdint>
#include <string_view>

namespace nuniq {

uint64_t fingerprint2011(std::string_view bytes);

}  // namespace nuniq

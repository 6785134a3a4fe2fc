#pragma once

#include <optional>
#include <string_view>

namespace nuniq {

// Of some whole lines, the last that names the fields of those after it.
std::optional<std::string_view> lastHeadingIn(std::string_view lines);

}  // namespace nuniq

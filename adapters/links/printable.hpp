#pragma once

#include <string>
#include <string_view>

namespace hil::links {

/// Makes any octets safe for a terminal and for JSON: control characters other than tab, and
/// whatever is not UTF-8, are written as \xNN.
std::string printable(std::string_view octets);

}  // namespace hil::links

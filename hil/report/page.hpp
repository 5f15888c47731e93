#pragma once

#include "hil/json/json.hpp"

namespace hil {

/// One HTML file that needs no other, in which web/KIND.js shows the data. Nothing in the data is
/// ever taken for markup.
std::string make_page(std::string_view kind, const Json& data);

/// The JSON on one line, with whatever is not UTF-8 replaced.
std::string compact(const Json& value);

}  // namespace hil

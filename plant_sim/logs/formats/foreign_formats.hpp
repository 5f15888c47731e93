#pragma once

#include <string_view>

namespace hil::sim::formats {

/// Throws a FormatError for a well-known format that is not read, with the tool that converts it.
void refuse_foreign_format(std::string_view head);

}  // namespace hil::sim::formats

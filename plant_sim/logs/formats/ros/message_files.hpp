#pragma once

#include <filesystem>
#include <string>

namespace hil::sim::formats::ros {

/// The definition of a type as a bag would have it, from the .msg files in a folder: NAME.msg,
/// msg/NAME.msg or PACKAGE/msg/NAME.msg. It is empty where there is none. Throws FormatError.
std::string definition_in(const std::filesystem::path& folder, std::string_view type);

}  // namespace hil::sim::formats::ros

#pragma once

#include "plant_sim/logs/log.hpp"

namespace hil::sim::formats::ros {

/// The LogOpener of ROS 1 and ROS 2 bags, and of the bench's own recording. Throws FormatError.
std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head);

/// Null where the folder holds no bag. Throws FormatError.
std::unique_ptr<Log> open_folder(const std::filesystem::path& folder);

}  // namespace hil::sim::formats::ros

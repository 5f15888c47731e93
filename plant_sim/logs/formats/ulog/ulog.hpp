#pragma once

#include "plant_sim/logs/log.hpp"

namespace hil::sim::formats::ulog {

/// The LogOpener of PX4's ULog. Throws FormatError.
std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head);

}  // namespace hil::sim::formats::ulog

#pragma once

#include "plant_sim/logs/log.hpp"

namespace hil::sim::formats::dataflash {

/// The LogOpener of ArduPilot's DataFlash logs, in binary or as text. Throws FormatError.
std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head);

}  // namespace hil::sim::formats::dataflash

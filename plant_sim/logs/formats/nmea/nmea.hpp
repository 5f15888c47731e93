#pragma once

#include "plant_sim/logs/log.hpp"

namespace hil::sim::formats::nmea {

/// The LogOpener of NMEA 0183. The format has no mark of its own, so try it last. Throws
/// FormatError.
std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head);

}  // namespace hil::sim::formats::nmea

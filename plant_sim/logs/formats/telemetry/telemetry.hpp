#pragma once

#include "plant_sim/logs/log.hpp"

// The LogOpeners of what was captured from a wire. They throw FormatError.
namespace hil::sim::formats::telemetry {

/// A ground station's log of MAVLink.
std::unique_ptr<Log> open_tlog(const std::filesystem::path& file, std::string_view head);

/// What a u-blox receiver sent.
std::unique_ptr<Log> open_ubx(const std::filesystem::path& file, std::string_view head);

}  // namespace hil::sim::formats::telemetry

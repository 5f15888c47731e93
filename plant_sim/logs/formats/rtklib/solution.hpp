#pragma once

#include "plant_sim/logs/log.hpp"

namespace hil::sim::formats::rtklib {

/// A LogOpener for RTKLIB's .pos files.
std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head);

}  // namespace hil::sim::formats::rtklib

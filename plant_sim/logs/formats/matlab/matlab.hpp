#pragma once

#include "plant_sim/logs/log.hpp"

namespace hil::sim::formats::matlab {

/// The LogOpener of MATLAB's files, which it reads whole. Throws FormatError.
std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head);

}  // namespace hil::sim::formats::matlab

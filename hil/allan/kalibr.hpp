#pragma once

#include "hil/allan/analysis.hpp"

// Kalibr's imu.yaml, which many visual-inertial estimators read too. Both throw InputError.
namespace hil::allan {

Analysis read_kalibr(const std::filesystem::path& file);
std::string as_kalibr(const Analysis& analysis);

}  // namespace hil::allan

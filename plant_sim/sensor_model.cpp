#include "plant_sim/sensor_model.hpp"

#include <algorithm>
#include <stdexcept>

#include <fmt/format.h>

namespace hil::sim {

// A list of another size would otherwise pass for none, and the sensor for a perfect one.
void require_valid(const SensorModel& model) {
  const auto require = [&](std::string_view name, const std::vector<double>& values,
                           std::size_t size) {
    if (values.empty() || values.size() == size) return;
    throw std::invalid_argument(
        fmt::format(R"(the sensor "{}": {} has {} values, but needs {} or none)", model.name, name,
                    values.size(), size));
  };
  if (model.stated.size() > model.size) require("stated", model.stated, model.size);
  const std::size_t axes = model.measured_axes();
  require("R", model.R, axes * axes);
  require("cross_axis", model.cross_axis, axes * axes);
  require("bias", model.bias, axes);
  require("bias_walk", model.bias_walk, axes);
  require("bias_instability", model.bias_instability, axes);
  require("bias_spread", model.bias_spread, axes);
  require("wander", model.wander, axes);
  require("wander_times_s", model.wander_times_s, axes);
  require("resolution", model.resolution, axes);
  require("scale", model.scale, axes);
  require("scale_spread", model.scale_spread, axes);
  require("variance", model.variance, axes);
  require("clock_error_s", model.clock_error_s, 1);
  if (std::ranges::any_of(model.angles, [&](std::size_t axis) { return axis >= model.size; }))
    throw std::invalid_argument(
        fmt::format(R"(the sensor "{}": one of its angles is not one of its axes)", model.name));
}

}  // namespace hil::sim

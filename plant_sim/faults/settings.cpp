#include <algorithm>

#include <fmt/format.h>

#include "plant_sim/faults/catalogue.hpp"

namespace hil::sim {

double FaultSettings::number(std::string_view key, double lowest, double highest) const {
  const std::vector<double> values = numbers(key);
  if (values.size() != 1) refuse(key, "must be one number");
  if (values.front() < lowest || values.front() > highest) {
    refuse(key, highest == kLargest ? fmt::format("must be at least {:g}", lowest)
                                    : fmt::format("must be from {:g} to {:g}", lowest, highest));
  }
  return values.front();
}

std::pair<double, double> FaultSettings::range(std::string_view key) const {
  std::vector<double> ends = numbers(key);
  if (ends.size() == 1) ends.insert(ends.begin(), -ends.front());
  if (ends.size() != 2 || ends[0] > ends[1])
    refuse(key, "must be a positive number, or [lowest, highest]");
  return {ends[0], ends[1]};
}

const MountedInstrument& FaultSettings::require_instrument(
    std::initializer_list<Instrument> instruments, std::string_view in_words) const {
  const MountedInstrument* mounted = instrument();
  if (mounted == nullptr || std::ranges::count(instruments, mounted->instrument) == 0)
    refuse("sensor", fmt::format("this fault needs a sensor of the type {}", in_words));
  if (has("axis")) refuse("axis", "this fault acts on the whole sensor");
  return *mounted;
}

std::vector<double> FaultSettings::world_vector(std::string_view key) const {
  std::vector<double> values = numbers(key);
  if (values.size() != 3) refuse(key, "must be three numbers: east, north and up");
  return values;
}

std::vector<double> FaultSettings::magnitudes(std::string_view key) const {
  std::vector<double> values = per_axis(key);
  if (std::ranges::min(values) < 0) refuse(key, "must not be negative");
  return values;
}

Varying FaultSettings::varying_world_vector(std::string_view key) const {
  Varying vector = varying_numbers(key);
  if (vector.values().size() != 3) refuse(key, "must be three numbers: east, north and up");
  return vector;
}

Varying FaultSettings::varying_number(std::string_view key, double lowest, double highest) const {
  const Varying size = varying_numbers(key);
  if (size.is_constant()) return std::vector{number(key, lowest, highest)};
  if (size.values().size() != 1) refuse(key, "must be one number");
  return size.mapped([=](double value) { return std::clamp(value, lowest, highest); });
}

Varying FaultSettings::varying_magnitudes(std::string_view key) const {
  const Varying sizes = varying_per_axis(key);
  if (std::ranges::min(sizes.values()) < 0) refuse(key, "must not be negative");
  return sizes.mapped([](double value) { return std::max(value, 0.0); });
}

}  // namespace hil::sim

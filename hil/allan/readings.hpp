#pragma once

#include <deque>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "plant_sim/channels/units.hpp"
#include "plant_sim/logs/step_statistics.hpp"

namespace hil::allan {

/// All that one sensor has read. Each value is a float, less the axis's first, so that hours fit.
struct Readings {
  Readings(std::string sensor, std::string its_type,
           std::vector<std::optional<sim::Dimension>> of_axes)
      : name(std::move(sensor)),
        type(std::move(its_type)),
        dimensions(std::move(of_axes)),
        axes(dimensions.size()) {}

  std::string name;
  std::string type;
  std::vector<std::optional<sim::Dimension>> dimensions;  ///< One for each axis.

  std::vector<std::deque<float>> axes;
  std::deque<float> steps_s;  ///< From the reading before, or from the run's start.
  sim::StepStatistics timing;

  /// It leaves out a reading that is not finite.
  void add(double time_s, std::span<const double> values);

  std::size_t size() const { return steps_s.size(); }
  double rate_hz() const;

 private:
  std::vector<double> first_;
  double last_s_ = 0;
};

struct Source {
  std::vector<Readings> sensors;
  std::vector<std::string> notes{};  ///< What was guessed.
};

/// A scenario is simulated or replayed. `settings` change it, or the one that is written for a log.
/// Both throw InputError.
Source read_scenario(const std::filesystem::path& file, const std::vector<std::string>& settings);
Source read_log(const std::filesystem::path& file, const std::vector<std::string>& settings);

}  // namespace hil::allan

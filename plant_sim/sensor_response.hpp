#pragma once

#include "plant_sim/random_stream.hpp"
#include "plant_sim/sensor_model.hpp"

namespace hil::sim {

/// How one part answers to what it measures: its scale, its cross-axis errors and its bandwidth.
class SensorResponse {
 public:
  /// It draws the part's own scale from `lot`.
  SensorResponse(const SensorModel& model, RandomStream lot);

  static bool is_needed_by(const SensorModel& model);

  /// For each sample that has a perfect reading, whether or not the sensor takes it.
  void apply(const SensorModel& model, double time_s, std::span<double> reading);

 private:
  void mix(const SensorModel& model, std::span<double> reading);
  void smooth(const SensorModel& model, double time_s, std::span<double> reading);

  std::vector<double> scale_errors_;
  std::vector<double> unmixed_;
  std::vector<double> last_inputs_;
  std::vector<double> lags_;  // The filter's output less its input.
  double last_s_ = 0;
};

}  // namespace hil::sim

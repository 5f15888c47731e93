#pragma once

#include <span>

#include "plant_sim/delay_line.hpp"
#include "plant_sim/gaussian_noise.hpp"
#include "plant_sim/sensor_model.hpp"

namespace hil::sim {

/// Scales and filters, adds wander, bias and noise, rounds, clips and delays, in that order.
class Sensor {
 public:
  /// Throws std::invalid_argument where a list of the model has the wrong size.
  Sensor(const SensorModel& model, double sample_rate_hz, std::uint64_t seed);
  Sensor(const Sensor& other);
  Sensor& operator=(const Sensor& other);
  ~Sensor();

  /// For a model that has formulas, before each read(). It writes the axes that the plant does not.
  void follow(std::span<const double> observed, std::span<double> reading);

  /// Replaces the perfect reading at `time_s` with what the sensor sends then, and returns whether
  /// it sends anything. A perfect reading with a NaN in it is not taken, unless that axis
  /// is optional.
  bool read(double time_s, std::span<double> reading);

  /// What its own clock adds to `time_s`, in the stamp of the reading that it sends then.
  double stamp_offset_s(double time_s) const;

  const SensorModel& model() const { return model_; }

  /// All of it, as it was in the last reading that was taken. The wander is no part of it.
  const Eigen::VectorXd& bias() const;

 private:
  struct Part;

  bool is_due(double time_s);
  void add_wander(double time_s, std::span<double> reading);
  void degrade(double time_s, std::span<double> reading);

  SensorModel model_;
  double tolerance_s_;
  GaussianNoise noise_;
  RandomStream walk_;
  Eigen::VectorXd bias_;
  std::vector<Part> part_;  // One where the model has more than a plain sensor has, or else none.
  RandomStream wandering_;
  std::vector<double> wander_;  // In standard deviations.
  double wandered_until_s_ = -std::numeric_limits<double>::infinity();
  double walked_until_s_ = 0;
  double next_due_s_ = 0;
  DelayLine delayed_;
};

}  // namespace hil::sim

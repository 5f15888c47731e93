#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "plant_sim/signals.hpp"

namespace hil::sim {

/// How a sensor departs from a perfect one. Each list has one value for each axis, or none.
struct SensorModel {
  std::string name;
  std::size_t size = 1;

  /// A reading is taken at the first sample at or after each multiple of 1 / rate_hz. With no rate
  /// it is taken at every sample.
  std::optional<double> rate_hz;

  std::vector<double> R;          ///< The noise's covariance in one reading: size × size, or none.
  std::vector<double> bias;       ///< At the start.
  std::vector<double> bias_walk;  ///< The standard deviation of the bias's change in one second.
  std::vector<double> resolution;  ///< Readings are rounded to its multiples, where it is not zero.
  double lowest = -std::numeric_limits<double>::infinity();
  double highest = std::numeric_limits<double>::infinity();

  /// A reading is sent with the first sample that is at least this much later.
  double latency_s = 0;

  /// Whether the bias is appended to the plant's truth, for an estimator that tracks it.
  bool bias_is_truth = false;

  std::vector<std::size_t> angles{};  ///< These axes are sent from −π to π, after any fault.

  /// The standard deviation of an error that varies slowly, as a first-order Gauss-Markov process,
  /// and its correlation time.
  std::vector<double> wander{};
  double wander_s = 60;

  /// So many of its last axes may be NaN in a reading that is still sent.
  std::size_t optional_axes = 0;

  Formula reads{};  ///< In place of the plant, which then has no place for this sensor.

  /// A reading is (diag(scale) + cross_axis)·perfect, through a first-order low-pass filter.
  std::vector<double> scale{};
  std::vector<double> cross_axis{};  ///< Row by row.
  std::optional<double> bandwidth_hz{};

  std::vector<double> variance{};  ///< Of white noise on each axis by itself, in place of R.
  std::vector<double> bias_instability{};  ///< The floor of the Allan deviation.
  std::vector<double> wander_times_s{};    ///< In place of wander_s.

  /// Standard deviations from part to part. Each run draws its own part.
  std::vector<double> bias_spread{};
  std::vector<double> scale_spread{};

  /// What it says of its own reading, as a receiver states its accuracy. These are its last axes,
  /// for which neither the plant nor any list above has a place.
  std::vector<double> stated{};

  /// With a stamp of its own, a fault of its time leaves the sample's stamp alone. With a clock
  /// error, which is one number, that stamp is of when the reading was taken and not sent.
  bool has_own_stamp = false;
  std::vector<double> clock_error_s{};

  /// Lists that follow the plant. The lists above have what is known of them beforehand.
  struct Follower {
    std::vector<double> SensorModel::*list;
    Varying values;
  };
  std::vector<Follower> followers{};

  bool plant_gives_stated = false;  ///< As a log does. `stated` then only counts those axes.

  std::size_t measured_axes() const { return size - stated.size(); }

  /// How many of the plant's readings are this sensor's.
  std::size_t plant_axes() const {
    if (reads) return 0;
    return plant_gives_stated ? size : measured_axes();
  }
};

/// Throws std::invalid_argument where a list has the wrong size.
void require_valid(const SensorModel& model);

}  // namespace hil::sim

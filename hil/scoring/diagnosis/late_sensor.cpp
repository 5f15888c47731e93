#include "hil/scoring/diagnosis/late_sensor.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "hil/text/shell.hpp"
#include "hil/text/spelling.hpp"

namespace hil::diagnosis {
namespace {

bool is_of_motion(const CheckResult& result) {
  const Words subjects =
      Words{"position", "velocity"} + words_of(sim::kPositionNames) + words_of(sim::kVelocityNames);
  return !result.passed && std::ranges::any_of(subjects, [&](std::string_view subject) {
    return result.check.metric.starts_with(fmt::format("accuracy.{}.", subject));
  });
}

/// What is taken off the mean square by going from one lag to the best.
double gain_from(double lag_s, const LagProfile& profile) {
  return profile.mean_square_at(lag_s) - profile.mean_square_at(profile.best_lag_s());
}

/// Noise alone gives a gain of about one mean square over the count. A slow error gives more, so
/// the gain must also be a fair share.
bool is_clearly_late(const LagProfile& readings, double declared_s) {
  constexpr double kLeastShare = 0.05;
  constexpr double kLeastOverNoise = 25;
  // A lag that only improves as it grows stands for some other error.
  if (readings.best_lag_s() >= readings.longest_lag_s()) return false;
  const double share = gain_from(declared_s, readings) / readings.mean_square_at(declared_s);
  return share > kLeastShare && share * static_cast<double>(readings.count()) > kLeastOverNoise;
}

}  // namespace

std::vector<Diagnosis> late_sensors(const Summary& summary, const PositionLags& lags) {
  constexpr double kLeastExplained = 0.25;  // Of the estimate's mean square.
  std::vector<Diagnosis> all;
  if (!lags.estimate() || std::ranges::none_of(summary.checks, is_of_motion)) return all;
  const LagProfile& estimate = lags.estimate()->profile;
  const std::map<std::string, double>& delays_s = summary.plan.estimate.delays_s;
  for (const auto& [sensor, places, readings] : lags.sensors()) {
    const bool can_declare = delays_s.contains(sensor);
    const double declared_s = can_declare ? delays_s.at(sensor) : 0;
    if (!is_clearly_late(readings, declared_s)) continue;

    // What firmware allows for is not known, so its estimate must show the lag too. A filter that
    // is far off may only be thrown about, so it is enough that the readings are off by as much.
    const double shown = gain_from(0, estimate);
    const double caused =
        can_declare ? std::max(shown, 4 * gain_from(declared_s, readings)) : shown;
    if (!(caused > kLeastExplained * estimate.mean_square_at(0))) continue;

    Diagnosis diagnosis{
        "lag",
        fmt::format(
            "The readings of {} are {:.3g} s late: they are {:.3g} m from the truth of that "
            "time, and {:.3g} m from that of the {}.",
            sensor, readings.best_lag_s(),
            std::sqrt(readings.mean_square_at(readings.best_lag_s())),
            std::sqrt(readings.mean_square_at(declared_s)),
            declared_s == 0 ? "present" : "declared delay"),
        {}};
    if (readings.best_lag_s() < declared_s) diagnosis.message += " The declared delay is too long.";
    if (can_declare) {
      diagnosis.set = {fmt::format("estimator.delay_s.{}={:.3g}", sensor, readings.best_lag_s())};
      diagnosis.message += " Declare it with --set " + shell_word(diagnosis.set.front());
    } else {
      diagnosis.message += fmt::format(
          " The estimate trails the truth by {:.3g} s, so the firmware does not make up for that "
          "delay.",
          estimate.best_lag_s());
    }
    all.push_back(diagnosis);
  }
  return all;
}

}  // namespace hil::diagnosis

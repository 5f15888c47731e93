#include "hil/allan/analysis.hpp"

#include <fmt/format.h>

#include "hil/allan/kalibr.hpp"
#include "hil/error.hpp"

namespace hil::allan {
namespace {

constexpr std::size_t kFewestPoints = 4;

/// Rounding adds the variance of an even spread over one step, if the noise spans the steps.
void explain_rounding(const Readings& readings, SensorNoise& sensor) {
  constexpr double kLeastShare = 0.01;
  constexpr double kMostShare = 0.5;
  double hiding_step = 0;
  for (std::size_t i = 0; AxisNoise & axis : sensor.axes) {
    const double step = resolution_of(readings.axes[i++]);
    const double share = step * step / 12 / (axis.model.white_psd * sensor.rate_hz);
    if (share > kMostShare) hiding_step = step;
    if (share > kLeastShare && share <= kMostShare) axis.resolution = step;
  }
  if (hiding_step == 0) return;
  sensor.notes.push_back(fmt::format(
      "Its steps of {:.3g} are too coarse for its noise, which then depends on where the bias lies "
      "between two steps. R_psd has the rounding in it. Log a finer range to see the noise itself.",
      hiding_step));
}

void explain_missing_terms(SensorNoise& sensor) {
  const auto explain = [&](const char* key, double NoiseModel::*term,
                           double (*largest_hidden)(const Curve&)) {
    std::vector<std::size_t> lacking;
    double largest = 0;
    for (std::size_t i = 0; i < sensor.axes.size(); ++i) {
      const AxisNoise& axis = sensor.axes[i];
      // A walk that shows has covered the floor, and a longer log would not uncover it.
      if (axis.model.*term > 0 || axis.model.walk > 0 || axis.curve.front().variance == 0) continue;
      lacking.push_back(i);
      largest = std::max(largest, largest_hidden(axis.curve));
    }
    if (lacking.empty()) return;
    sensor.too_short_for.emplace_back(key);
    sensor.notes.push_back(
        fmt::format("The log is too short to show its {}{}, which is under {:.2g}.", key,
                    lacking.size() == sensor.axes.size()
                        ? ""
                        : fmt::format(" on axis {}", fmt::join(lacking, " and ")),
                    largest));
  };
  explain("bias_instability", &NoiseModel::instability, largest_hidden_instability);
  explain("bias_walk", &NoiseModel::walk, largest_hidden_walk);
}

std::optional<SensorNoise> noise_of(const Readings& readings, std::span<const Span> rest) {
  const std::vector<Curve> curves = curves_of(readings, rest);
  if (curves.front().size() < kFewestPoints) return std::nullopt;
  const std::vector<NoiseModel> models = fit_noise(curves);
  SensorNoise sensor{readings.name, readings.type, readings.rate_hz()};
  for (std::size_t i = 0; i < curves.size(); ++i) {
    sensor.axes.push_back({readings.dimensions[i], models[i], curves[i]});
    if (curves[i].front().variance == 0)
      sensor.notes.push_back(
          fmt::format("Its axis {} never changes, so its noise cannot be seen.", i));
  }
  if (const std::uint64_t gaps = readings.timing.gaps(); gaps > 0) {
    sensor.notes.push_back(fmt::format("It has {} {}, of up to {:.3g} s.", gaps,
                                       gaps == 1 ? "gap" : "gaps", readings.timing.longest_step()));
  }
  explain_rounding(readings, sensor);
  explain_missing_terms(sensor);
  return sensor;
}

}  // namespace

Analysis analyse(const std::filesystem::path& file, const std::vector<std::string>& settings) {
  const std::filesystem::path extension = file.extension();
  if (extension == ".yaml" || extension == ".yml") return read_kalibr(file);
  const Source source =
      extension == ".json" ? read_scenario(file, settings) : read_log(file, settings);
  Analysis analysis{file.string(), find_rest(source.sensors), {}, source.notes};
  for (const Readings& readings : source.sensors) {
    if (std::optional<SensorNoise> sensor = noise_of(readings, analysis.rest)) {
      analysis.sensors.push_back(*std::move(sensor));
    } else {
      analysis.notes.push_back(fmt::format("{} has too few readings at rest.", readings.name));
    }
  }
  if (analysis.sensors.empty()) {
    throw InputError(
        fmt::format("{}: no sensor has 24 readings in a row at rest. Log the sensor "
                    "while it lies still, for an hour or more",
                    file.string()));
  }
  return analysis;
}

}  // namespace hil::allan

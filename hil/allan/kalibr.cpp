#include "hil/allan/kalibr.hpp"

#include <yaml-cpp/yaml.h>

#include <fmt/format.h>

#include "hil/error.hpp"
#include "hil/scenario/sensors.hpp"
#include "hil/text/files.hpp"

namespace hil::allan {
namespace {

struct KalibrSensor {
  std::string_view type;  ///< It starts the names of its figures.
  const char* name;
  sim::Dimension dimension;
};

constexpr std::array kKalibrSensors{
    KalibrSensor{kGyroscope, "gyro", sim::Dimension::kAngularRate},
    KalibrSensor{kAccelerometer, "accel", sim::Dimension::kAcceleration}};

double kalibr_figure(const YAML::Node& imu, const std::string& key, const std::string& file) {
  const YAML::Node node = imu[key];
  if (!node) throw InputError(fmt::format("{}: {}: Kalibr's IMU file needs this key", file, key));
  const auto value = node.as<double>(-1);
  if (!(value >= 0 && std::isfinite(value)))
    throw InputError(fmt::format("{}:{}: {}: must be a number, and not negative", file,
                                 node.Mark().line + 1, key));
  return value;
}

}  // namespace

Analysis read_kalibr(const std::filesystem::path& file) try {
  constexpr std::size_t kMostBytes = 1 << 20;
  const YAML::Node root = YAML::Load(read_file(file, kMostBytes));
  if (!root.IsMap()) throw InputError(file.string() + ": this is not Kalibr's IMU file");
  const YAML::Node imu =
      root["imu0"] ? root["imu0"] : root;  // A calibration's result names each IMU.
  Analysis analysis{file.string()};
  for (const auto& [type, name, dimension] : kKalibrSensors) {
    const auto figure = [&, prefix = type](std::string_view what) {
      return kalibr_figure(imu, fmt::format("{}_{}", prefix, what), analysis.file);
    };
    const AxisNoise axis{
        dimension,
        {.white_psd = std::pow(figure("noise_density"), 2), .walk = figure("random_walk")}};
    analysis.sensors.push_back(
        {name, std::string(type), kalibr_figure(imu, "update_rate", analysis.file), {3, axis}});
  }
  return analysis;
} catch (const YAML::Exception& error) {
  throw InputError(fmt::format("{}:{}: {}", file.string(), error.mark.line + 1, error.msg));
}

std::string as_kalibr(const Analysis& analysis) {
  std::string text =
      "# Each figure is the mean of three axes at rest. A sensor in motion is often worse.\n";
  double rate_hz = 0;
  for (const auto& [type, name, dimension] : kKalibrSensors) {
    const auto sensor = std::ranges::find(analysis.sensors, type, &SensorNoise::type);
    if (sensor == analysis.sensors.end())
      throw InputError(
          fmt::format("--kalibr: {} has no sensor of the type {}", analysis.file, type));
    double density = 0;
    double walk = 0;
    bool is_bound = false;
    for (const AxisNoise& axis : sensor->axes) {
      const NoiseModel& model = axis.model;
      // Kalibr has no other slow error, so its walk must stand for all of them.
      const double own =
          model.instability + model.wander > 0 ? fit_white_and_walk(axis.curve).walk : model.walk;
      const bool is_hidden = own == 0 && !axis.curve.empty();
      is_bound = is_bound || is_hidden;
      density += std::sqrt(model.white_psd) / 3;
      walk += (is_hidden ? largest_hidden_walk(axis.curve) : own) / 3;
    }
    // YAML 1.1 takes a number with an exponent for a text, unless it has a point too.
    text += fmt::format(
        "{0}_noise_density: {1:.4e}  # {3}/sqrt(Hz)\n{0}_random_walk: {2:.4e}  # {3}/sqrt(s){4}\n",
        type, density, walk, type == kGyroscope ? "rad/s" : "m/s^2",
        is_bound ? ": an upper bound, as the log is too short" : "");
    rate_hz = std::max(rate_hz, sensor->rate_hz);
  }
  return text + fmt::format("rostopic: /imu0\nupdate_rate: {:.1f}  # Hz\n", rate_hz);
}

}  // namespace hil::allan

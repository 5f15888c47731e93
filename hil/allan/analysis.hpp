#pragma once

#include "hil/allan/noise_fit.hpp"

// What `hil allan` finds. docs/sensors.md describes it.
namespace hil::allan {

inline constexpr double kConfidence = 0.95;

struct AxisNoise {
  std::optional<sim::Dimension> dimension;
  NoiseModel model;       ///< With what rounding adds to the white noise.
  Curve curve{};          ///< Empty for figures from a file.
  double resolution = 0;  ///< Where the sensor's keys need it.
};

struct SensorNoise {
  std::string name;
  std::string type;
  double rate_hz = 0;
  std::vector<AxisNoise> axes{};
  std::vector<std::string> too_short_for{};  ///< Keys.
  std::vector<std::string> notes{};
};

struct Analysis {
  std::string file;
  std::vector<Span> rest{};
  std::vector<SensorNoise> sensors{};
  std::vector<std::string> notes{};
};

/// Of a log, a scenario or Kalibr's IMU file. Throws InputError.
Analysis analyse(const std::filesystem::path& file, const std::vector<std::string>& settings);

std::string as_text(const Analysis& analysis);
std::string as_json(const Analysis& analysis);
std::string as_page(const Analysis& analysis);

}  // namespace hil::allan

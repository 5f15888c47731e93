// An analysis for the terminal, for programs and for the browser.
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/links/printable.hpp"
#include "estimator/filters/constants.hpp"
#include "hil/allan/analysis.hpp"
#include "hil/report/page.hpp"

namespace hil::allan {
namespace {

using sim::Dimension;

/// One of a sensor's keys. `{0}` in its unit stands for the sensor's.
struct NoiseKeyView {
  const char* key;
  const char* unit;
  double (*value)(const AxisNoise&, double rate_hz);
};

constexpr std::array<NoiseKeyView, 6> kNoiseKeys{{
    {"R_psd", "({0})²/Hz",
     [](const AxisNoise& axis, double rate_hz) {
       return axis.resolution == 0
                  ? axis.model.white_psd
                  : axis.model.white_psd - std::pow(axis.resolution, 2) / 12 / rate_hz;
     }},
    {"bias_instability", "{0}",
     [](const AxisNoise& axis, double) { return axis.model.instability; }},
    {"wander", "{0}", [](const AxisNoise& axis, double) { return axis.model.wander; }},
    {"wander_s", "s", [](const AxisNoise& axis, double) { return axis.model.wander_s; }},
    {"bias_walk", "{0}/√s", [](const AxisNoise& axis, double) { return axis.model.walk; }},
    {"resolution", "{0}", [](const AxisNoise& axis, double) { return axis.resolution; }},
}};

double to_four_digits(double value) {
  return std::stod(fmt::format("{:.4g}", value));
}

Json keys_of(const SensorNoise& sensor) {
  Json keys = Json::object();
  for (const auto& [key, unit, value] : kNoiseKeys) {
    std::vector<double> values;
    for (const AxisNoise& axis : sensor.axes)
      values.push_back(to_four_digits(value(axis, sensor.rate_hz)));
    const double largest = std::ranges::max(values);
    // An axis with no wander still needs a valid time for it.
    if (key == std::string_view("wander_s")) std::ranges::replace(values, 0.0, largest);
    if (largest > 0 || keys.empty()) keys[key] = values;
  }
  return keys;
}

/// It is empty where it is not known, or where the axes differ.
std::string unit_of(const SensorNoise& sensor) {
  const std::optional<Dimension> dimension = sensor.axes.front().dimension;
  const bool is_shared =
      std::ranges::count(sensor.axes, dimension, &AxisNoise::dimension) == std::ssize(sensor.axes);
  return std::string(dimension && is_shared ? sim::unit_of(*dimension) : "");
}

/// The mean of the axes, as a data sheet would give it.
std::string in_sheet_units(const SensorNoise& sensor, std::string_view key, const Json& values) {
  const std::optional<Dimension> dimension = sensor.axes.front().dimension;
  const bool is_rate = dimension == Dimension::kAngularRate;
  if (!is_rate && dimension != Dimension::kAcceleration) return "";
  double mean = 0;
  for (const double value : values)
    mean += (key == "R_psd" ? std::sqrt(value) : value) / static_cast<double>(values.size());
  mean *= is_rate ? filters::kDegreesPerRadian : 1e6 / filters::kStandardGravity;
  if (key == "R_psd") return fmt::format(", or {:.4g} {}/√Hz", mean, is_rate ? "°/s" : "µg");
  if (key == "bias_instability")
    return fmt::format(", or {:.4g} {}", is_rate ? 3600 * mean : mean, is_rate ? "°/h" : "µg");
  return "";
}

std::string keys_as_text(const SensorNoise& sensor) {
  const Json keys = keys_of(sensor);
  const std::string own = unit_of(sensor);
  std::string text;
  for (const auto& [key, unit, value] : kNoiseKeys) {
    if (!keys.contains(key)) continue;
    const std::string line = fmt::format(R"("{}": [{:.4g}]{})", key,
                                         fmt::join(keys[key].get<std::vector<double>>(), ", "),
                                         &keys[key] == &keys.back() ? "" : ",");
    text += fmt::format("  {:<56} // {}{}\n", line,
                        fmt::format(fmt::runtime(unit), own.empty() ? "its unit" : own),
                        in_sheet_units(sensor, key, keys[key]));
  }
  return text;
}

std::string curves_as_text(const SensorNoise& sensor) {
  std::string text;
  const Curve& first = sensor.axes.front().curve;
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (first[i].readings != 1 && first[i].readings % 10 != 0) continue;
    text += fmt::format("  {:>8.4g} s", first[i].tau_s);
    double doubt = 0;
    for (const AxisNoise& axis : sensor.axes) {
      const Point& point = axis.curve[i];
      text += fmt::format("  {:<10.4g}", std::sqrt(point.variance));
      doubt = std::fmax(doubt, point.bound((1 + kConfidence) / 2) / std::sqrt(point.variance) - 1);
    }
    text += fmt::format("  within {:.1f}%\n", 100 * doubt);
  }
  return text.empty() ? text : text + '\n';
}

std::string rest_in_words(const Analysis& analysis) {
  if (analysis.rest.empty()) return "";
  std::vector<std::string> spans;
  for (const auto& [from_s, to_s] : analysis.rest)
    spans.push_back(fmt::format("from {:.0f} s to {:.0f} s", from_s, to_s));
  return fmt::format("It is at rest {}.", fmt::join(spans, ", and "));
}

Json sensor_as_json(const SensorNoise& sensor) {
  std::vector<double> taus_s;
  for (const Point& point : sensor.axes.front().curve) taus_s.push_back(point.tau_s);
  if (taus_s.empty()) taus_s = {0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000};
  Json json{{"rate_hz", sensor.rate_hz}, {"unit", unit_of(sensor)}, {"tau_s", taus_s}};
  for (const AxisNoise& axis : sensor.axes) {
    const auto add = [&](const char* name, const auto& at_place) {
      Json& values = json[name].emplace_back(Json::array());
      for (std::size_t i = 0; i < taus_s.size(); ++i) values.push_back(at_place(i));
    };
    const auto modelled = [&](std::size_t i) {
      return std::sqrt(axis.model.variance_at(taus_s[i]));
    };
    add("deviation", [&](std::size_t i) {
      return axis.curve.empty() ? modelled(i) : std::sqrt(axis.curve[i].variance);
    });
    add("model", modelled);
    if (axis.curve.empty()) continue;
    add("low", [&](std::size_t i) { return axis.curve[i].bound((1 - kConfidence) / 2); });
    add("high", [&](std::size_t i) { return axis.curve[i].bound((1 + kConfidence) / 2); });
  }
  json["keys"] = keys_of(sensor);
  json["too_short_for"] = sensor.too_short_for;
  json["notes"] = sensor.notes;
  return json;
}

Json whole_as_json(const Analysis& analysis) {
  Json json{{"version", 1},
            {"file", analysis.file},
            {"confidence", kConfidence},
            {"rest_s", Json::array()},
            {"notes", analysis.notes}};
  for (const auto& [from_s, to_s] : analysis.rest) json["rest_s"].push_back({from_s, to_s});
  for (const SensorNoise& sensor : analysis.sensors)
    json["sensors"][sensor.name] = sensor_as_json(sensor);
  return json;
}

std::string sentences_as_text(std::span<const std::string> sentences) {
  std::string text;
  for (const std::string& sentence : sentences)
    text += fmt::format("  {}\n", links::printable(sentence));
  return text;
}

}  // namespace

std::string as_text(const Analysis& analysis) {
  std::vector<std::string> notes = analysis.notes;
  if (!analysis.rest.empty()) notes.push_back(rest_in_words(analysis));
  std::string text = links::printable(analysis.file) + '\n' + sentences_as_text(notes);
  for (const SensorNoise& sensor : analysis.sensors) {
    const std::string unit = unit_of(sensor);
    text += fmt::format(
        "\n{} at {:.4g} Hz{}\n", links::printable(sensor.name), sensor.rate_hz,
        sensor.axes.front().curve.empty()
            ? ""
            : ": the Allan deviation of each axis" + (unit.empty() ? "" : ", in " + unit));
    text += curves_as_text(sensor) + keys_as_text(sensor);
    if (!sensor.notes.empty()) text += '\n' + sentences_as_text(sensor.notes);
  }
  return text;
}

std::string as_json(const Analysis& analysis) {
  return pretty(whole_as_json(analysis));
}

std::string as_page(const Analysis& analysis) {
  Json json = whole_as_json(analysis);
  json["rest"] = rest_in_words(analysis);
  for (const SensorNoise& sensor : analysis.sensors)
    json["sensors"][sensor.name]["text"] = keys_as_text(sensor);
  return make_page("allan", json);
}

}  // namespace hil::allan

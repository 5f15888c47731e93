#include "hil/scenario/sensors.hpp"

#include <fmt/format.h>

#include "estimator/filters/configurable/limits.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/names.hpp"

namespace hil {
namespace {

std::vector<double> per_axis_or_none(const Node& sensor, std::string_view key, std::size_t axes) {
  const std::optional<Node> node = sensor.find(key);
  return node ? read_per_axis(*node, axes) : std::vector<double>();
}

void read_imperfections(const Node& node, double rate_hz, SensorSection& sensor) {
  sim::SensorModel& model = sensor.model;
  if (const auto rate = node.find("rate_hz")) {
    // A replay's rate is measured, so a sensor that is said to share it may seem slightly faster.
    if (rate->number() > rate_hz * 1.01) {
      rate->fail(fmt::format("is above the scenario's rate of {:g} Hz", rate_hz));
    }
    // To thin a log's readings to about the rate that they have would drop those that come early.
    if (rate->number() < (sensor.rate_hz > 0 ? sensor.rate_hz / 1.05 : rate_hz))
      model.rate_hz = rate->number();
  }
  sensor.rate_hz = model.rate_hz.value_or(sensor.rate_hz > 0 ? sensor.rate_hz : rate_hz);

  const auto size = static_cast<Eigen::Index>(model.size);
  const std::optional<NoiseKey> noise = find_noise(node, "R");
  sensor.R = noise ? noise->per_sample(size, sensor.rate_hz) : Eigen::MatrixXd::Zero(size, size);
  model.R = row_by_row(sensor.R);

  model.bias = per_axis_or_none(node, "bias", model.size);
  model.angles = read_angle_axes(node, model.size);
  model.bias_walk = per_axis_or_none(node, "bias_walk", model.size);
  model.wander = per_axis_or_none(node, "wander", model.size);
  if (const auto span = node.find("wander_s")) {
    if (model.wander.empty())
      span->fail(R"(it is the correlation time of "wander", which is absent)");
    model.wander_s = span->number();
  }
  model.resolution = per_axis_or_none(node, "resolution", model.size);
  if (const auto range = node.find("range"))
    std::tie(model.lowest, model.highest) = read_range(*range);
  if (const auto latency = node.find("latency_s")) {
    constexpr double kMostSamples = 1e5;
    model.latency_s = latency->within(0, kMostSamples / rate_hz);
  }
}

}  // namespace

Keys common_sensor_keys() {
  using namespace shape;
  const Shape magnitudes = one_or_list(not_negative());
  return {required({"name", text()}),
          {"rate_hz", positive()},
          {"R", matrix(), "The covariance of the noise in each reading."},
          {"R_psd", matrix(), "The spectral density of the noise."},
          {"bias", numbers()},
          {"bias_walk", magnitudes, "The deviation of the bias's change in one second."},
          {"wander", magnitudes, "The deviation of an error that varies slowly."},
          {"wander_s", positive(), "The correlation time of that error."},
          {"range", numbers(), "±range, or [lowest, highest]."},
          {"resolution", magnitudes},
          {"latency_s", not_negative()},
          {"angles", list_of(whole()), "The axes that wrap at 2π, from 0."}};
}

std::vector<SensorSection> read_sensors(const Node& root, double rate_hz,
                                        const ReadMeasurand& read_measurand) {
  const Node list = root.at("sensors");
  const std::vector<Node> nodes = list.elements();
  if (nodes.empty() || nodes.size() > filters::kMaxSensors) list.fail("must have 1 to 32 sensors");

  std::vector<SensorSection> sensors;
  std::vector<std::string> names;
  std::size_t readings = 0;
  for (const Node& node : nodes) {
    SensorSection& sensor = sensors.emplace_back();
    sensor.model.name = node.at("name").text();
    add_name(sensor.model.name, node.at("name"), names);
    read_measurand(node, sensor);
    readings += sensor.model.size;
    if (readings > kMostChannels) list.fail("the sensors can have at most 255 readings in all");
    read_imperfections(node, rate_hz, sensor);
  }
  return sensors;
}

}  // namespace hil

// Functions of hil::bench that the project no longer uses itself.
#include <algorithm>

#include "hil/plan.hpp"
#include "hil/run/pacer.hpp"
#include "hil/scenario/estimators/estimator_model.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/faults.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scoring/accuracy.hpp"

namespace hil {
namespace {

sim::Rotation error_of_quaternion(Quaternion estimate, Quaternion truth) {
  const auto copy = [](Quaternion q) { return sim::Rotation{q[0], q[1], q[2], q[3]}; };
  return sim::rotation_between(copy(estimate), copy(truth));
}

void send_all(Pacer& pacer) {
  while (pacer.step()) continue;
  pacer.finish();
}

}  // namespace

void run_lockstep(SampleFeed& feed, links::Link& link) {
  send_all(*make_lockstep_pacer(feed, link));
  feed.ring().publish(feed.sent());
}

void run_realtime(SampleFeed& feed, links::Link& link, const RealtimeSettings& settings) {
  send_all(*make_realtime_pacer(feed, link, settings));
}

bool is_known(Quaternion truth) {
  static const std::vector<sim::Channel> kChannels =
      sim::channels_of(std::vector<std::string>(kQuaternionNames.begin(), kQuaternionNames.end()));
  return kChannels.front().is_known(truth);
}

std::array<double, 3> rotation_error(Quaternion estimate, Quaternion truth) {
  return sim::rotation_vector(error_of_quaternion(estimate, truth));
}

std::array<double, 3> OrientationScore::add(Quaternion estimate, Quaternion truth) {
  add(error_of_quaternion(estimate, truth), true);
  return rotation_error(estimate, truth);
}

std::optional<std::size_t> find_quaternion(std::span<const std::string> names) {
  const auto found =
      std::search(names.begin(), names.end(), kQuaternionNames.begin(), kQuaternionNames.end());
  if (found == names.end()) return std::nullopt;
  return found - names.begin();
}

std::vector<sim::ScheduledFault> read_faults(const Node& root,
                                             const std::vector<sim::SensorModel>& sensors) {
  PlantSection plant;
  plant.rate_hz = root.number_or("rate_hz", 1000);
  for (const sim::SensorModel& model : sensors) plant.sensors.emplace_back().model = model;
  std::vector<sim::ScheduledFault> faults;
  for (const ReadFault& fault : read_faults(root, plant)) faults.push_back(fault.schedule);
  return faults;
}

std::vector<SensorSection> read_sensors(const Node& root, double rate_hz,
                                        const ReadMeasurand& read_measurand) {
  PlantSection plant;
  plant.rate_hz = rate_hz;
  plant.formulas = std::make_shared<Formulas>(root, plant, std::vector<std::string>());
  return read_sensors(root, plant, read_measurand);
}

std::vector<SensorSection> read_sensors(const Node& root, double rate_hz,
                                        const Words& measurand_keys,
                                        const ReadMeasurand& read_measurand) {
  for (const Node& sensor : root.at("sensors").elements()) {
    sensor.allow_only(names_of(common_sensor_keys()) + measurand_keys);
    require_limits(sensor, common_sensor_keys());
  }
  return read_sensors(root, rate_hz, read_measurand);
}

Words estimator_model_keys() {
  return names_of(common_estimator_keys() + linear_filter_keys());
}

}  // namespace hil

#include "hil/scenario/faults.hpp"

#include <fmt/core.h>

#include "hil/plan.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/names.hpp"
#include "plant_sim/faults/catalogue.hpp"

namespace hil {
namespace {

class WrittenSettings final : public sim::FaultSettings {
 public:
  WrittenSettings(Node fault, std::size_t axes) : fault_(std::move(fault)), axes_(axes) {}

  std::size_t axes() const override { return axes_; }

  std::vector<double> per_axis(std::string_view key) const override {
    return read_per_axis(fault_.at(key), axes_);
  }

  [[noreturn]] void refuse(std::string_view key, std::string_view cause) const override {
    fault_.fail_at(key, cause);
  }

 private:
  Node fault_;
  std::size_t axes_;
};

/// It does not depend on the fault's place in the list, as the fault's random stream goes by it.
std::string default_name(std::string_view type, std::string_view sensor,
                         const std::vector<std::string>& taken) {
  const std::string stem = fmt::format("{}_{}", type, sensor);
  std::string name = stem;
  for (int count = 2; index_of(taken, name); ++count) name = fmt::format("{}_{}", stem, count);
  return name;
}

}  // namespace

std::vector<sim::ScheduledFault> read_faults(const Node& root,
                                             const std::vector<sim::SensorModel>& sensors) {
  constexpr std::size_t kMostFaults = 64;
  const std::vector<Node> nodes = root.elements_at("faults");
  if (nodes.size() > kMostFaults) root.fail_at("faults", "there can be at most 64");
  std::vector<std::string> names;
  for (const Node& node : nodes) {
    if (const auto name = node.find("name")) add_name(name->text(), *name, names);
  }

  std::vector<sim::ScheduledFault> faults;
  for (const Node& node : nodes) {
    const sim::FaultType& type = node.at("type").entry_of(sim::fault_types());
    node.allow_only(Words{"name", "type", "sensor", "start_s", "end_s"} + type.keys);
    const sim::SensorModel& sensor = node.at("sensor").entry_of(sensors);

    sim::ScheduledFault& fault = faults.emplace_back();
    const std::optional<Node> name = node.find("name");
    fault.name =
        name ? name->text() : names.emplace_back(default_name(type.name, sensor.name, names));
    fault.sensor = static_cast<std::size_t>(&sensor - sensors.data());
    if (const auto start = node.find("start_s")) fault.start_s = start->not_negative();
    fault.end_s = node.number_or("end_s", fault.end_s);
    if (fault.end_s <= fault.start_s) node.fail_at("end_s", "must be after start_s");
    fault.make = type.read(WrittenSettings(node, sensor.size));
  }
  return faults;
}

}  // namespace hil

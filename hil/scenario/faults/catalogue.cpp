#include <array>

#include <fmt/format.h>

#include "hil/plan/record_layout.hpp"
#include "hil/scenario/faults.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scenario/matrices.hpp"
#include "hil/scenario/names.hpp"
#include "plant_sim/simulator.hpp"

namespace hil {
namespace {

using sim::FaultScope;

class WrittenSettings final : public sim::FaultSettings {
 public:
  WrittenSettings(Node fault, std::size_t axes, const PlantSection& plant,
                  const SensorSection* sensor = nullptr)
      : fault_(std::move(fault)), axes_(axes), plant_(plant), sensor_(sensor) {}

  std::size_t axes() const override { return axes_; }
  double rate_hz() const override { return plant_.rate_hz; }
  const sim::SensorModel* sensor() const override {
    return sensor_ != nullptr ? &sensor_->model : nullptr;
  }

  const sim::MountedInstrument* instrument() const override {
    return sensor_ != nullptr && sensor_->mounted ? &*sensor_->mounted : nullptr;
  }

  std::optional<std::size_t> find_truth(std::string_view name) const override {
    return index_of(plant_.states, name);
  }

  bool has(std::string_view key) const override { return fault_.find(key).has_value(); }

  std::vector<double> per_axis(std::string_view key) const override {
    return constants_of(key, varying_per_axis(key));
  }

  std::vector<double> numbers(std::string_view key) const override {
    return constants_of(key, varying_numbers(key));
  }

  sim::Varying varying_per_axis(std::string_view key) const override {
    const Node node = fault_.at(key);
    if (!has_expressions(node)) return read_per_axis(node, axes_);
    sim::Varying values = read_varying(node, axes_);
    if (values.values().size() != axes_) {
      node.fail(fmt::format("must be one value or a list of {}, but is a list of {}", axes_,
                            values.values().size()));
    }
    return values;
  }

  sim::Varying varying_numbers(std::string_view key) const override {
    const Node node = fault_.at(key);
    if (has_expressions(node)) return read_varying(node, 1);
    return row_by_row(read_matrix(node, kAnySize, kAnySize));
  }

  bool has_given_formulas() const { return has_given_formulas_; }

  [[noreturn]] void refuse(std::string_view key, std::string_view cause) const override {
    fault_.fail_at(key, cause);
  }

 private:
  bool has_expressions(const Node& node) const { return plant_.formulas && has_text(node); }

  sim::Varying read_varying(const Node& node, std::size_t size) const {
    sim::Varying values = plant_.formulas->varying(node, size);
    has_given_formulas_ = has_given_formulas_ || !values.is_constant();
    return values;
  }

  std::vector<double> constants_of(std::string_view key, const sim::Varying& values) const {
    if (!values.is_constant())
      refuse(key, "this key cannot follow the plant, so it must be constant");
    return values.values();
  }

  mutable bool has_given_formulas_ = false;
  Node fault_;
  std::size_t axes_;
  const PlantSection& plant_;
  const SensorSection* sensor_;
};

/// What is known when a fault is read.
struct FaultContext {
  const Node& root;
  const PlantSection& plant;
  std::vector<Node> parameter_faults{};  ///< So far.

  std::size_t sensor_of(const Node& fault) const {
    Words names;
    for (const SensorSection& sensor : plant.sensors) names.push_back(sensor.model.name);
    return *place_in(names, fault.at("sensor").one_of(names));
  }
};

/// A fault of a sensor, the link, the plant or the target.
struct AnyFaultType {
  std::string_view name;
  Keys keys;
  std::function<void(const Node&, FaultContext&, ReadFault&)> read;
};

/// A sensor's or a link's fault checks its own limits, as it reads its FaultSettings.
Keys numeric_keys(const Words& names) {
  Keys keys;
  for (const std::string_view name : names) keys.push_back({name, varying_shape()});
  return keys;
}

constexpr std::string_view kAccuracyAxes = "accuracy";

void read_axes(const Node& axis, const sim::SensorModel& sensor, sim::ScheduledFault& fault) {
  if (axis.is_text()) {
    if (sensor.stated.empty()) axis.fail(R"(this sensor states none. Give it "accuracy": true)");
    fault.axis = sensor.measured_axes();
    fault.axes = sensor.stated.size();
    return;
  }
  fault.axis = axis.whole();
  if (*fault.axis >= sensor.size)
    axis.fail(fmt::format("this sensor's axes are 0 to {}", sensor.size - 1));
}

AnyFaultType sensor_fault_type(const sim::FaultType& type) {
  const bool is_of_stamp = type.scope == FaultScope::kTimeStamp;
  Keys keys{{"sensor", shape::text()}};
  if (!is_of_stamp)
    keys.push_back({"axis", shape::whole() | shape::one_of({kAccuracyAxes}), "From 0."});

  const auto read = [&type, is_of_stamp](const Node& node, FaultContext& context,
                                         ReadFault& read_fault) {
    sim::ScheduledFault& fault = read_fault.schedule;
    fault.scope = type.scope;
    if (!is_of_stamp || node.find("sensor")) fault.sensor = context.sensor_of(node);
    const SensorSection* sensor = is_of_stamp ? nullptr : &context.plant.sensors[fault.sensor];
    if (const auto axis = node.find("axis")) read_axes(*axis, sensor->model, fault);
    const WrittenSettings settings(
        node, is_of_stamp || fault.axis ? fault.axes : sensor->model.measured_axes(), context.plant,
        sensor);
    fault.make = type.read(settings);
    fault.has_formulas = settings.has_given_formulas();
  };
  return {type.name, keys + numeric_keys(type.keys), read};
}

AnyFaultType link_fault_type(const LinkFaultType& type) {
  const Keys keys{
      {"direction", shape::one_of({"both", "to_target", "to_bench"})},
      {"sensor", shape::text(), "The node whose link it is, where there are several targets."}};
  const auto read = [&type](const Node& node, FaultContext& context, ReadFault& fault) {
    fault.schedule.scope = FaultScope::kLink;
    LinkFault& link = fault.link.emplace(type.read(WrittenSettings(node, 1, context.plant)));
    if (node.find("sensor")) link.node = context.sensor_of(node);
    link.needs_nodes = link.node.has_value();
    if (const auto direction = node.find("direction")) {
      link.to_target = direction->text() != "to_bench";
      link.to_bench = direction->text() != "to_target";
    }
  };
  return {type.name, keys + numeric_keys(type.keys), read};
}

/// It sets those sensors of a frame's action whose bus it strikes.
AnyFaultType bus_fault_type(std::string_view name, std::uint32_t links::FrameAction::*sensors) {
  const Keys keys{
      {"sensor", shape::text(), "One on the chip that it strikes. The default is every chip."}};
  const auto read = [sensors](const Node& node, FaultContext& context, ReadFault& fault) {
    fault.schedule.scope = FaultScope::kLink;
    fault.link = {.chance = sim::Bursts(node.number_or("probability", 1)), .to_bench = false};
    if (node.find("sensor")) fault.schedule.sensor = context.sensor_of(node);
    fault.link->effect.*sensors =
        node.find("sensor") ? 1U << fault.schedule.sensor : links::kAllSensors;
  };
  return {name,
          keys + Keys{{"probability", shape::within(0, 1), "For each sample. The default is 1."}},
          read};
}

/// On one target, a node that is lost is like a sensor that is silent.
AnyFaultType node_loss_type() {
  const AnyFaultType dropout =
      sensor_fault_type(*std::ranges::find(sim::fault_types(), "dropout", &sim::FaultType::name));
  return {"node_loss", dropout.keys,
          [dropout](const Node& node, FaultContext& context, ReadFault& fault) {
            dropout.read(node, context, fault);
            fault.link = {.effect = {.copies = 0}, .node = fault.schedule.sensor};
          }};
}

void read_parameter_fault(const Node& node, FaultContext& context, ReadFault& fault) {
  fault.schedule.scope = FaultScope::kPlant;
  context.parameter_faults.push_back(node);
  fault.schedule.parameter_changes =
      read_parameter_changes(context.root, context.parameter_faults, context.plant);
}

void read_disturbance_fault(const Node& node, FaultContext& context, ReadFault& fault) {
  fault.schedule.scope = FaultScope::kPlant;
  fault.schedule.disturbance = read_disturbance(node, context.plant);
  fault.schedule.has_formulas = node.at("value").is_text();
}

/// The target is silent for the duration, where one is given.
void read_target_reset(const Node& node, FaultContext& /*context*/, ReadFault& fault) {
  fault.schedule.scope = FaultScope::kTarget;
  fault.schedule.trigger.duration_s = 0;
  fault.link = {.effect = {.copies = 0},
                .to_target = node.number_or("duration_s", 0) > 0,
                .to_bench = false,
                .resets_target = true};
}

const std::vector<AnyFaultType>& all_fault_types() {
  static const std::vector<AnyFaultType> all = [] {
    using namespace shape;
    std::vector<AnyFaultType> types;
    std::ranges::transform(sim::fault_types(), std::back_inserter(types), sensor_fault_type);
    std::ranges::transform(link_fault_types(), std::back_inserter(types), link_fault_type);
    types.push_back(bus_fault_type("bus_error", &links::FrameAction::sensors_with_bus_error));
    types.push_back(bus_fault_type("bus_all_ones", &links::FrameAction::sensors_reading_ones));
    types.push_back({"parameter",
                     {{"parameter", text(), "A key of the plant, or a part of one such as A.1.1."},
                      {"value", matrix()},
                      {"factor", number()}},
                     read_parameter_fault});
    types.push_back({"disturbance",
                     {{"state", text()}, {"input", text()}, {"value", text() | signal_shape()}},
                     read_disturbance_fault});
    types.push_back({"target_reset", {}, read_target_reset});
    types.push_back(node_loss_type());
    const Keys common = Keys{{"name", text()}, required({"type", text()})} + trigger_keys();
    for (AnyFaultType& type : types) type.keys = common + type.keys;
    return types;
  }();
  return all;
}

/// A fault's random stream depends on its name, so the name must not depend on unrelated faults.
std::string default_name(const Node& fault, const std::vector<std::string>& taken) {
  std::string stem = fault.at("type").text();
  if (const auto sensor = fault.find("sensor")) stem += '_' + sensor->text();
  std::string name = stem;
  for (int count = 2; index_of(taken, name); ++count) name = fmt::format("{}_{}", stem, count);
  return name;
}

}  // namespace

Shape fault_shape() {
  std::vector<KeysOfType> types;
  for (const AnyFaultType& type : all_fault_types()) types.push_back({type.name, type.keys});
  return shape::typed("fault", std::move(types));
}

std::vector<ReadFault> read_faults(const Node& root, const PlantSection& plant) {
  const std::vector<Node> nodes = root.elements_at("faults");
  if (nodes.size() > sim::kMostFaults) root.fail_at("faults", "there can be at most 64 faults");
  std::vector<std::string> names;
  for (const Node& node : nodes) {
    if (const auto name = node.find("name")) add_name(name->text(), *name, names);
  }

  FaultContext context{root, plant};
  std::vector<ReadFault> faults;
  for (const Node& node : nodes) {
    const AnyFaultType& type = node.at("type").entry_of(all_fault_types());
    require_keys(node, type.keys);
    ReadFault& fault =
        faults.emplace_back(ReadFault{{.name = {}, .sensor = sim::kNoSensor, .make = {}}});
    type.read(node, context, fault);
    read_trigger(node, plant, fault.schedule);
    const std::optional<Node> name = node.find("name");
    fault.schedule.name = name ? name->text() : names.emplace_back(default_name(node, names));
  }
  return faults;
}

}  // namespace hil

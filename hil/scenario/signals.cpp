#include "hil/scenario/signals.hpp"

#include <array>

#include <fmt/format.h>

#include "hil/scenario/commands.hpp"
#include "hil/scenario/names.hpp"

namespace hil {
namespace {

void allow_signal_keys(const Node& node, const Words& keys) {
  node.allow_only(Words{"name", "type"} + keys);
}

sim::Wave read_wave(const Node& node, const Words& further_keys) {
  allow_signal_keys(node, Words{"amplitude", "phase_rad", "offset"} + further_keys);
  return {node.number_or("amplitude", 1), node.number_or("phase_rad", 0),
          node.number_or("offset", 0)};
}

sim::Signal read_constant(const Node& node, double /*duration_s*/) {
  allow_signal_keys(node, {"value"});
  return sim::constant_signal(node.at("value").number());
}

sim::Signal read_step(const Node& node, double /*duration_s*/) {
  allow_signal_keys(node, {"time_s", "before", "value"});
  return sim::step_signal(node.at("time_s").number(), node.number_or("before", 0),
                          node.number_or("value", 1));
}

sim::Signal read_sine(const Node& node, double /*duration_s*/) {
  const sim::Wave wave = read_wave(node, {"frequency_hz"});
  return sim::sine_signal(wave, node.at("frequency_hz").not_negative());
}

sim::Signal read_chirp(const Node& node, double duration_s) {
  const sim::Wave wave = read_wave(node, {"from_hz", "to_hz", "sweep_s"});
  const std::optional<Node> sweep = node.find("sweep_s");
  return sim::chirp_signal(wave, node.at("from_hz").not_negative(), node.at("to_hz").not_negative(),
                           sweep ? sweep->positive() : duration_s);
}

sim::Signal read_table(const Node& node, double /*duration_s*/) {
  allow_signal_keys(node, {"points", "interpolation"});
  std::vector<std::pair<double, double>> points;
  for (const Node& point : node.at("points").elements()) {
    const std::vector<double> pair = point.numbers();
    if (pair.size() != 2) point.fail("must be [time_s, value]");
    if (!points.empty() && pair[0] < points.back().first) point.fail("time runs backwards");
    points.emplace_back(pair[0], pair[1]);
  }
  if (points.empty()) node.fail_at("points", "the list is empty");
  const std::optional<Node> interpolation = node.find("interpolation");
  const bool holds = interpolation && interpolation->one_of({"linear", "hold"}) == "hold";
  return sim::table_signal(std::move(points),
                           holds ? sim::Interpolation::kHold : sim::Interpolation::kLinear);
}

struct SignalType {
  std::string_view name;
  sim::Signal (*read)(const Node&, double);
};

constexpr std::array kSignalTypes{
    SignalType{"constant", read_constant}, SignalType{"step", read_step},
    SignalType{"sine", read_sine},         SignalType{"chirp", read_chirp},
    SignalType{"table", read_table},
};

}  // namespace

sim::Signal read_signal(const Node& node, double duration_s) {
  if (node.is_number()) return sim::constant_signal(node.number());
  return node.at("type").entry_of(kSignalTypes).read(node, duration_s);
}

sim::Signal read_input(const Node& node, double duration_s) {
  return is_commanded(node) ? sim::constant_signal(0) : read_signal(node, duration_s);
}

std::vector<sim::Signal> read_inputs(const Node& plant, double duration_s,
                                     std::vector<std::string>& names) {
  std::vector<sim::Signal> signals;
  for (const Node& input : plant.elements_at("inputs")) {
    signals.push_back(read_input(input, duration_s));
    const std::optional<Node> name = input.is_object() ? input.find("name") : std::nullopt;
    add_name(name ? name->text() : fmt::format("u{}", signals.size()), name.value_or(input), names);
  }
  return signals;
}

}  // namespace hil

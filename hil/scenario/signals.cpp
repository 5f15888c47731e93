#include "hil/scenario/signals.hpp"

#include <array>

#include <fmt/format.h>

#include "hil/conventions/units_and_frames.hpp"
#include "hil/replay/logged_signal.hpp"
#include "hil/scenario/commands.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scenario/names.hpp"

namespace hil {
namespace {

sim::Wave read_wave(const Node& node) {
  return {node.number_or("amplitude", 1), node.number_or("phase_rad", 0),
          node.number_or("offset", 0)};
}

sim::Signal read_constant(const Node& node, double /*duration_s*/) {
  return sim::constant_signal(node.at("value").number());
}

sim::Signal read_step(const Node& node, double /*duration_s*/) {
  return sim::step_signal(node.at("time_s").number(), node.number_or("before", 0),
                          node.number_or("value", 1));
}

sim::Signal read_sine(const Node& node, double /*duration_s*/) {
  return sim::sine_signal(read_wave(node), node.at("frequency_hz").number());
}

sim::Signal read_chirp(const Node& node, double duration_s) {
  return sim::chirp_signal(read_wave(node), node.at("from_hz").number(), node.at("to_hz").number(),
                           node.number_or("sweep_s", duration_s));
}

sim::Interpolation read_interpolation(const Node& node) {
  const std::optional<Node> interpolation = node.find("interpolation");
  return interpolation && interpolation->text() == "hold" ? sim::Interpolation::kHold
                                                          : sim::Interpolation::kLinear;
}

sim::Signal read_logged(const Node& node, double /*duration_s*/) {
  // A log may be long, so the copies that each run makes share it.
  return
      [shared = std::make_shared<const sim::Signal>(sim::table_signal(
           read_logged_points(node), read_interpolation(node)))](double t) { return (*shared)(t); };
}

sim::Signal read_table(const Node& node, double /*duration_s*/) {
  std::vector<std::pair<double, double>> points;
  for (const Node& point : node.at("points").elements()) {
    const std::vector<double> pair = point.numbers();
    if (pair.size() != 2) point.fail("must be [time_s, value]");
    if (!points.empty() && pair[0] < points.back().first) point.fail("time runs backwards");
    points.emplace_back(pair[0], pair[1]);
  }
  if (points.empty()) node.fail_at("points", "the list is empty");
  return sim::table_signal(std::move(points), read_interpolation(node));
}

struct SignalType {
  std::string_view name;
  Keys keys;
  sim::Signal (*read)(const Node&, double);
};

const std::vector<SignalType>& signal_types() {
  using namespace shape;
  static const Keys common{{"name", text()}, {"type", text()}};
  static const Keys wave =
      common + Keys{{"amplitude", number()}, {"phase_rad", number()}, {"offset", number()}};
  static const std::vector<SignalType> types{
      {"constant", common + Keys{{"value", number()}}, read_constant},
      {"step", common + Keys{{"time_s", number()}, {"before", number()}, {"value", number()}},
       read_step},
      {"sine", sine_keys(), read_sine},
      {"chirp",
       wave + Keys{{"from_hz", not_negative()}, {"to_hz", not_negative()}, {"sweep_s", positive()}},
       read_chirp},
      {"table",
       common + Keys{{"points", matrix(), "[[time_s, value], ...]"},
                     {"interpolation", one_of({"linear", "hold"})}},
       read_table},
      {kLogSignal, log_signal_keys(), read_logged},
  };
  return types;
}

Shape signal_shape_with(std::string_view name, std::vector<KeysOfType> types) {
  for (const SignalType& type : signal_types()) types.push_back({type.name, type.keys});
  return shape::named(name, shape::number() | shape::typed(name, std::move(types)));
}

}  // namespace

Keys sine_keys() {
  using namespace shape;
  return {{"name", text()},
          {"type", text()},
          {"amplitude", number() | text()},
          {"phase_rad", number() | text()},
          {"offset", number() | text()},
          {"frequency_hz", not_negative() | text()}};
}

Keys log_signal_keys() {
  using namespace shape;
  return Keys{{"name", text()},
              {"type", text()},
              required({"column", column_shape()}),
              {"unit", unit_shape()},
              {"rate_hz", positive(), "Of the rows, where they have no time."},
              {"interpolation", one_of({"linear", "hold"})}} +
         log_file_keys() + log_row_keys();
}

Shape signal_shape() {
  return signal_shape_with("signal", {});
}

Key inputs_key() {
  return {"inputs", shape::list_of(signal_shape_with("input", {{"target", command_keys()}}))};
}

sim::Signal read_signal(const Node& node, double duration_s) {
  if (node.is_number()) return sim::constant_signal(node.number());
  const SignalType& type = node.at("type").entry_of(signal_types());
  require_keys(node, type.keys);
  return type.read(node, duration_s);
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

#include <fmt/format.h>

#include "hil/conventions/coordinates.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/estimators/catalogue.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/names.hpp"

namespace hil {
namespace {

/// "orientation", "position" and "velocity" stand for all their values, unless they are states.
Words parts_of(const std::string& output, const PlantSection& plant, sim::WorldFrame frame) {
  if (index_of(plant.states, output)) return {output};
  if (output == sim::kOrientationName) return words_of(kQuaternionNames);
  if (output == "position" && plant.has_coordinates) return words_of(position_names(frame));
  if (output == "velocity" && plant.has_coordinates) return words_of(velocity_names(frame));
  return {output};
}

std::vector<std::string> read_outputs(const Node& node, const PlantSection& plant,
                                      const std::vector<std::string>& implied,
                                      sim::WorldFrame frame) {
  const std::optional<Node> list = node.find("outputs");
  if (!list && implied.empty()) {
    if (plant.states.empty())
      node.fail_at("outputs", "this key is required, as the plant has no truth");
    return plant.states;
  }
  std::vector<std::string> outputs;
  for (const std::string& name : list ? read_names(*list) : implied) {
    for (const std::string_view part : parts_of(name, plant, frame))
      add_name(std::string(part), list.value_or(node), outputs);
  }
  return outputs;
}

}  // namespace

double read_rate_of_samples(const Node& rate, const PlantSection& plant) {
  constexpr double kMostSamplesPerAnswer = 10'000;
  // A replay's rate is measured, so firmware that is said to share it may seem slightly faster.
  if (rate.positive() > plant.rate_hz * 1.01)
    rate.fail(fmt::format("is above the scenario's rate of {:g} Hz", plant.rate_hz));
  if (rate.number() * kMostSamplesPerAnswer < plant.rate_hz)
    rate.fail("there can be at most 10,000 samples to an answer");
  return rate.number();
}

void read_external(const Node& node, const PlantSection& plant, const ImpliedKeys& implied,
                   EstimatorSection& estimator) {
  estimator.designer = [] { return DesignSheet(); };
  const sim::Frames frames = estimator.plan.conventions.frames = read_frames(node, implied.frames);
  estimator.plan.outputs = read_outputs(node, plant, implied.outputs, frames.world);
  read_conventions(node, plant, implied.geodetic_sensors, estimator.plan);
  if (const auto rate = node.find("rate_hz"))
    estimator.plan.rate_hz = read_rate_of_samples(*rate, plant);
}

EstimatorType external_type() {
  using namespace shape;
  const Keys own{{"outputs", list_of(text()), "What the firmware answers with."},
                 {"rate_hz", positive(), "How often it answers."},
                 units_key(),
                 {"signs", by_name(number()), "By name: -1 for a value whose sign is flipped."},
                 {"sensor_frames", object(axes_keys()),
                  "The frames of the readings, where they are not those of the outputs."}};
  return {kExternal, own + frame_keys(),
          [](const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
            read_external(node, plant, {}, estimator);
          }};
}

}  // namespace hil

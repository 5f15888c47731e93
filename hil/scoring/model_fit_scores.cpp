#include "hil/scoring/model_fit_scores.hpp"

#include <cmath>

#include "hil/text/spelling.hpp"

namespace hil {

std::vector<std::string> reading_names(const std::string& sensor, std::size_t axes) {
  std::vector<std::string> names;
  for (std::size_t axis = 0; axis < axes; ++axis)
    names.push_back(axes == 1 ? sensor : sensor + '_' + std::to_string(axis));
  return names;
}

ModelFitScores::ModelFitScores(const Plan& plan, const Quantities& quantities) {
  const Words outputs = words_of(plan.estimate.outputs);
  for (std::size_t reading = 0; const auto& [sensor, axes] : plan.sensors) {
    for (const std::string& name : reading_names(sensor, axes)) {
      if (const auto output = place_in(outputs, std::string(kInnovation) + name))
        innovations_.push_back({name, reading, *output});
      ++reading;
    }
  }
  for (std::size_t rows = 0; const sim::ErrorRow& row : sim::error_rows(quantities.channels())) {
    const sim::Channel& channel = quantities.channels()[row.channel];
    const std::size_t output = channel.parts.front().place;
    const std::size_t variance = links::triangle(++rows) - 1;
    if (channel.parts.size() == 1 && output < outputs.size() && !quantities.has_truth(channel) &&
        !channel.name.starts_with(kPredicted) && !channel.name.starts_with(kInnovation))
      states_.push_back({channel.name, output, variance});
  }
}

void ModelFitScores::add(const Record& record) {
  const links::Answer& answer = record.answer;
  for (Innovation& innovation : innovations_) {
    if (std::isfinite(record.sample.readings[innovation.reading]))
      innovation.score.add(answer.outputs[innovation.output]);
  }
  for (State& state : states_) {
    state.value = answer.outputs[state.output];
    if (state.variance < answer.covariance.size())
      state.last_variance = answer.covariance[state.variance];
  }
}

void ModelFitScores::report(Metrics& metrics) const {
  for (const Innovation& innovation : innovations_)
    innovation.score.report("innovations." + innovation.name + '.', metrics);
  for (const State& state : states_) {
    if (state.value) metrics.add("final." + state.name + ".value", *state.value);
    if (state.last_variance)
      metrics.add("final." + state.name + ".sigma", std::sqrt(*state.last_variance));
  }
}

}  // namespace hil

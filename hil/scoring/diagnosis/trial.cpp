#include "hil/scoring/diagnosis/trial.hpp"

#include <cmath>

#include "hil/scoring/quantities.hpp"
#include "plant_sim/channels/conversion.hpp"

namespace hil::diagnosis {

Trial::Trial(const Plan& plan, const Evidence& evidence)
    : plan_(plan),
      rows_(evidence.tables().scored),
      channels_(
          sim::channels_of_outputs(plan.estimate.outputs, plan.truth, plan.estimate.channels)),
      units_(declared_units(plan.estimate)) {}

bool Trial::does_harm(const Hypothesis& hypothesis, const sim::Channel& channel) const {
  constexpr double kMostGrowth = 2 * 2;
  const std::vector<double> before = errors_under(as_declared(channel, plan_.estimate), channel);
  const std::vector<double> after = errors_under(hypothesis, channel);
  for (std::size_t i = 0; i < channels_.size(); ++i) {
    // What no key declares is still in this channel's error.
    const bool is_only_partly_declared =
        channels_[i].name == channel.name && hypothesis.offset != Hypothesis::Offset::kNone;
    if (!is_only_partly_declared && after[i] > kMostGrowth * before[i] + 1e-12) return true;
  }
  return false;
}

std::vector<double> Trial::errors_under(const Hypothesis& hypothesis,
                                        const sim::Channel& channel) const {
  constexpr std::size_t kMostRows = 256;
  const sim::Conversion declared(channels_, plan_.estimate.conventions.frames, units_);
  const sim::Conversion advised(channels_, hypothesis.frames,
                                units_under(hypothesis, channel, units_));
  Quantities quantities(plan_.estimate, plan_.truth);
  std::vector<double> squares(channels_.size());
  for (std::size_t row = 0; row < rows_.size(); row += rows_.size() / kMostRows + 1) {
    std::vector<double> written(rows_[row].begin(), rows_[row].begin() + std::ssize(units_));
    declared.from_bench(written);
    std::vector<double> outputs = written;
    for (std::size_t part = 0; part < channel.parts.size(); ++part) {
      outputs[channel.parts[part].place] = written[hypothesis.sources[part]];
      // A lone output changes places with its source.
      if (channel.parts.size() == 1)
        outputs[hypothesis.sources[0]] = written[channel.parts[0].place];
    }
    advised.to_bench(outputs);
    quantities.update(outputs, rows_[row].subspan(units_.size(), plan_.truth.size()));
    for (std::size_t i = 0; i < squares.size(); ++i) {
      if (const double distance = quantities.errors()[i].distance; std::isfinite(distance))
        squares[i] += distance * distance;
    }
  }
  return squares;
}

}  // namespace hil::diagnosis

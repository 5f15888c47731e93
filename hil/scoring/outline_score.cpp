#include "hil/scoring/outline_score.hpp"

#include <fmt/format.h>

namespace hil {
namespace {

constexpr double kMostSteps = 200;
constexpr std::size_t kFirstError = 2;

double to_three_digits(double value) {
  return std::strtod(fmt::format("{:.3g}", value).c_str(), nullptr);
}

}  // namespace

void OutlineScore::Mean::add(double value) {
  if (!std::isfinite(value)) return;
  sum += value;
  ++count;
}

OutlineScore::OutlineScore(double rate_hz, const Quantities& quantities) : step_s_(1 / rate_hz) {
  for (const sim::Channel& channel : quantities.channels()) names_.push_back(channel.name);
}

void OutlineScore::add(const Record& record, const EstimateScore& target) {
  // A sample that lies on an edge, but for rounding, belongs to the later step.
  const double time_s = record.sample.time_s * (1 + 1e-12);
  if (!std::isfinite(time_s) || time_s < 0 || !(step_s_ > 0)) return;
  while (time_s / step_s_ >= kMostSteps) double_the_step();
  const auto index = static_cast<std::size_t>(time_s / step_s_);
  if (index >= steps_.size()) steps_.resize(index + 1, Step(names_.size()));

  Step& step = steps_[index];
  step[0].add(target.nees());
  if (record.answer.nis_degrees != 0) step[1].add(record.answer.nis);
  for (std::size_t i = kFirstError; const Quantities::Error& error : target.quantities().errors())
    step[i++].add(error.is_known ? error.distance * error.distance : kNotKnown);
}

void OutlineScore::double_the_step() {
  std::vector<Step> wider((steps_.size() + 1) / 2, Step(names_.size()));
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    for (std::size_t k = 0; k < names_.size(); ++k) {
      wider[i / 2][k].sum += steps_[i][k].sum;
      wider[i / 2][k].count += steps_[i][k].count;
    }
  }
  steps_ = std::move(wider);
  step_s_ *= 2;
}

Outline OutlineScore::outline() const {
  Outline outline{step_s_};
  for (std::size_t k = 0; k < names_.size(); ++k) {
    if (std::ranges::none_of(steps_, [&](const Step& step) { return step[k].count > 0; })) continue;
    std::vector<double>& values =
        (k < kFirstError ? outline.consistency : outline.errors)[names_[k]];
    for (const Step& step : steps_) {
      const double mean = step[k].sum / step[k].count;
      values.push_back(to_three_digits(k < kFirstError ? mean : std::sqrt(mean)));
    }
  }
  return outline;
}

}  // namespace hil

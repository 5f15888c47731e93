#include <numbers>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "estimator/design/analysis.hpp"
#include "estimator/design/kalman.hpp"
#include "hil/design/design_sheet.hpp"
#include "hil/report/page.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil {
namespace {

/// In rad/s or rad/sample: evenly on a log scale, from well below the filter's poles to well above.
Eigen::ArrayXd frequencies_for(design::Time time, const design::Observer& observer) {
  constexpr int kPoints = 400;
  const bool is_discrete = time == design::Time::kDiscrete;
  double lowest = is_discrete ? 1 : HUGE_VAL;
  double highest = 0;
  for (const design::Complex pole : design::eigenvalues(observer.F)) {
    const double speed = std::abs(is_discrete ? 1.0 - pole : pole);
    lowest = std::min(lowest, speed);
    highest = std::max(highest, speed);
  }
  if (!(lowest > 0 && lowest < HUGE_VAL)) lowest = highest = 1;
  return Eigen::ArrayXd::LinSpaced(kPoints, std::log(lowest / 100),
                                   std::log(is_discrete ? std::numbers::pi : 100 * highest))
      .exp();
}

Json spectra_of(const EstimatePlan& estimate, const DesignSheet& sheet, double rate_hz) {
  if (!sheet.steady_filter) return {};
  const design::Problem& problem = sheet.steady_filter->first;
  const design::Observer& observer = sheet.steady_filter->second;
  const Eigen::ArrayXd frequencies = frequencies_for(problem.time, observer);
  const Eigen::ArrayXd hertz = frequencies *
                               (problem.time == design::Time::kDiscrete ? rate_hz : 1) /
                               (2 * std::numbers::pi);
  Json json{{"hz", std::vector(hertz.begin(), hertz.end())}};
  const auto add_curve = [&](std::string_view label, const design::Observer& filter) {
    Json gains;
    for (const double frequency : frequencies)
      gains.push_back(error_gain(problem, filter, frequency));
    json["curves"].push_back({{"label", label}, {"values", gains}});
  };
  add_curve(estimate.type, observer);
  const auto kalman = steady_kalman(problem);
  if (kalman && estimate.type.find("kalman") == std::string::npos) {
    const Eigen::MatrixXd estimated = observer.M * observer.T + observer.N * problem.C;
    add_curve("Kalman, on the same model",
              identity_observer(problem, (*kalman).K).seen_through(estimated));
  }
  if (const auto* gamma = sheet.find<double>("gamma")) json["gamma"] = *gamma;
  return json;
}

/// One curve for each element of the gain, at no more than a few thousand of its pulses.
Json schedule_of(const EstimatePlan& estimate, const DesignSheet& sheet) {
  const auto* schedule = sheet.find<std::vector<TimedGain>>("gain_schedule");
  if (schedule == nullptr || schedule->empty()) return {};
  const Eigen::MatrixXd& first = schedule->front().gain;
  const std::size_t stride = schedule->size() / 2000 + 1;
  Json json;
  for (std::size_t k = 0; k < schedule->size(); k += stride)
    json["t"].push_back((*schedule)[k].time_s);
  for (Eigen::Index i = 0; i < std::min<Eigen::Index>(first.size(), 36); ++i) {
    const Eigen::Index state = i / first.cols();
    const Eigen::Index reading = i % first.cols();
    Json values;
    for (std::size_t k = 0; k < schedule->size(); k += stride)
      values.push_back((*schedule)[k].gain(state, reading));
    json["curves"].push_back(
        {{"label", fmt::format("{} from reading {}",
                               estimate.outputs.at(static_cast<std::size_t>(state)), reading)},
         {"values", values}});
  }
  return json;
}

}  // namespace

std::string design_as_page(const Scenario& scenario) {
  const Plan& plan = scenario.plan;
  Json json{{"name", plan.name}, {"text", design_as_text(scenario)}};
  for (std::size_t i = 0; i < scenario.designers.size(); ++i) {
    const EstimatePlan& estimate = i == 0 ? plan.estimate : plan.compare.at(i - 1);
    const DesignSheet sheet = scenario.designers[i]();
    json["estimators"].push_back({{"name", i == 0 ? "estimator" : "compare." + estimate.name},
                                  {"type", estimate.type},
                                  {"spectra", spectra_of(estimate, sheet, plan.rate_hz)},
                                  {"schedule", schedule_of(estimate, sheet)}});
  }
  return make_page("design", json);
}

}  // namespace hil

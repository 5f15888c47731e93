#include <fmt/format.h>

#include "estimator/design/block_pulse.hpp"
#include "estimator/design/kalman.hpp"
#include "hil/scenario/estimators/observers.hpp"
#include "hil/scenario/estimators/types.hpp"

namespace hil {
namespace {

using Eigen::MatrixXd;

std::optional<design::BlockPulses> read_pulses(const Node& node, const PlantSection& plant,
                                               Eigen::Index gain_size) {
  const std::optional<Node> method = node.find("riccati");
  const std::optional<Node> count = node.find("pulses");
  const std::optional<Node> horizon = node.find("horizon_s");
  if (method ? method->text() == "algebraic" : !count && !horizon) return std::nullopt;

  design::BlockPulses pulses{100, horizon ? horizon->number() : plant.duration_s()};
  if (count) {
    count->within(1, std::floor(4e6 / static_cast<double>(gain_size)));
    pulses.count = static_cast<Eigen::Index>(count->whole());
  }
  return pulses;
}

/// The gains that a target needs: the schedule until it has settled, or the run is over, and then
/// the steady gain.
std::vector<MatrixXd> gains_to_send(std::vector<MatrixXd> gains,
                                    const design::Result<design::SteadyGain>& steady,
                                    double pulses_in_run, const Node& node) {
  constexpr std::size_t kMostRows = 0xFFFF;
  gains.resize(std::min(gains.size(), static_cast<std::size_t>(std::min(pulses_in_run, 1e9)) + 1));
  if (steady) {
    while (!gains.empty() && gains.back().isApprox(steady->K, 1e-9)) gains.pop_back();
    gains.push_back(steady->K);
  }
  if (gains.size() > kMostRows)
    node.fail_at("pulses", "a target can hold 65,535 gains, and more differ");
  return gains;
}

void read_kalman_bucy(const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
  const EstimatorModel model = read_estimator_model(node, plant);
  require_continuous(model, node, "kalman");
  require_noisy_sensors(model, node);
  const design::Problem problem = model.problem(design::Time::kContinuous);
  const design::Result<design::SteadyGain> steady = steady_kalman(problem);

  std::vector<TimedGain> schedule;
  if (const auto pulses = read_pulses(node, plant, problem.C.size())) {
    const std::vector<MatrixXd> gains =
        or_refuse(block_pulse_gains(problem, model.P0, *pulses), node.place());
    for (const MatrixXd& gain : gains)
      schedule.push_back({pulses->middle(std::ssize(schedule)), gain});
    add_identity_observer(model,
                          gains_to_send(gains, steady, plant.duration_s() / pulses->width(), node),
                          pulses->width(), node, estimator);
  } else {
    add_identity_observer(model, {or_refuse(steady, node.place()).K}, 1, node, estimator);
  }

  estimator.designer = [=] {
    DesignSheet sheet;
    if (steady) {
      sheet.add("gain", steady->K, "in the steady state; states × readings");
      sheet.add("covariance", steady->P, "in the steady state");
      describe_observer(model, problem.time, identity_observer(problem, steady->K), sheet);
    } else {
      sheet.add("note", fmt::format("There is no steady gain: {}.", steady.failure().message));
    }
    if (!schedule.empty())
      sheet.add("gain_schedule", schedule, "at the middle of each pulse, row by row");
    return sheet;
  };
}

}  // namespace

EstimatorType kalman_bucy_type() {
  using namespace shape;
  const Keys own{{"riccati", one_of({"algebraic", "block_pulse"})},
                 {"pulses", whole(1)},
                 {"horizon_s", positive()}};
  return {"kalman_bucy", linear_filter_keys() + own, read_kalman_bucy};
}

}  // namespace hil

#include <fmt/format.h>

#include "estimator/design/covariance.hpp"
#include "estimator/design/observability.hpp"
#include "hil/scenario/estimators/hinf_bound.hpp"
#include "hil/scenario/estimators/types.hpp"

namespace hil {
namespace {

using design::Time;

bool is_definite(const Eigen::MatrixXd& P) {
  return design::definiteness(design::symmetric_part(P)) == design::Definiteness::kDefinite;
}

/// Fusion inverts each filter's P, which must so stay both definite and finite.
void require_invertible_covariances(const EstimatorModel& assumed, const Node& node) {
  const design::Problem problem = assumed.problem(Time::kDiscrete);
  if (!is_definite(assumed.P0))
    node.fail_at("P0", "must be positive definite, as fusion inverts it");
  for (const design::Complex mode : design::unobservable_modes(problem.A.transpose(), problem.Q)) {
    if (std::abs(mode) >= 1 - 1e-12) continue;
    node.fail_at(
        "Q",
        fmt::format("no noise drives the mode at {}, so P would vanish there, and fusion inverts P",
                    design::to_text(mode)));
  }
  for (const AssumedSensor& sensor : assumed.sensors) {
    const std::optional<design::Complex> mode =
        design::undetectable_mode(problem.A, sensor.C, Time::kDiscrete);
    if (!mode || std::abs(*mode) <= 1 + 1e-6) continue;
    node.fail(fmt::format(
        R"(the local filter of "{}" would diverge: its sensor does not observe the unstable mode at {})",
        sensor.name, design::to_text(*mode)));
  }
}

void read_isolation(const Node& isolate, const PlantSection& plant, EstimatorSection& estimator) {
  if (isolate.is_object()) {
    for (const char* key : {"threshold", "window"}) {
      if (const auto value = isolate.find(key)) estimator.add(key, value->number());
    }
  } else if (!isolate.boolean()) {
    return;
  }
  constexpr double kMissedReadings = 5;
  Eigen::VectorXd patience(std::ssize(plant.sensors));
  std::ranges::transform(plant.sensors, patience.data(), [&](const SensorSection& sensor) {
    return std::ceil((kMissedReadings / sensor.rate_hz + sensor.model.latency_s) * plant.rate_hz -
                     1e-6);
  });
  estimator.add("patience", patience);
}

void read_decentralized(const Node& node, const PlantSection& plant, EstimatorSection& estimator) {
  const bool is_hinf = estimator.plan.type == "decentralized_hinf";
  const EstimatorModel assumed = read_estimator_model(node, plant);
  require_noisy_sensors(assumed, node);
  require_invertible_covariances(assumed, node);
  add_sampled_model(assumed, estimator);
  if (const auto isolate = node.find("isolate")) read_isolation(*isolate, plant, estimator);

  std::vector<EstimatorModel> filters{assumed};
  for (const AssumedSensor& sensor : assumed.sensors) filters.push_back(assumed.with_only(sensor));
  estimator.designer = is_hinf ? add_discrete_bound(filters, plant, node, estimator)
                               : kalman_designer(assumed, node);
}

}  // namespace

EstimatorType decentralized_kalman_type() {
  using namespace shape;
  const Keys isolation{{"threshold", within(1.1, 1e6)}, {"window", within(1, 1e6)}};
  return {"decentralized_kalman",
          linear_filter_keys() +
              Keys{{"isolate", boolean() | object(isolation), "Drop a faulty sensor."}},
          read_decentralized};
}

EstimatorType decentralized_hinf_type() {
  return {"decentralized_hinf", decentralized_kalman_type().keys + Keys{gamma_key()},
          read_decentralized};
}

}  // namespace hil

#pragma once

#include "hil/plan.hpp"
#include "hil/scoring/metrics.hpp"

namespace hil {

/// How much worse than the plan's baseline a metric may be. Nothing for one that is not compared.
class Tolerances {
 public:
  /// Both must outlive it.
  Tolerances(const Plan& plan, const Metrics& metrics);

  std::optional<Tolerance> of(const std::string& metric) const;

  /// What rounding in float can do to an estimate of this state.
  double rounding_of(std::string_view state) const;

 private:
  double size_of(std::string_view state) const;
  std::optional<Tolerance> of_an_error(const std::string& metric) const;

  const Plan& plan_;
  const Metrics& metrics_;
  std::vector<sim::Channel> channels_;
  std::vector<Tolerance> defaults_;
};

/// Whether two targets are of one kind, whatever the port or the image.
bool are_alike(std::string_view one_target, std::string_view other_target);

/// A sentence for each of the scenario's tolerances that fits no metric that a run could have.
std::vector<std::string> warnings_of_tolerances(const Plan& plan);

}  // namespace hil

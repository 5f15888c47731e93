#pragma once

#include "hil/scoring/accuracy.hpp"
#include "hil/scoring/consistency.hpp"
#include "hil/scoring/energy.hpp"
#include "hil/scoring/quantities.hpp"

namespace hil {

/// The accuracy and the consistency of one estimator.
class EstimateScore {
 public:
  EstimateScore(const EstimatePlan& estimate, std::span<const std::string> truth_names);

  /// An answer outside the scored time counts only for its validity and its energy.
  void add(const Record& record, const links::Answer& answer, bool is_scored);

  void report(const std::string& prefix, Metrics& metrics) const;

  const Quantities& quantities() const { return quantities_; }

  /// Answers with something in them that is not finite, at any time.
  std::uint64_t invalid() const { return invalid_; }

  /// Answers in the scored time for which some truth was known.
  std::uint64_t scored() const { return scored_; }

 private:
  void score_orientation(std::size_t first);

  Quantities quantities_;
  std::size_t outputs_;
  std::optional<std::size_t> quaternion_;
  std::vector<ErrorScore> states_;
  OrientationScore orientation_;
  ConsistencyScore consistency_;
  std::optional<EnergyScore> energy_;
  std::uint64_t invalid_ = 0;
  std::uint64_t scored_ = 0;

  std::vector<double> errors_;  // By row of the covariance, in which a quaternion has three.
  std::vector<bool> known_;
};

/// The largest difference between two estimators, over the quantities that they share by name.
class DifferenceScore {
 public:
  DifferenceScore(const Quantities& one, const Quantities& other);

  void add(const Quantities& one, const Quantities& other);
  std::optional<double> largest() const { return largest_; }

 private:
  std::vector<std::pair<std::size_t, std::size_t>> shared_;
  std::optional<std::size_t> quaternion_;  // Where it starts in `shared_`.
  std::optional<double> largest_;
};

}  // namespace hil

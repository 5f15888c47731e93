#pragma once

#include <array>
#include <limits>

#include "hil/plan/criteria.hpp"
#include "hil/plan/fault_plan.hpp"
#include "hil/plan/pacing.hpp"
#include "hil/plan/record_layout.hpp"

namespace hil {

using sim::kQuaternionNames;

/// What was found in a replayed log before the run.
struct ReplayFindings {
  std::map<std::string, std::uint64_t> repairs;  ///< Each is a metric under replay.repairs.
  std::vector<std::string> notes{};              ///< Sentences for the user.
};

/// All that is needed to read a run's records and to score them. The recording carries it.
///
/// Most code needs only one part of it, and takes that: a RecordLayout, a Pacing or a FaultPlan,
/// which describe the fields. Programs initialise a plan by field name, so the fields stay flat.
struct Plan {
  std::string name;
  std::uint64_t seed = 1;
  Mode mode = Mode::kLockstep;
  std::string target;

  double rate_hz = 0;
  std::uint64_t samples = 0;
  double deadline_us = 0;

  std::vector<std::string> truth;
  std::vector<std::string> inputs;
  std::vector<links::SensorChannel> sensors;
  std::vector<std::string> faults;
  EstimatePlan estimate;
  std::vector<EstimatePlan> compare;

  double score_from_s = 0;
  double score_to_s = std::numeric_limits<double>::max();
  std::vector<Check> checks;

  double instructions_per_us = 0;
  std::vector<FaultKind> fault_kinds{};
  bool is_closed_loop = false;
  std::map<std::string, double> recovery_bands{};

  bool shares_host = false;
  std::string arguments{};  ///< What `hil run` takes beside the scenario to repeat the run.
  Fingerprint fingerprint{};
  std::vector<Tolerance> tolerances{};
  std::optional<Baseline> baseline{};
  std::vector<sim::Channel> sensor_channels{};
  std::optional<ReplayFindings> replay{};

  /// The share of its evidence that a metric needs, by the start of its name.
  std::map<std::string, double> min_coverage{};

  /// How long a health flag may stay up after a recovery, before it is a false alarm.
  double flag_hold_s = 1.5;

  std::vector<Requirement> requirements{};
  std::map<std::size_t, Label> check_labels{};  ///< By the place in `checks`.

  std::map<std::string, std::string> measures{};  ///< Expressions of signals, by name.

  operator RecordLayout() const;
  operator Pacing() const;
  operator FaultPlan() const;
  ScoredTime scored_time() const { return {score_from_s, score_to_s}; }

  std::size_t readings() const { return RecordLayout(*this).readings(); }
  void add(const InjectedFault& fault);
};

/// Where qw, qx, qy and qz stand in a row. sim::channels_of() finds any orientation.
std::optional<std::size_t> find_quaternion(std::span<const std::string> names);

}  // namespace hil

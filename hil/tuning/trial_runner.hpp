#pragma once

#include "hil/campaign/rig.hpp"
#include "hil/tuning/run_cache.hpp"

namespace hil::tuning {

using Settings = std::vector<std::string>;

/// One scenario with one seed.
struct Case {
  const Scenario* scenario = nullptr;
  std::uint64_t seed = 0;
};

struct Interrupted : std::exception {};

/// Runs cases with other settings, side by side where the target allows, and none of them twice.
/// Throws Interrupted, and BenchError once the target no longer answers.
class TrialRunner {
 public:
  /// It runs `reference` as it is, to see that the target answers, and as it did before a resume.
  TrialRunner(const Rig& rig, std::string metric, RunCache& cache, Case reference);

  /// For each of the settings, an outcome for each case.
  std::vector<std::vector<Outcome>> run(const std::vector<Settings>& all,
                                        const std::vector<Case>& cases);

 private:
  Summary run_once(const Settings& settings, const Case& one) const;
  Outcome try_once(const Settings& settings, const Case& one) const;
  Outcome outcome_of(const Summary& summary) const;
  Summary run_reference() const;

  const Rig& rig_;
  std::string metric_;
  RunCache& cache_;
  Case reference_;
  unsigned workers_;
  bool starts_afresh_;  // Whether each run gets a target of its own.
};

}  // namespace hil::tuning

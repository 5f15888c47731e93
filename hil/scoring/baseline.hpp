#pragma once

#include <filesystem>

#include "hil/plan.hpp"
#include "hil/scoring/metrics.hpp"

namespace hil {

struct Change {
  std::string metric;
  double before = 0;
  double now = 0;  ///< NaN where the metric has gone.
  double allowed = 0;
  bool is_worse = false;
};

/// A summary.json, or a run's folder. Throws InputError.
Baseline read_baseline(std::filesystem::path file);

/// The metrics that got better or worse by more than their tolerances. None without a baseline.
std::vector<Change> changes_from_baseline(const Plan& plan, const Metrics& metrics);

/// The metrics that would be compared, but of which this run has covered too little.
std::vector<std::pair<std::string, const Coverage*>> comparisons_without_evidence(
    const Plan& plan, const Metrics& metrics);

/// Where the two runs met different worlds. A change of the estimator is what a baseline is for.
std::optional<std::string> why_incomparable(const Plan& plan, const Metrics& metrics);

/// What the comparison leaves out, where the baseline's target was of another kind.
std::optional<std::string> note_on_baseline(const Plan& plan);

/// With * for any text, ? for a letter, and [...] for a set.
bool matches(const std::string& pattern, const std::string& text);

}  // namespace hil

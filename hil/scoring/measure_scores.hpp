#pragma once

#include "hil/scoring/series_score.hpp"
#include "hil/scoring/watched_signals.hpp"

namespace hil {

/// Makes metrics of the expressions in a plan's `measures`.
class MeasureScores {
 public:
  /// Throws InputError for a signal that the run does not have.
  explicit MeasureScores(const Plan& plan);

  void follow(const Plan& plan) { signals_.follow(plan); }
  void add(const Record& record, const Turn& turn, Blame blame, const Quantities& quantities,
           bool is_scored);
  void report(Metrics& metrics) const;

 private:
  struct Measure {
    WatchedCondition expression;
    Coverage coverage;
    SeriesScore score{};
  };

  WatchedSignals signals_;
  std::vector<Measure> measures_;
};

/// Throws InputError.
Condition expression_of_measure(const std::string& name, const std::string& text);

}  // namespace hil

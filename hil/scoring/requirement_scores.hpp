#pragma once

#include <variant>

#include "hil/scoring/metrics.hpp"
#include "hil/scoring/monitors.hpp"
#include "hil/scoring/watched_signals.hpp"

namespace hil {

/// Follows a plan's requirements through a run. docs/requirements.md has the rules.
class RequirementScores {
 public:
  /// Throws InputError for a signal that the run does not have. A fault may still be injected.
  explicit RequirementScores(const Plan& plan);

  /// The plan has just gained a fault.
  void follow(const Plan& plan) { signals_.follow(plan); }
  /// The quantities are those of the newest estimate.
  void add(const Record& record, const Turn& turn, Blame blame, const Quantities& quantities);

  /// Three numbers for each requirement at the last sample: its value, its limit, and 1 if it is
  /// violated. Each is NaN where it does not apply.
  std::span<const float> plotted() const { return plotted_; }
  void report(const Plan& plan, bool is_complete, const links::Caveats& caveats,
              Metrics& metrics) const;

 private:
  struct Score {
    WatchedCondition require;
    std::optional<WatchedCondition> trigger;
    std::variant<SpanMonitor, ResponseMonitor> monitor;
    std::vector<WatchedCondition> conjuncts{};
    bool is_triggered = false;
    bool awaits_first_hold = false;  // Of a `while`, in the present span.
    bool is_idle = true;
    std::uint64_t gap = 0;  // Samples in a row that could not be judged.
    std::string_view why_unknown{};
    std::string values_at_violation{};
  };

  template <typename Monitor>
  void advance(Score& score, Monitor& monitor, double time_s, float* plotted);
  const WatchedCondition& deciding_part_of(Score& score) const;
  Moment::Kind judge(Score& score, const WatchedCondition& require, bool is_due) const;
  Moment::Kind judge_gap(Score& score, Lack lack, bool is_due) const;
  std::string values_in_words(const WatchedCondition& condition) const;

  WatchedSignals signals_;
  std::vector<Score> scores_;
  std::vector<float> plotted_;
  ScoredTime scored_time_;
  std::uint64_t answer_period_;  // These three are in samples.
  std::uint64_t longest_gap_of_answers_;
  std::uint64_t longest_gap_of_truth_;
  bool is_firmware_timed_by_wall_clock_;
};

/// The `require` of one of the plan's requirements, and its `while` or `when`. Throws InputError.
std::pair<Condition, std::optional<Condition>> conditions_of(const Plan& plan, std::size_t place);

/// What a run reports of each requirement, after "requirements.ID.".
inline constexpr std::array kRequirementMetrics{
    "passed", "episodes", "violations", "cut_short", "margin", "first_violation_s", "worst_s"};

}  // namespace hil

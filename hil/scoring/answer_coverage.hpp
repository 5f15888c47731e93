#pragma once

#include "hil/scoring/answer_schedule.hpp"
#include "hil/scoring/coverage.hpp"
#include "hil/scoring/estimate_score.hpp"

namespace hil {

/// How many of the target's answers had each part that a metric needs: a truth, a covariance, an
/// NIS, a step time.
class AnswerCoverage {
 public:
  AnswerCoverage(const Plan& plan, const Quantities& quantities);

  /// The score has already taken the record's estimate, if it has one.
  void add(const Record& record, const Turn& turn, bool is_scored, const EstimateScore& score);

  /// The metrics must already have the run's other scores.
  void report(const Plan& plan, const Quantities& quantities, Metrics& metrics) const;

 private:
  void add_covariance(const links::Answer& answer, const EstimateScore& score);
  void add_innovation(const Record& record, bool has_estimate);
  void add_step(std::optional<double> step_us);
  void report_truths(const Plan& plan, const Quantities& quantities, Metrics& metrics) const;
  void report_consistency(Metrics& metrics) const;
  void report_steps(const Plan& plan, Metrics& metrics) const;

  std::vector<CoverageCounter> truths_;  // By channel.
  bool has_trailing_estimates_ = false;

  CoverageCounter nees_;
  bool accepts_singular_;
  std::uint64_t covariances_ = 0;
  std::uint64_t without_truth_ = 0;
  std::uint64_t negative_variances_ = 0;

  /// A filter has an innovation only when it has a reading. So these go by rounds, which end once
  /// every sensor has been read.
  struct Round {
    std::uint32_t sensors = 0;
    bool has_nis = false;
    bool has_likelihood = false;
    bool has_fault = false;
  };
  Round round_;
  std::uint32_t sensors_ = 0;
  CoverageCounter nis_;
  CoverageCounter likelihoods_;
  std::optional<double> first_nis_;
  bool has_nis_changed_ = false;

  CoverageCounter steps_;
  CoverageCounter ticked_steps_;  // A step time of zero is a gap here.
  std::uint64_t ticked_in_a_row_ = 0;
  bool resolves_steps_ = false;
};

}  // namespace hil

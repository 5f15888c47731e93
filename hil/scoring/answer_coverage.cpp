#include "hil/scoring/answer_coverage.hpp"

#include <algorithm>

namespace hil {
namespace {

/// Firmware may send an optional part with only every tenth answer, to spare the link.
constexpr std::uint64_t kLongestGapOfParts = 10;

/// Rounding may leave a variance of zero slightly below it.
bool has_negative_variance(const std::vector<double>& covariance) {
  double least = 0;
  double largest = 0;
  for (std::size_t rows = 1; links::triangle(rows) <= covariance.size(); ++rows) {
    least = std::min(least, covariance[links::triangle(rows) - 1]);
    largest = std::max(largest, covariance[links::triangle(rows) - 1]);
  }
  return least < -1e-6 * largest;
}

/// The metrics of a state itself, and those of the position or the velocity that it is an axis of.
std::vector<std::string> prefixes_of_state(const std::string& accuracy, const std::string& state) {
  std::vector<std::string> prefixes{accuracy + state + '.'};
  for (const auto& [vector, axes] :
       {std::pair("position.", sim::kPositionNames), std::pair("velocity.", sim::kVelocityNames)}) {
    if (std::ranges::count(axes, state) == 0) continue;
    for (const char* part : {"rmse", "max", state == axes[2] ? "vertical_" : "horizontal_"})
      prefixes.push_back(accuracy + vector + part);
  }
  return prefixes;
}

}  // namespace

AnswerCoverage::AnswerCoverage(const Plan& plan, const Quantities& quantities)
    : truths_(quantities.channels().size(), CoverageCounter(longest_gap_of_truth(plan))),
      nees_(kLongestGapOfParts),
      accepts_singular_(
          std::ranges::count(plan.checks, "consistency.singular_covariances", &Check::metric) != 0),
      nis_(kLongestGapOfParts),
      likelihoods_(kLongestGapOfParts),
      ticked_steps_(std::max(longest_gap_of_truth(plan), kLongestGapOfParts)) {}

void AnswerCoverage::add(const Record& record, const Turn& turn, bool is_scored,
                         const EstimateScore& score) {
  if (record.answered) add_step(record.answer.step_us);
  if (!is_scored) return;
  add_innovation(record, turn.has_estimate);
  has_trailing_estimates_ |= turn.is_beyond_reach;
  if (!turn.has_estimate && !turn.is_beyond_reach) return;
  for (std::size_t i = 0; i < truths_.size(); ++i)
    truths_[i].add(turn.has_estimate && score.quantities().errors()[i].is_known);
  if (turn.has_estimate) add_covariance(record.answer, score);
}

void AnswerCoverage::add_covariance(const links::Answer& answer, const EstimateScore& score) {
  if (answer.covariance.empty()) return nees_.add(false);
  ++covariances_;
  if (!std::isnan(score.nees())) return nees_.add(true);
  negative_variances_ += has_negative_variance(answer.covariance);
  if (score.nees_degrees() > 0) return nees_.add_left_out(accepts_singular_);
  ++without_truth_;
}

void AnswerCoverage::add_innovation(const Record& record, bool has_estimate) {
  const links::Answer& answer = record.answer;
  sensors_ |= record.sample.present;
  round_.sensors |= record.sample.present;
  round_.has_fault |= (record.faults | record.active) != 0;
  if (!has_estimate) return;
  if (answer.nis_degrees != 0 && !(answer.nis < 0)) {
    round_.has_nis = true;
    if (!first_nis_) first_nis_ = answer.nis;
    has_nis_changed_ |= answer.nis != *first_nis_;
  }
  round_.has_likelihood |= answer.log_likelihood.has_value();
  if (round_.sensors != sensors_) return;

  const auto count = [&](CoverageCounter& counter, bool is_covered) {
    if (is_covered || !round_.has_fault) counter.add(is_covered);
  };
  count(nis_, round_.has_nis);
  count(likelihoods_, round_.has_likelihood);
  round_ = {};
}

// A coarse clock often does not tick within a step. One that always did, and then does not, has
// stopped.
void AnswerCoverage::add_step(std::optional<double> step_us) {
  constexpr std::uint64_t kStepsThatShowAFineClock = 20;
  steps_.add(step_us.has_value());
  if (!step_us) return;
  ticked_steps_.add(*step_us > 0);
  ticked_in_a_row_ = *step_us > 0 ? ticked_in_a_row_ + 1 : 0;
  resolves_steps_ |= ticked_in_a_row_ >= kStepsThatShowAFineClock;
}

void AnswerCoverage::report(const Plan& plan, const Quantities& quantities,
                            Metrics& metrics) const {
  report_truths(plan, quantities, metrics);
  report_consistency(metrics);
  report_steps(plan, metrics);
}

void AnswerCoverage::report_truths(const Plan& plan, const Quantities& quantities,
                                   Metrics& metrics) const {
  for (std::size_t i = 0; i < truths_.size(); ++i) {
    const sim::Channel& channel = quantities.channels()[i];
    if (!quantities.has_truth(channel)) continue;
    std::vector<std::string> prefixes = prefixes_of_state("accuracy.", channel.name);
    for (const EstimatePlan& other : plan.compare) {
      std::ranges::copy(prefixes_of_state("compare." + other.name + ".accuracy.", channel.name),
                        std::back_inserter(prefixes));
    }
    metrics.add(truths_[i].counted(
        {"accuracy." + channel.name, prefixes,
         has_trailing_estimates_
             ? "the others had no truth, or were still to come when the run ended"
             : "the others had no truth"}));
  }
}

void AnswerCoverage::report_consistency(Metrics& metrics) const {
  if (covariances_ > 0) {
    metrics.add("consistency.negative_variances", negative_variances_);
    metrics.add(nees_.counted({.name = "consistency.nees",
                               .prefixes = {"consistency.nees"},
                               .cause = "the covariance was absent or not positive definite",
                               .is_withheld = true}));
  }
  if (without_truth_ > 0) {
    metrics.add({"consistency.truth",
                 {"consistency.nees"},
                 "the others had no truth",
                 "answers",
                 covariances_ - without_truth_,
                 covariances_});
  }
  // A sound filter's mean is hardly ever this low, but the bounds of a short run may allow it.
  if (metrics.find("consistency.nees_within_bounds") == 1 &&
      metrics.at("consistency.nees") < metrics.at("consistency.nees_expected") / 100) {
    metrics.add(
        {"consistency.nees_within_bounds",
         {"consistency.nees_within_bounds"},
         "the run is too short for its bounds to show a covariance that is 100 times too large"});
  }

  for (const auto& [name, counter] : {std::pair("consistency.nis", &nis_),
                                      std::pair("consistency.log_likelihood", &likelihoods_)}) {
    if (!metrics.find(name) || counter->due() == 0) continue;
    metrics.add(counter->counted({.name = name,
                                  .prefixes = {name},
                                  .cause = "the firmware did not give it",
                                  .unit = "rounds of readings",
                                  .is_withheld = true}));
  }
  if (nis_.covered() > kLongestGapOfParts && !has_nis_changed_ && metrics.find("consistency.nis"))
    metrics.add(
        {"consistency.nis_changes", {"consistency.nis"}, "the firmware's NIS never changed"});
}

void AnswerCoverage::report_steps(const Plan& plan, Metrics& metrics) const {
  // Lockstep sees a miss by the step time alone. Real time charges the link where that is zero.
  std::vector<std::string> prefixes{"timing.step_"};
  const bool has_steps = steps_.covered() > 0;
  if (plan.mode == Mode::kLockstep || (has_steps && metrics.find("timing.misses.link") > 0))
    prefixes.emplace_back("timing.misses.target");
  metrics.add(steps_.counted({.name = "timing.step_us",
                              .prefixes = prefixes,
                              .cause = has_steps ? "the firmware gave no step time with the others"
                                                 : "the target gives no step time. Give the "
                                                   "firmware a clock, or check its deadline with "
                                                   "--mode realtime",
                              .is_withheld = has_steps}));
  if (has_steps && (resolves_steps_ || ticked_steps_.covered() == 0)) {
    metrics.add(
        ticked_steps_.counted({"timing.step_clock", prefixes,
                               resolves_steps_ ? "the firmware's step clock stopped"
                                               : "the firmware's step clock never ticked"}));
  }
}

}  // namespace hil

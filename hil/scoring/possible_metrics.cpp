#include "hil/scoring/possible_metrics.hpp"

#include "hil/scoring/detection_score.hpp"
#include "hil/scoring/drift_score.hpp"
#include "hil/scoring/requirement_scores.hpp"
#include "hil/scoring/scorer.hpp"

namespace hil {
namespace {

/// An answer with every optional part, whose covariance is the identity.
void fill_answer(double value, bool has_covariance, links::Answer& answer) {
  std::ranges::fill(answer.outputs, value);
  answer.covariance.assign(has_covariance ? links::triangle(answer.outputs.size()) : 0, 0);
  for (std::size_t row = 1; links::triangle(row) <= answer.covariance.size(); ++row)
    answer.covariance[links::triangle(row) - 1] = 1;
  answer.nis_degrees = 1;
  answer.log_likelihood = answer.step_us = 0;
  answer.health = ~0U;
}

}  // namespace

// It scores a made-up run in which everything happens, so that no list of metrics needs upkeep.
std::vector<std::string> possible_metrics(Plan plan, bool may_have_covariance) {
  plan.mode = Mode::kRealtime;
  plan.instructions_per_us = 1;
  plan.deadline_us = 1;
  plan.score_from_s = 0;
  plan.score_to_s = HUGE_VAL;
  plan.checks.clear();
  const std::vector<Requirement> requirements = std::exchange(plan.requirements, {});
  plan.estimate.rate_hz.reset();
  // A signal may be missing from the made-up run, but the time never is.
  for (auto& [name, expression] : plan.measures) expression = "t";

  Scorer scorer(plan);
  Record record = blank_record(plan, may_have_covariance);
  record.answered = true;
  record.timing = {0, 0, 0};
  std::ranges::fill(record.truth, 1);
  fill_answer(1, may_have_covariance, record.answer);
  for (links::Answer& other : record.compared) fill_answer(1e100, may_have_covariance, other);
  for (std::size_t i = 0; i <= 2 * DetectionScore::kMostListed; ++i) {
    record.faults = i % 2 == 1 ? ~std::uint64_t{0} : 0;
    record.answer.health = static_cast<std::uint32_t>(record.faults);
    scorer.add(record);
    record.sample.time_s = static_cast<double>(++record.sample.index);
  }
  for (std::size_t outage = 0; outage < DriftScore::kMostListed + 2; ++outage) {
    for (const double reading : {1.0, kNotKnown}) {
      std::ranges::fill(record.sample.readings, reading);
      scorer.add(record);
      ++record.sample.index;
      record.sample.time_s += outage == 0 ? 1 : 10;
    }
  }

  const Ending ending{.footprint = {1, 1, 1},
                      .scheduling = {{"pinned", ""}, {"fifo", ""}, {"memory_locked", ""}},
                      .caveats = {.figures = {{links::kConfirmsSensors, 1},
                                              {links::kTaskPeriod, 1},
                                              {links::kCrashed, 1},
                                              {links::kImageIsStale, 1},
                                              {links::kPositionDisagreement, 0}}}};
  std::vector<std::string> names;
  for (const Metric& metric : scorer.metrics(ending)) names.push_back(metric.name);
  for (const Requirement& requirement : requirements) {
    for (const char* part : kRequirementMetrics) names.push_back(requirement.metric(part));
  }
  return names;
}

}  // namespace hil

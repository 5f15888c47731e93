#include "hil/scoring/scorer.hpp"

#include "hil/scoring/answer_coverage.hpp"
#include "hil/scoring/diagnosis/diagnose.hpp"
#include "hil/scoring/drift_score.hpp"
#include "hil/scoring/freeze_score.hpp"
#include "hil/scoring/freshness_score.hpp"
#include "hil/scoring/measure_scores.hpp"
#include "hil/scoring/model_fit_scores.hpp"
#include "hil/scoring/outline_score.hpp"
#include "hil/scoring/requirement_scores.hpp"
#include "hil/scoring/response_score.hpp"
#include "hil/scoring/silence_score.hpp"

namespace hil {
namespace {

void count_bits(std::uint64_t bits, std::vector<std::uint64_t>& counts) {
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i] += (bits >> i) & 1U;
}

void report_link_counters(const links::LinkCounters& counters, Metrics& metrics) {
  metrics.add("link.resent", counters.resent);
  metrics.add("link.corrupt_frames", counters.corrupt_frames);
  metrics.add("link.foreign_frames", counters.foreign_frames);
  metrics.add("link.dropped_bytes", counters.overflown_octets);
  metrics.add("link.overflown_octets", counters.overflown_octets);  // Its released name.
  metrics.add("link.resets", counters.resets);
  metrics.add("link.reconnections", counters.reconnections);
  metrics.add("link.lost_nodes", counters.lost_nodes);
}

void report_caveats(const links::Caveats& caveats, Mode mode, Metrics& metrics) {
  for (const auto& [name, value] : caveats.figures) metrics.add("link." + name, value);
  if (!caveats.lacks_round_trips) return;
  // An answer that cannot be traced to its sample never seems late.
  Coverage delays{
      "timing.delays",
      {"timing.round_trip_us", "estimates.age_s"},
      "the estimates do not name the sample that they used, so their delay cannot be checked"};
  delays.is_routine = true;  // The protocol's notes tell of it.
  if (mode == Mode::kRealtime) delays.prefixes.emplace_back("timing.misses.target");
  metrics.add(std::move(delays));
}

}  // namespace

struct Scorer::Scores {
  struct ComparedScores {
    EstimateScore score;
    DifferenceScore difference;
  };

  explicit Scores(const Plan& planned) : plan(planned) {
    for (const EstimatePlan& estimate : plan.compare) {
      const EstimateScore score(estimate, plan.truth);
      compared_scores.push_back(
          {score, DifferenceScore(target.quantities(), score.quantities(), estimate.tolerance)});
    }
    if (std::ranges::any_of(plan.checks, diagnosis::is_of_accuracy)) evidence.emplace(parts);
    if (!plan.requirements.empty()) requirements.emplace(plan);
    if (!plan.measures.empty()) measures.emplace(plan);
  }

  void add(const Record& record) {
    const bool is_scored = plan.scored_time().contains(record.sample.time_s);
    turn = schedule.next(record);
    ++sent;
    answered += record.answered;
    if (turn.has_estimate) add_estimate(record, is_scored);
    for (std::size_t i = 0; i < compared_scores.size(); ++i) {
      auto& [score, difference] = compared_scores[i];
      score.add(record, record.compared[i], is_scored);
      if (turn.has_estimate) difference.add(target.quantities(), score.quantities(), record.sample);
    }
    add_timing(record);
    silence.add(record, turn, blame);
    coverage.add(record, turn, is_scored, target);
    freshness.add(record, turn);
    freeze.add(record, turn.has_estimate, target.quantities());
    faults.add(record, target.quantities(), turn.has_estimate);
    drift.add(record, target.quantities(), turn.has_estimate);
    if (requirements) requirements->add(record, turn, blame, target.quantities());
    if (measures) measures->add(record, turn, blame, target.quantities(), is_scored);
    if (evidence) evidence->add(record, turn.has_estimate);
    for (std::size_t i = 0; is_scored && i < plant.size(); ++i) plant[i].add(record.truth[i]);
  }

  void add_estimate(const Record& record, bool is_scored) {
    target.add(record, record.answer, is_scored);
    if (is_scored) {
      response.add(target.quantities());
      model_fit.add(record);
      outline.add(record, target);
    }
    if (!record.answer.health) return;
    distrusted.resize(plan.sensors.size());
    count_bits(*record.answer.health, distrusted);
  }

  void add_timing(const Record& record) {
    if (record.answered || turn.is_missing) {
      blame = timing.add(record);
    } else {
      blame = Blame::kNobody;
      timing.add_undue(record);
    }
  }

  Metrics report(const links::LinkCounters& counters, const links::Caveats& caveats) const {
    Metrics metrics;
    metrics.add("samples.planned", plan.samples);
    metrics.add("samples.sent", sent);
    metrics.add("samples.answered", answered);
    metrics.add("samples.invalid", target.invalid());
    if (target.quantities().has_truth()) metrics.add("samples.scored", target.scored());
    target.report("", metrics);
    model_fit.report(metrics);
    if (measures) measures->report(metrics);
    for (std::size_t i = 0; i < plant.size(); ++i)
      plant[i].report("plant." + plan.truth[i] + '.', metrics);
    for (std::size_t i = 0; i < distrusted.size(); ++i)
      metrics.add("health." + plan.sensors[i].name + ".samples_distrusted", distrusted[i]);
    for (std::size_t i = 0; i < compared_scores.size(); ++i) {
      const std::string prefix = "compare." + plan.compare[i].name + '.';
      compared_scores[i].score.report(prefix, metrics);
      compared_scores[i].difference.report(prefix, metrics);
    }
    freshness.report(metrics);
    timing.report(metrics);
    report_link_counters(counters, metrics);
    faults.report(metrics);
    drift.report(plan.faults, metrics);
    silence.report(metrics);
    freeze.report(metrics);
    response.report(metrics);
    coverage.report(plan, target.quantities(), metrics);
    if (requirements) requirements->report(plan, sent == plan.samples, caveats, metrics);
    if (!plan.replay) return metrics;
    for (const auto& [repair, count] : plan.replay->repairs)
      metrics.add("replay.repairs." + repair, count);
    return metrics;
  }

  Plan plan;
  PlanParts parts{plan};  // As they were at the start.
  AnswerSchedule schedule{parts.pacing};
  Turn turn;
  Blame blame = Blame::kNobody;
  std::uint64_t sent = 0;
  std::uint64_t answered = 0;

  EstimateScore target{plan.estimate, plan.truth};
  std::vector<ComparedScores> compared_scores;
  TimingScore timing{parts.pacing};
  SilenceScore silence{parts};
  FreshnessScore freshness{parts.pacing};
  ResponseScore response{target.quantities()};
  ModelFitScores model_fit{plan, target.quantities()};
  OutlineScore outline{plan.rate_hz, target.quantities()};
  AnswerCoverage coverage{plan, target.quantities()};
  FreezeScore freeze{parts, target.quantities()};
  FaultScores faults{plan, target.quantities()};
  DriftScore drift{parts.layout, target.quantities()};
  std::vector<SizeScore> plant{plan.truth.size()};  // By state.
  std::vector<std::uint64_t> distrusted;  // By sensor, once an answer has had health flags.
  std::optional<diagnosis::Evidence> evidence;
  std::optional<RequirementScores> requirements;
  std::optional<MeasureScores> measures;
};

Scorer::Scorer(const Plan& plan) : scores_(std::make_unique<Scores>(plan)) {}

Scorer::Scorer(const Scorer& other) : scores_(std::make_unique<Scores>(*other.scores_)) {}

Scorer& Scorer::operator=(const Scorer& other) {
  if (this != &other) *scores_ = *other.scores_;
  return *this;
}

Scorer::~Scorer() = default;

void Scorer::follow(const Plan& plan) {
  for (std::size_t i = scores_->plan.faults.size(); i < plan.faults.size(); ++i) {
    scores_->plan.add({plan.faults[i], plan.fault_kinds.at(i)});
    scores_->faults.add_fault(plan.faults[i], plan.fault_kinds[i]);
    scores_->freeze.add_fault(plan.fault_kinds[i]);
    scores_->silence.add_fault(plan.faults[i], plan.fault_kinds[i]);
    if (scores_->requirements) scores_->requirements->follow(scores_->plan);
    if (scores_->measures) scores_->measures->follow(scores_->plan);
  }
}

void Scorer::add(const Record& record) {
  scores_->add(record);
}

const EstimateScore& Scorer::target() const {
  return scores_->target;
}

const EstimateScore& Scorer::compared(std::size_t i) const {
  return scores_->compared_scores[i].score;
}

const RequirementScores* Scorer::requirements() const {
  return scores_->requirements ? &*scores_->requirements : nullptr;
}

Blame Scorer::blame() const {
  return scores_->blame;
}

std::uint64_t Scorer::faults_under_way() const {
  return scores_->faults.under_way();
}

bool Scorer::has_estimate() const {
  return scores_->turn.has_estimate;
}

bool Scorer::is_missing_answer() const {
  return scores_->turn.is_missing;
}

Metrics Scorer::metrics(const links::LinkCounters& counters) const {
  return scores_->report(counters, {});
}

Metrics Scorer::metrics(const Ending& ending) const {
  Metrics all = scores_->report(ending.mishaps, ending.caveats);
  const auto& [flash_bytes, ram_bytes, stack_bytes] = ending.footprint;
  if (flash_bytes != 0) all.add("memory.flash_bytes", flash_bytes);
  if (ram_bytes != 0) all.add("memory.ram_bytes", ram_bytes);
  if (stack_bytes != 0) all.add("memory.stack_bytes", stack_bytes);
  for (const auto& [function, instructions] : ending.profile)
    all.add("profile." + function + ".instructions", instructions);
  report_caveats(ending.caveats, scores_->plan.mode, all);
  for (const auto& [request, refusal] : ending.scheduling) {
    all.add("host." + request, refusal.empty());
    if (!refusal.empty()) all.add_text("host." + request + "_refused", refusal);
  }
  return all;
}

Summary Scorer::summary(Plan plan, std::optional<links::Firmware> firmware,
                        const Ending& ending) const {
  Summary summary = judge(std::move(plan), std::move(firmware), ending, metrics(ending));
  summary.outline = scores_->outline.outline();
  if (scores_->evidence && summary.verdict == Verdict::kFail && !ending.crash)
    summary.diagnosis = diagnosis::diagnose(summary, *scores_->evidence);
  return summary;
}

}  // namespace hil

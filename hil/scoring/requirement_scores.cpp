#include "hil/scoring/requirement_scores.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hil/scoring/coverage.hpp"
#include "hil/scoring/silence_score.hpp"

namespace hil {
namespace {

std::string episodes_in_words(std::uint64_t count) {
  return fmt::format("{} episode{}", count, count == 1 ? "" : "s");
}

std::string finding_of(const Requirement& requirement, const MonitorResult& result,
                       const std::string& values_at_violation) {
  const bool is_alone = requirement.form == Requirement::Form::kAlone;
  std::string text = "held";
  if (result.first_violation_s)
    text =
        fmt::format("violated at {:g} s, where {}", *result.first_violation_s, values_at_violation);
  if (!is_alone) {
    text += result.violations == 0 ? " in " : fmt::format(", in {} of ", result.violations);
    text += episodes_in_words(result.episodes);
  }
  if (result.cut_short > 0)
    text += fmt::format(", with {} more too short to judge", result.cut_short);
  text += fmt::format("; margin {:.4g}", *result.margin);
  return text + (result.is_margin_in_seconds ? " s" : fmt::format(" at {:g} s", result.worst_s));
}

constexpr std::string_view kLostAnswers = "answers were missing, or the host stalled";

std::string why_not_judged(const Requirement& requirement, const MonitorResult& result) {
  if (requirement.form == Requirement::Form::kAlone)
    return "no sample in the scored time had a value for each of its signals";
  if (result.unknown > 0) return "an episode had no value for one of its signals";
  if (result.cut_short == 0) return fmt::format("{} was never true", requirement.trigger);
  return requirement.form == Requirement::Form::kWhen ? "the run ended before its time was up"
                                                      : "no span lasted past within_s";
}

std::optional<std::string> sensor_without_health(const Condition& condition,
                                                 const links::Caveats& caveats) {
  constexpr std::string_view kHealth = "health.";
  for (const std::string& name : condition.signal_names()) {
    if (name.starts_with(kHealth) &&
        caveats.figures.contains(links::kReportsHealthOf + name.substr(kHealth.size())))
      return name.substr(kHealth.size());
  }
  return std::nullopt;
}

}  // namespace

std::pair<Condition, std::optional<Condition>> conditions_of(const Plan& plan, std::size_t place) {
  const Requirement& requirement = plan.requirements[place];
  const auto key = [&](const char* name) { return fmt::format("requirements.{}.{}", place, name); };
  std::optional<Condition> trigger;
  if (requirement.form != Requirement::Form::kAlone)
    trigger.emplace(key(requirement.trigger_key()), requirement.trigger);
  return {Condition(key("require"), requirement.require), trigger};
}

RequirementScores::RequirementScores(const Plan& plan)
    : signals_(plan),
      plotted_(3 * plan.requirements.size(), NAN),
      scored_time_(plan.scored_time()),
      answer_period_(Pacing(plan).samples_per_answer()),
      longest_gap_of_answers_(most_silent_samples(plan)),
      longest_gap_of_truth_(longest_gap_of_truth(plan) * answer_period_),
      is_firmware_timed_by_wall_clock_(
          plan.mode == Mode::kRealtime &&
          (plan.is_closed_loop || plan.estimate.starts_in_its_own_time)) {
  const SignalTable table(plan);
  const double period_s = 1 / plan.rate_hz;
  for (const Requirement& requirement : plan.requirements) {
    const auto [require, trigger] = conditions_of(plan, scores_.size());
    Score score{signals_.watch(require, table), {}, SpanMonitor(requirement.within_s, period_s)};
    for (const std::string& part : conjuncts_of(requirement.require))
      score.conjuncts.push_back(signals_.watch(Condition({}, part), table));
    if (trigger) score.trigger = signals_.watch(*trigger, table);
    if (requirement.form == Requirement::Form::kWhen)
      score.monitor = ResponseMonitor(requirement.within_s, requirement.for_s, period_s);
    scores_.push_back(std::move(score));
  }
}

void RequirementScores::add(const Record& record, const Turn& turn, Blame blame,
                            const Quantities& quantities) {
  signals_.add(record, turn, blame, quantities);
  const double time_s = record.sample.time_s;
  const bool is_scored = scored_time_.contains(time_s);
  for (float* plotted = plotted_.data(); Score & score : scores_) {
    if (score.trigger) {
      // A trigger with no value keeps its last one, so that firmware cannot end a span by silence.
      signals_.update(*score.trigger);
      if (score.trigger->lack == Lack::kNone)
        score.is_triggered = score.trigger->condition.result().holds;
    } else {
      score.is_triggered = is_scored;
    }
    std::visit([&](auto& monitor) { advance(score, monitor, time_s, plotted); }, score.monitor);
    plotted += 3;
  }
}

template <typename Monitor>
void RequirementScores::advance(Score& score, Monitor& monitor, double time_s, float* plotted) {
  const bool was_idle = std::exchange(score.is_idle, !monitor.needs_next(score.is_triggered));
  if (score.is_idle) {
    if (!was_idle) std::fill_n(plotted, 3, NAN);
    return;
  }
  if (was_idle) {
    signals_.evaluate(score.require);
    score.gap = 0;
    score.awaits_first_hold = score.trigger && std::is_same_v<Monitor, SpanMonitor>;
  } else {
    signals_.update(score.require);
  }
  const WatchedCondition& require = deciding_part_of(score);
  const Moment::Kind kind = judge(score, require, monitor.is_due());
  if (kind == Moment::Kind::kHolds) score.awaits_first_hold = false;
  const bool has_value = require.lack == Lack::kNone;
  const Condition::Result& result = require.condition.result();
  monitor.add({time_s, score.is_triggered, kind, has_value ? result.distance : -HUGE_VAL});

  plotted[0] = has_value ? static_cast<float>(result.value) : NAN;
  plotted[1] = has_value && monitor.is_due() ? static_cast<float>(result.limit) : NAN;
  plotted[2] = monitor.is_violated() ? 1 : NAN;
  if (monitor.has_failed() && score.values_at_violation.empty()) {
    score.values_at_violation =
        kind == Moment::Kind::kHolds ? "it came too late" : values_in_words(require);
  }
}

/// A part of "A && B" that is false decides it, even while the other has no value.
const WatchedCondition& RequirementScores::deciding_part_of(Score& score) const {
  if (score.require.lack == Lack::kNone || score.require.lack == Lack::kWithheld)
    return score.require;
  for (WatchedCondition& part : score.conjuncts) {
    signals_.evaluate(part);
    if (part.lack == Lack::kNone && !part.condition.result().holds) return part;
  }
  return score.require;
}

Moment::Kind RequirementScores::judge(Score& score, const WatchedCondition& require,
                                      bool is_due) const {
  if (require.lack != Lack::kNone && require.lack != Lack::kWithheld)
    return judge_gap(score, require.lack, is_due);
  score.gap = 0;
  if (require.lack == Lack::kNone && require.condition.result().holds) return Moment::Kind::kHolds;
  const bool may_be_hosts_doing =
      signals_.is_host_stalled() && require.lack == Lack::kNone &&
      (require.depends_on_wall_clock || is_firmware_timed_by_wall_clock_);
  if (!may_be_hosts_doing) return Moment::Kind::kBroken;
  score.why_unknown = kLostAnswers;
  return Moment::Kind::kUnknown;
}

Moment::Kind RequirementScores::judge_gap(Score& score, Lack lack, bool is_due) const {
  if (lack == Lack::kNotDue) return Moment::Kind::kSkipped;
  const bool is_of_truth = lack == Lack::kTruth;
  std::uint64_t longest = is_of_truth ? longest_gap_of_truth_ : longest_gap_of_answers_;
  // Or firmware could be late, and hide that by silence.
  if (!is_of_truth && is_due && score.awaits_first_hold) longest = 2 * answer_period_;
  if (++score.gap <= longest) return Moment::Kind::kSkipped;
  score.why_unknown = is_of_truth ? "the log had no truth for a time" : kLostAnswers;
  return Moment::Kind::kUnknown;
}

std::string RequirementScores::values_in_words(const WatchedCondition& condition) const {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < condition.places.size(); ++i) {
    const std::string& name = condition.condition.signal_names()[i];
    const Signal::Value value = signals_.value_at(condition.places[i]);
    parts.push_back(value ? fmt::format("{} = {:.4g}", name, *value) : name + " had no value");
  }
  return fmt::to_string(fmt::join(parts, " and "));
}

void RequirementScores::report(const Plan& plan, bool is_complete, const links::Caveats& caveats,
                               Metrics& metrics) const {
  for (std::size_t i = 0; i < scores_.size(); ++i) {
    const Requirement& requirement = plan.requirements[i];
    const Score& score = scores_[i];
    MonitorResult result =
        std::visit([](const auto& monitor) { return monitor.result(); }, score.monitor);
    std::string cause = result.unknown > 0 && !score.why_unknown.empty()
                            ? std::string(score.why_unknown)
                            : why_not_judged(requirement, result);
    if (const auto sensor = sensor_without_health(score.require.condition, caveats)) {
      result = {};
      cause = fmt::format("the firmware never said whether it trusts {}", *sensor);
    }
    const std::string prefix = requirement.metric("");
    metrics.add({.name = prefix.substr(0, prefix.size() - 1),
                 .prefixes = {prefix},
                 .cause = cause,
                 .unit = requirement.form == Requirement::Form::kWhen ? "episodes" : "samples",
                 .covered = result.judged,
                 .due = result.judged + result.unknown,
                 .least_share = 1,
                 .is_routine = true});
    const bool has_evidence =
        is_complete && result.episodes > 0 && shortfall_of(prefix, metrics, plan) == nullptr;
    metrics.add(prefix + "passed", has_evidence && result.violations == 0);
    metrics.add(prefix + "episodes", result.episodes);
    metrics.add(prefix + "violations", result.violations);
    metrics.add(prefix + "cut_short", result.cut_short);
    if (result.first_violation_s)
      metrics.add(prefix + "first_violation_s", *result.first_violation_s);
    if (!result.margin) continue;
    metrics.add(prefix + "margin", *result.margin);
    metrics.add(prefix + "worst_s", result.worst_s);
    metrics.add_text(prefix + "margin_unit", result.is_margin_in_seconds ? "s" : "");
    metrics.add_text(prefix + "finding",
                     finding_of(requirement, result, score.values_at_violation));
  }
}

}  // namespace hil

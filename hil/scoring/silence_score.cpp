#include "hil/scoring/silence_score.hpp"

#include <cmath>

namespace hil {

SilenceScore::SilenceScore(const PlanParts& plan)
    : pacing_(plan.pacing), scored_time_(plan.scored_time) {
  for (std::size_t i = 0; i < plan.faults.names.size(); ++i)
    add_fault(plan.faults.names[i], plan.faults.kind_of(i));
}

void SilenceScore::add_fault(const std::string& name, const std::optional<FaultKind>& kind) {
  const std::uint64_t bit = std::uint64_t{1} << fault_windows_.size();
  fault_windows_.push_back({"faults." + name + '.'});
  if (!kind || !kind->may_lose_samples) return;
  link_faults_ |= bit;
  if (!kind->only_delays) losing_faults_ |= bit;
  if (kind->resets_target) resetting_faults_ |= bit;
}

void SilenceScore::add(const Record& record, const Turn& turn, Blame blame) {
  const bool is_by_host = blame == Blame::kHost;
  is_restarting_ = is_restarting_ || (record.faults & resetting_faults_) != 0;
  if (turn.is_due()) count_due_answer(record, turn, is_by_host);
  if (record.answered) {
    if (pacing_.mode == Mode::kRealtime) time_late_answer(record, is_by_host);
    silent_samples_ = {};
    is_restarting_ = false;
    lost_to_restart_ = 0;
    return;
  }
  // An excused sample does not end a silence, or a lossy link would hide every one.
  if (turn.is_starting || is_restarting_ || (record.faults & losing_faults_) != 0) return;
  silent_samples_.count(false);
  if (is_by_host) silent_samples_.net -= static_cast<double>(pacing_.samples_per_answer());
  longest_silence_s_.raise_to(
      {silent_samples_.all / pacing_.rate_hz, silent_samples_.net / pacing_.rate_hz});
}

void SilenceScore::count_due_answer(const Record& record, const Turn& turn, bool is_by_host) {
  ++due_;
  if (turn.is_missing && (is_restarting_ || (turn.touched & losing_faults_) != 0)) {
    lost_.count(false);
    ++lost_to_faults_;
    lost_to_restart_ += (turn.touched & losing_faults_) == 0;
    return;
  }
  if (turn.is_missing) lost_.count(is_by_host);
  const auto count_in = [&](Window& window) {
    ++window.due;
    if (turn.is_missing) window.missing.count(is_by_host);
  };
  if (scored_time_.contains(record.sample.time_s)) count_in(scored_window_);
  for (std::size_t i = 0; i < fault_windows_.size(); ++i) {
    if ((((turn.touched | turn.active) >> i) & 1U) != 0) count_in(fault_windows_[i]);
  }
}

void SilenceScore::time_late_answer(const Record& record, bool is_by_host) {
  const auto& [lateness_us, round_trip_us, unanswered_us] = record.timing;
  const double sent_s = record.sample.time_s + lateness_us / 1e6;
  // Before its first answer a target may still be starting.
  const std::optional<double> before_s = last_arrival_s_;
  last_arrival_s_ = std::fmax(before_s.value_or(0), sent_s + round_trip_us / 1e6);
  if (!before_s || is_restarting_ || (record.faults & link_faults_) != 0) return;

  const double pause_s = sent_s + unanswered_us / 1e6 - std::max(sent_s, *before_s);
  if (pause_s > kShortestPauseS) longest_silence_s_.raise_to({pause_s, is_by_host ? 0 : pause_s});

  const double period_us = 1e6 / pacing_.answer_rate_hz.value_or(pacing_.rate_hz);
  if (lateness_us + round_trip_us > std::max(kMostSilentPeriods * period_us, pacing_.deadline_us))
    stale_commands_.count(is_by_host);
}

void SilenceScore::report(const std::string& name, const Amount& amount, Metrics& metrics) const {
  metrics.add(name, amount.all);
  if (pacing_.mode == Mode::kRealtime) metrics.add(kNetOfHost + name, amount.net);
}

void SilenceScore::report(Metrics& metrics) const {
  metrics.add("samples.due", due_);
  report("samples.lost", lost_, metrics);
  metrics.add("samples.lost_to_faults", lost_to_faults_);
  report("samples.longest_silence_s", longest_silence_s_, metrics);
  if (static_cast<double>(lost_to_restart_) > kMostSilentPeriods) {
    metrics.add({.name = "samples.longest_silence_s",
                 .prefixes = {"samples.longest_silence_s"},
                 .cause = "the run ended before the target came back from its reset",
                 .covered = due_ - lost_to_restart_,
                 .due = due_,
                 .least_share = 1});
  }
  if (pacing_.is_closed_loop) report("samples.stale_commands", stale_commands_, metrics);
  const auto report_window = [&](const Window& window) {
    metrics.add(window.prefix + "answers_due", window.due);
    report(window.prefix + "answers_missing", window.missing, metrics);
  };
  report_window(scored_window_);
  std::ranges::for_each(fault_windows_, report_window);
}

}  // namespace hil

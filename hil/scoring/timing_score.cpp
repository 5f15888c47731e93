#include "hil/scoring/timing_score.hpp"

namespace hil {

Blame TimingScore::add(const Record& record) {
  const Blame blame = blame_.next(record);
  ++blamed_[static_cast<std::size_t>(blame)];
  in_doubt_ += blame_.is_in_doubt();
  lateness_.add(record.timing.lateness_us);
  if (!record.answered) return blame;
  // A freeze is nobody's doing but the host's, even where the answer was in time.
  const auto is_spoiled = [&](double time_us) {
    return blame == Blame::kHost ||
           (record.stalls.frozen_us > 0 && 2 * record.stalls.frozen_us > time_us);
  };
  const bool keeps_round_trip = !is_spoiled(record.timing.round_trip_us);
  if (keeps_round_trip) round_trip_.add(record.timing.round_trip_us);
  round_trips_.count(keeps_round_trip);
  const std::optional<double>& step_us = record.answer.step_us;
  if (!step_us) return blame;
  // A step that is shorter than any stall that can be seen had none in it.
  constexpr double kShortestStallUs = 150;
  const bool keeps_step = !shares_host_ || *step_us < kShortestStallUs || !is_spoiled(*step_us);
  steps_.count(keeps_step);
  if (!keeps_step) return blame;
  step_.add(*step_us);
  if (instructions_per_us_ > 0) instructions_.add(*step_us * instructions_per_us_);
  return blame;
}

void TimingScore::report(Metrics& metrics) const {
  const auto misses = [&](Blame blame) { return blamed_[static_cast<std::size_t>(blame)]; };
  metrics.add("timing.deadline_us", deadline_us_);
  round_trip_.report("timing.round_trip_us.", metrics);
  lateness_.report("timing.send_lateness_us.", metrics);
  step_.report("timing.step_us.", metrics);
  instructions_.report("timing.step_instructions.", metrics);
  metrics.add("timing.misses.host", misses(Blame::kHost));
  metrics.add("timing.misses.link", misses(Blame::kLink));
  metrics.add("timing.misses.target", misses(Blame::kTarget));
  metrics.add("timing.misses.in_doubt", in_doubt_);
  for (const auto& [name, times] :
       {std::pair("round_trip_us", round_trips_), std::pair("step_us", steps_)}) {
    if (times.all == 0) continue;
    metrics.add({.name = std::string("timing.unstalled.") + name,
                 .prefixes = {std::string("timing.") + name},
                 .cause = "the host stalled during the others",
                 .covered = times.kept,
                 .due = times.all,
                 .is_routine = true});
  }
}

}  // namespace hil

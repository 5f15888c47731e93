#include "hil/scoring/blame.hpp"

#include <algorithm>
#include <cmath>

namespace hil {

Blame BlameFinder::next(const Record& record) {
  const std::optional<double> step_us = record.answered ? record.answer.step_us : std::nullopt;
  if (mode_ == Mode::kLockstep) return step_us > deadline_us_ ? Blame::kTarget : Blame::kNobody;

  // A slow step also delays the samples that queue behind it.
  const double due_us = record.sample.time_s * 1e6;
  target_busy_until_us_ = std::max(target_busy_until_us_, due_us) + step_us.value_or(0);
  const double target_us = target_busy_until_us_ - due_us;

  const auto& [lateness_us, round_trip_us, unanswered_us] = record.timing;
  if (record.answered && !(lateness_us + round_trip_us > deadline_us_)) return Blame::kNobody;
  if (target_us > deadline_us_) return Blame::kTarget;

  // After a stall the bench sends faster to catch up, and what follows queues behind that.
  const double sent_us = due_us + lateness_us;
  if (lateness_us > deadline_us_) {
    spoiled_until_us_ = std::fmax(spoiled_until_us_, sent_us + round_trip_us);
    return Blame::kHost;
  }
  if (sent_us < spoiled_until_us_) return Blame::kHost;
  if (!record.answered) return Blame::kLink;

  // The answer was not seen to be overdue: it was sent late, or the bench looked too late.
  if (unanswered_us < deadline_us_) return Blame::kHost;

  // With no step time the two cannot be told apart, and slow firmware must not pass.
  return !step_us || target_us > round_trip_us / 2 ? Blame::kTarget : Blame::kLink;
}

}  // namespace hil

#include "hil/scoring/answer_schedule.hpp"

#include <algorithm>
#include <utility>

namespace hil {

Turn AnswerSchedule::next(const Record& record) {
  if (record.answered) start_up_s_ = 0;
  if (start_up_s_ > 0 && record.sample.time_s < start_up_s_) return {.is_starting = true};
  if (!record.answered && is_beyond_reach(record))
    return {.is_starting = true, .is_beyond_reach = record.sample.index % period_ == 0};
  Turn turn{.touched = touched_ | record.faults, .active = active_ | record.active};
  ++since_estimate_;
  ++since_change_;
  if (record.answered) {
    take_answer(record, turn);
  } else {
    turn.is_missing = is_overdue(++unanswered_ + 1, missing_ + 1);
    missing_ += turn.is_missing;
  }
  if (period_ > 1) keep_rate(record, turn);
  touched_ = turn.is_due() ? 0 : turn.touched;
  active_ = turn.is_due() ? 0 : turn.active;
  return turn;
}

// Firmware behind the agent replies to every sample, and holds its outputs between its steps. A
// value that is held for too long is scored again, so that holding hides no error.
void AnswerSchedule::take_answer(const Record& record, Turn& turn) {
  const bool is_held = period_ > 1 && unanswered_ == 0 && record.answer.outputs == last_outputs_;
  turn.has_estimate = !is_held || is_overdue(since_estimate_, 1);
  turn.is_stale = is_held && turn.has_estimate && steps_too_seldom();
  unanswered_ = missing_ = 0;
  if (turn.has_estimate) since_estimate_ = 0;
  // A backlog that is answered at the end of the run shows no steady lag.
  const double lag = record.timing.unanswered_us / 1e6 * pacing_.rate_hz;
  if (static_cast<double>(record.sample.index) + 2 * lag < static_cast<double>(pacing_.samples))
    lags_[answers_++ % lags_.size()] = lag;
  if (period_ == 1 || is_held) return;
  change_gaps_[changes_++ % change_gaps_.size()] = std::exchange(since_change_, 0);
  last_outputs_ = record.answer.outputs;
}

void AnswerSchedule::keep_rate(const Record& record, Turn& turn) {
  constexpr double kSlowestClock = 0.96;
  owed_ += kSlowestClock / longest_period();
  // An output that stays the same is no missing answer, unless it does so in a steady rhythm.
  const bool is_unchanged = record.answered && since_change_ > 0;
  if (is_unchanged && !steps_too_seldom()) owed_ = std::min(owed_, 0.0);
  if (!turn.is_due() && owed_ > 1.5) turn.is_missing = true;
  if (turn.is_due() && !turn.is_stale) owed_ = std::max(owed_ - 1, -1.0);
}

// Firmware that starts its timer anew at each answer stretches its period to whole samples.
double AnswerSchedule::longest_period() const {
  constexpr double kLongestStretch = 1.2;
  const double exact = pacing_.rate_hz / pacing_.answer_rate_hz.value_or(pacing_.rate_hz);
  return std::min(static_cast<double>(period_), kLongestStretch * exact);
}

bool AnswerSchedule::steps_too_seldom() const {
  const auto [shortest, longest] = std::ranges::minmax(change_gaps_);
  return static_cast<double>(shortest) > longest_period() && longest <= shortest + 1 &&
         since_change_ <= longest;
}

bool AnswerSchedule::is_beyond_reach(const Record& record) const {
  const double lag_samples = std::round(std::ranges::min(lags_));
  return lag_samples >= 1 && static_cast<double>(record.sample.index) + lag_samples >=
                                 static_cast<double>(pacing_.samples);
}

}  // namespace hil

#include "hil/scoring/answer_schedule.hpp"

namespace hil {

Turn AnswerSchedule::next(const Record& record) {
  if (turn_.is_due()) turn_ = {};
  if (record.answered) start_up_s_ = 0;
  if (start_up_s_ > 0 && record.sample.time_s < start_up_s_) return {.is_starting = true};
  turn_.touched |= record.faults;
  turn_.active |= record.active;
  ++since_estimate_;
  if (!record.answered) {
    turn_.is_missing = is_overdue(++unanswered_ + 1, missing_ + 1);
    missing_ += turn_.is_missing;
    return turn_;
  }
  turn_.has_estimate = !is_held(record);
  unanswered_ = missing_ = 0;
  if (turn_.has_estimate) since_estimate_ = 0;
  if (period_ > 1) last_outputs_ = record.answer.outputs;
  return turn_;
}

// Firmware behind the agent replies to every sample, and holds its outputs between its steps. A
// value that is held for too long is scored again, so that holding hides no error.
bool AnswerSchedule::is_held(const Record& record) const {
  return period_ > 1 && unanswered_ == 0 && record.answer.outputs == last_outputs_ &&
         !is_overdue(since_estimate_, 1);
}

}  // namespace hil

#include "hil/scoring/monitors.hpp"

#include <algorithm>
#include <utility>

namespace hil {
namespace {

/// No delay of less than one sample can fail a requirement, so a pass has at least that much.
void set_margin_in_seconds(const Least& slack_s, double period_s, MonitorResult& result) {
  result.margin = result.violations == 0 ? std::max(slack_s.value, period_s) : slack_s.value;
  result.worst_s = slack_s.time_s;
  result.is_margin_in_seconds = true;
}

}  // namespace

void SpanMonitor::add(const Moment& moment) {
  const auto& [time_s, is_triggered, kind, distance] = moment;
  if (is_triggered && !is_in_span_) open_span(time_s);
  is_in_span_ = is_triggered;
  const bool was_due = std::exchange(is_due_, is_triggered && time_s >= due_s_ - kSameTimeS);
  due_spans_ += is_due_ && !was_due;
  if (!is_triggered || kind == Moment::Kind::kHolds || kind == Moment::Kind::kUnknown)
    broken_since_s_.reset();
  if (!is_triggered || kind == Moment::Kind::kSkipped) return;
  if (kind != Moment::Kind::kHolds) {
    held_since_s_.reset();
  } else if (!held_since_s_) {
    held_since_s_ = time_s;
  }

  if (!is_due_) return;
  if (kind == Moment::Kind::kUnknown) {
    ++result_.unknown;
    return;
  }
  ++result_.judged;
  if (!std::exchange(is_span_judged_, true)) {
    ++result_.episodes;
    if (held_since_s_) slack_s_.add(std::max(due_s_ - *held_since_s_, 0.0), *held_since_s_);
  }
  if (kind == Moment::Kind::kHolds) {
    distance_.add(distance, time_s);
  } else {
    add_violation(moment);
  }
}

void SpanMonitor::open_span(double time_s) {
  ++spans_;
  due_s_ = time_s + within_s_;
  is_span_judged_ = is_span_violated_ = false;
  held_since_s_.reset();
}

void SpanMonitor::add_violation(const Moment& moment) {
  result_.violations += !std::exchange(is_span_violated_, true);
  if (!result_.first_violation_s) result_.first_violation_s = moment.time_s;
  if (!broken_since_s_) broken_since_s_ = moment.time_s;
  slack_s_.add(*broken_since_s_ - moment.time_s - period_s_, *broken_since_s_);
  if (std::isfinite(moment.distance) && moment.distance < 0)
    excess_.add(moment.distance, moment.time_s);
}

MonitorResult SpanMonitor::result() const {
  MonitorResult result = result_;
  result.cut_short = spans_ - due_spans_;
  result.unknown += due_spans_ - result.episodes;
  if (result.episodes == 0) return result;
  const Least& worst = result.violations == 0 ? distance_ : excess_;
  if (std::isfinite(worst.value)) {
    result.margin = worst.value + 0.0;  // Never −0.
    result.worst_s = worst.time_s;
  } else {
    set_margin_in_seconds(slack_s_, period_s_, result);
  }
  return result;
}

void ResponseMonitor::add(const Moment& moment) {
  if (!is_open()) held_since_s_ = unbroken_since_s_ = std::nullopt;
  if (!std::exchange(was_triggered_, moment.is_triggered) && moment.is_triggered)
    triggers_s_.push_back(moment.time_s);
  follow_hold(moment);
  is_due_ = is_open();
  while (!triggers_s_.empty() && decide(triggers_s_.front(), moment)) triggers_s_.pop_front();

  if (missed_deadline_s_ && moment.kind == Moment::Kind::kHolds &&
      moment.time_s - *held_since_s_ >= for_s_ - kSameTimeS) {
    slack_s_.add(*missed_deadline_s_ - *held_since_s_, *missed_deadline_s_);
    missed_deadline_s_.reset();
  }
}

void ResponseMonitor::follow_hold(const Moment& moment) {
  last_s_ = moment.time_s;
  if (!unbroken_since_s_) unbroken_since_s_ = moment.time_s;
  switch (moment.kind) {
    case Moment::Kind::kHolds:
      if (!held_since_s_) held_since_s_ = moment.time_s;
      break;
    case Moment::Kind::kBroken:
      held_since_s_.reset();
      unbroken_since_s_.reset();
      break;
    case Moment::Kind::kUnknown:
      held_since_s_.reset();
      last_unknown_s_ = moment.time_s;
      break;
    case Moment::Kind::kSkipped:
      break;
  }
}

/// Gives whether the episode is over.
bool ResponseMonitor::decide(double trigger_s, const Moment& moment) {
  if (moment.kind == Moment::Kind::kSkipped) return false;
  const double deadline_s = trigger_s + within_s_;
  const auto is_in_time = [&](const std::optional<double>& since_s) {
    return since_s && *since_s <= deadline_s + kSameTimeS;
  };
  if (is_in_time(held_since_s_)) {
    const double start_s = std::max(*held_since_s_, trigger_s);
    if (moment.time_s - start_s < for_s_ - kSameTimeS) return false;
    slack_s_.add(std::max(deadline_s - start_s, 0.0), start_s);
  } else if (moment.time_s < deadline_s - kSameTimeS) {
    return false;
  } else if (is_in_time(unbroken_since_s_) || last_unknown_s_ >= trigger_s) {
    ++result_.unknown;
    return true;
  } else {
    ++result_.violations;
    if (!result_.first_violation_s) result_.first_violation_s = moment.time_s;
    if (!missed_deadline_s_) missed_deadline_s_ = deadline_s;
  }
  result_.judged = ++result_.episodes;
  return true;
}

MonitorResult ResponseMonitor::result() const {
  MonitorResult result = result_;
  // One that is still open after its time has had no value since.
  for (const double trigger_s : triggers_s_) {
    const double end_s =
        held_since_s_ ? std::max(*held_since_s_, trigger_s) + for_s_ : trigger_s + within_s_;
    ++(last_s_ >= end_s - kSameTimeS ? result.unknown : result.cut_short);
  }
  if (result.episodes == 0) return result;
  Least slack_s = slack_s_;
  if (missed_deadline_s_)
    slack_s.add(*missed_deadline_s_ - held_since_s_.value_or(last_s_ + period_s_),
                *missed_deadline_s_);
  set_margin_in_seconds(slack_s, period_s_, result);
  return result;
}

}  // namespace hil

#include "hil/scoring/freeze_score.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hil {
namespace {

constexpr std::uint64_t kFewestNewAnswers = 10;
constexpr std::uint64_t kAnswersInUsualError = 30;

/// Rounding to a step of q gives an error of q/√12, and hides a move of up to 3.5 times that.
constexpr double kMoveInUsualErrors = 4;

double first_variance(const links::Answer& answer) {
  return answer.covariance.empty() ? 0 : answer.covariance.front();
}

}  // namespace

FreezeScore::ChangeWatch::ChangeWatch(const RecordLayout& layout)
    : first_(layout.readings(), kNotKnown) {
  for (std::size_t i = 0; i < layout.sensors.size(); ++i)
    sensor_bits_.insert(sensor_bits_.end(), layout.sensors[i].size, std::uint32_t{1} << i);
}

void FreezeScore::ChangeWatch::add(const links::Sample& sample) {
  for (std::size_t i = 0; i < first_.size(); ++i) {
    const double reading = sample.readings[i];
    if ((changed_ & sensor_bits_[i]) != 0 || !std::isfinite(reading)) continue;
    if (std::isnan(first_[i])) first_[i] = reading;
    if (reading != first_[i]) changed_ |= sensor_bits_[i];
  }
}

void FreezeScore::ChangeWatch::reset() {
  std::ranges::fill(first_, kNotKnown);
  changed_ = 0;
}

FreezeScore::FreezeScore(const PlanParts& plan, const Quantities& quantities)
    : rate_hz_(plan.pacing.rate_hz),
      ever_(plan.layout),
      during_repeats_(plan.layout),
      usual_squares_(quantities.channels().size()) {
  for (std::size_t i = 0; i < plan.faults.names.size(); ++i) add_fault(plan.faults.kind_of(i));
}

void FreezeScore::add_fault(const std::optional<FaultKind>& kind) {
  if (kind && kind->sensor) sensor_faults_ |= std::uint64_t{1} << faults_;
  ++faults_;
}

void FreezeScore::add(const Record& record, bool has_estimate, const Quantities& quantities) {
  ever_.add(record.sample);
  if (has_estimate && !is_repeat(record.answer)) return note_new_answer(record, quantities);
  if (has_estimate && repeats_++ == 0) during_repeats_.reset();
  if (repeats_ == 0) return;
  during_repeats_.add(record.sample);
  if (!has_estimate) return;
  // What it holds meanwhile is scored as any estimate is. A freeze can start only afterwards.
  if (((record.faults | record.active) & sensor_faults_) != 0) {
    index_ = record.sample.index;
    return;
  }

  const bool was_lively = new_answers_ >= kFewestNewAnswers && new_answers_ > earlier_repeats_;
  is_frozen_ = is_frozen_ || (was_lively && during_repeats_.changed() == ever_.changed() &&
                              has_truth_moved(quantities));
  if (is_frozen_)
    longest_s_ = std::max(longest_s_, static_cast<double>(record.sample.index - index_) / rate_hz_);
}

bool FreezeScore::is_repeat(const links::Answer& answer) const {
  return answer.outputs == outputs_ && first_variance(answer) == variance_ &&
         answer.health.value_or(0) == 0;
}

void FreezeScore::note_new_answer(const Record& record, const Quantities& quantities) {
  outputs_ = record.answer.outputs;
  variance_ = first_variance(record.answer);
  truths_ = quantities.truths();
  index_ = record.sample.index;
  earlier_repeats_ += std::exchange(repeats_, 0);
  is_frozen_ = false;

  const double weight = 1 / static_cast<double>(std::min(++new_answers_, kAnswersInUsualError));
  for (std::size_t i = 0; i < usual_squares_.size(); ++i) {
    const double distance = quantities.errors()[i].distance;
    if (std::isfinite(distance))
      usual_squares_[i] += weight * (distance * distance - usual_squares_[i]);
  }
}

bool FreezeScore::has_truth_moved(const Quantities& quantities) const {
  for (std::size_t i = 0; i < usual_squares_.size(); ++i) {
    const double move = quantities.channels()[i].distance(quantities.truths(), truths_);
    if (move > kMoveInUsualErrors * std::sqrt(usual_squares_[i])) return true;
  }
  return false;
}

void FreezeScore::report(Metrics& metrics) const {
  metrics.add("samples.longest_freeze_s", longest_s_);
}

}  // namespace hil

#include "hil/scoring/diagnosis/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace hil::diagnosis {
namespace {

constexpr double kLongestLagS = 2;
constexpr std::size_t kLongestLagInSamples = 2048;
constexpr double kTurningStepS = 0.019;

/// They rise by about a third, so the truth between two of them can be interpolated.
std::vector<std::size_t> lag_ladder(double rate_hz) {
  std::vector<std::size_t> lags{0, 1};
  while (lags.back() < kLongestLagInSamples &&
         static_cast<double>(lags.back()) < kLongestLagS * rate_hz)
    lags.push_back(lags.back() + std::max<std::size_t>(lags.back() / 3, 1));
  return lags;
}

/// As many rows as half a megabyte holds, within these limits.
std::size_t affordable_rows(std::size_t width, std::size_t fewest, std::size_t most) {
  return std::clamp(65536 / std::max<std::size_t>(width, 1), fewest, most);
}

double samples_within(ScoredTime time, const Pacing& pacing) {
  const auto samples = static_cast<double>(pacing.samples);
  return std::max(std::min(time.to_s * pacing.rate_hz, samples) - time.from_s * pacing.rate_hz,
                  0.0);
}

std::size_t width_of(const RecordLayout& layout, std::size_t truths) {
  return layout.estimate.outputs.size() + truths * layout.truth.size();
}

}  // namespace

bool SamplePicker::next(bool is_usable) {
  if (seen_++ < next_pick_ || !is_usable || picked_ == most_) return false;
  // Multiples of the golden ratio fill the unit interval more evenly than random numbers do.
  const double place = std::fmod(static_cast<double>(++picked_) * std::numbers::phi, 1);
  next_pick_ = std::floor((std::floor((seen_ - 1) / share_) + 1 + place) * share_);
  return true;
}

Evidence::Evidence(const PlanParts& plan)
    : scored_time_(plan.scored_time),
      lags_(lag_ladder(plan.pacing.rate_hz)),
      position_lags_(plan.layout, plan.pacing.rate_hz, lags_),
      tables_{Rows(width_of(plan.layout, 1) + plan.layout.readings()),
              Rows(width_of(plan.layout, lags_.size())),
              Rows(width_of(plan.layout, 1) + std::tuple_size_v<decltype(time_and_angles_)>)},
      scored_picker_(samples_within(plan.scored_time, plan.pacing),
                     affordable_rows(width_of(plan.layout, 1), 256, 4096)),
      lagged_picker_(samples_within(plan.scored_time, plan.pacing),
                     affordable_rows(width_of(plan.layout, lags_.size()), 64, 256)),
      turning_picker_(static_cast<double>(plan.pacing.samples),
                      affordable_rows(3 * width_of(plan.layout, 2), 64, 1024)),
      recent_truths_((lags_.back() + 1) * plan.layout.truth.size(), kNotKnown),
      last_readings_(plan.layout.readings(), kNotKnown) {
  const std::vector<sim::Channel> readings = plan.layout.reading_channels();
  const auto gyroscope = std::ranges::find_if(readings, [](const sim::Channel& channel) {
    return channel.dimension == sim::Dimension::kAngularRate && channel.parts.size() == 3;
  });
  if (gyroscope == readings.end()) return;
  gyroscope_ = gyroscope->name;
  gyroscope_place_ = gyroscope->parts.front().place;
}

void Evidence::add(const Record& record, bool has_estimate) {
  const std::size_t ring_rows = lags_.back() + 1;
  std::ranges::copy(record.truth,
                    recent_truths_.data() + samples_ % ring_rows * record.truth.size());
  std::ranges::transform(
      last_readings_, record.sample.readings, last_readings_.begin(),
      [](double last, double reading) { return std::isfinite(reading) ? reading : last; });

  const bool is_scored = scored_time_.contains(record.sample.time_s);
  if (is_scored && scored_picker_.next(has_estimate)) {
    tables_.scored.append(record.answer.outputs);
    tables_.scored.append(record.truth);
    tables_.scored.append(last_readings_);
  }
  if (is_scored && lagged_picker_.next(has_estimate)) add_lagged(record);
  position_lags_.add(record, is_scored, has_estimate);
  if (gyroscope_) follow_gyroscope(record, has_estimate);
  ++samples_;
}

void Evidence::add_lagged(const Record& record) {
  const std::size_t ring_rows = lags_.back() + 1;
  const std::size_t width = record.truth.size();
  tables_.lagged.append(record.answer.outputs);
  for (const std::size_t lag : lags_)
    tables_.lagged.append(
        {recent_truths_.data() + (samples_ + ring_rows - lag) % ring_rows * width, width});
}

void Evidence::follow_gyroscope(const Record& record, bool has_estimate) {
  const double time_s = record.sample.time_s;
  const double step_s = time_s - std::exchange(time_and_angles_[0], time_s);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (const double rate = last_readings_[gyroscope_place_ + axis]; std::isfinite(rate))
      time_and_angles_[1 + axis] += rate * step_s;
  }
  const bool can_mark = has_estimate && time_s >= last_mark_s_ + kTurningStepS;
  if (turning_picker_.next(can_mark && marks_left_ == 0)) marks_left_ = 3;
  if (!can_mark || marks_left_ == 0) return;
  --marks_left_;
  last_mark_s_ = time_s;
  tables_.turning.append(record.answer.outputs);
  tables_.turning.append(record.truth);
  tables_.turning.append(time_and_angles_);
}

}  // namespace hil::diagnosis

#include "plant_sim/logs/merger.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hil::sim {

Merger::Merger(const MergePlan& plan)
    : row_(plan.width()),
      first_reading_(plan.first_reading()),
      truths_(plan.truths),
      align_truth_(plan.align_truth) {
  readers_.reserve(plan.tracks.size());
  for (const Track& track : plan.tracks) readers_.emplace_back(track);
}

long double Merger::next_sample_s() {
  long double time_s = HUGE_VALL;
  for (TrackReader& reader : readers_) {
    if (reader.track().sets_samples) time_s = std::min(time_s, reader.next_time_s());
  }
  return time_s;
}

bool Merger::next() {
  long double time_s = next_sample_s();
  if (!std::isfinite(time_s)) return false;
  if (!std::exchange(has_begun_, true)) {
    for (TrackReader& reader : readers_) reader.count_from(time_s);
    time_s = 0;
  }
  row_.front() = static_cast<double>(time_s);
  std::ranges::fill(std::span(row_).subspan(first_reading_), NAN);
  for (TrackReader& reader : readers_) {
    while (reader.take_one(time_s, row_) && !reader.track().sets_samples) continue;
    reader.put_truth(time_s, row_);
  }
  if (align_truth_) align_truth_(std::span(row_).subspan(1, truths_));
  return true;
}

}  // namespace hil::sim

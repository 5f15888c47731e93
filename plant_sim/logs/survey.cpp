#include "plant_sim/logs/survey.hpp"

#include <algorithm>
#include <numeric>

#include "plant_sim/logs/merger.hpp"
#include "plant_sim/logs/progress.hpp"

namespace hil::sim {
namespace {

template <typename IsEnough>
TrackTiming time_track(const Track& track, double duration_s, const IsEnough& is_enough) {
  constexpr std::size_t kTimesKept = 64;
  TrackTiming timing;
  RepairedStream stream(track);
  CheckProgress progress;
  long double first_ticks = 0;
  while (!is_enough(timing.steps)) {
    const RepairedStream::Entry* entry = stream.next();
    if (entry == nullptr) {
      stream.require_few_repairs();
      break;
    }
    if (!timing.start_s) {
      first_ticks = entry->ticks;
      timing.start_s = first_ticks / track.clock.ticks_per_second + track.clock.offset_s;
    }
    const auto time_s =
        static_cast<double>((entry->ticks - first_ticks) / track.clock.ticks_per_second);
    if (time_s >= duration_s) break;
    timing.steps.add(time_s);
    if (timing.first_times_s.size() < kTimesKept) timing.first_times_s.push_back(time_s);
    progress.tick([&] { return stream.stream().share_read(); });
  }
  timing.findings = {stream.repairs(), stream.stream().flaws(), timing.steps.count()};
  return timing;
}

class TrimmedSquares {
 public:
  void add(double value) {
    double square = value * value;
    ++count_;
    // The largest are held aside, since no sum could be rid of them again.
    for (std::size_t i = 0; i < largest_.size() && square > largest_.back(); ++i) {
      if (square > largest_[i]) std::swap(square, largest_[i]);
    }
    sum_ += square;
  }

  ValueSizes sizes() const {
    const std::size_t spikes = std::min<std::size_t>(largest_.size(), count_ / 20);
    const double sum = std::accumulate(largest_.begin() + spikes, largest_.end(), sum_);
    return {count_, count_ == 0 ? 0 : std::sqrt(sum / static_cast<double>(count_ - spikes))};
  }

 private:
  std::uint64_t count_ = 0;
  double sum_ = 0;
  std::array<double, 8> largest_{};  // In falling order.
};

}  // namespace

TrackTiming sample_timing(const Track& track, double duration_s) {
  return time_track(track, duration_s, std::mem_fn(&StepStatistics::knows_rate));
}

TrackTiming survey_timing(const Track& track) {
  return time_track(track, HUGE_VAL, [](const StepStatistics&) { return false; });
}

ReplaySurvey survey_replay(const MergePlan& plan, double duration_s) {
  ReplaySurvey found;
  std::vector<TrimmedSquares> sizes(plan.width());
  const auto is_finite = [](double value) { return std::isfinite(value); };
  StepStatistics steps;
  CheckProgress progress;
  Merger merger(plan);
  for (; merger.next() && merger.row().front() < duration_s; ++found.rows) {
    const std::span<const double> row = merger.row();
    steps.add(row.front());
    if (std::ranges::any_of(row.subspan(1, plan.truths), is_finite)) ++found.rows_with_truth;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (is_finite(row[i])) sizes[i].add(row[i]);
    }
    progress.tick([&] {
      return std::max(merger.readers().front().stream().stream().share_read(),
                      row.front() / duration_s);
    });
  }
  for (const TrimmedSquares& one : sizes) found.values.push_back(one.sizes());

  bool were_spread = false;
  for (const TrackReader& reader : merger.readers()) {
    const RepairedStream& stream = reader.stream();
    stream.require_few_repairs();
    found.tracks.push_back({stream.repairs(), stream.stream().flaws(), reader.entries_taken(),
                            reader.readings_skipped()});
    were_spread =
        were_spread || (reader.track().sets_samples && stream.repairs().repeated.count > 0);
  }
  found.rate_hz = steps.rate(were_spread);
  return found;
}

}  // namespace hil::sim

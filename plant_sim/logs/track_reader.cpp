#include "plant_sim/logs/track_reader.hpp"

#include <algorithm>
#include <cmath>

namespace hil::sim {
namespace {

/// Two clocks that agree may still round differently.
constexpr long double kSameMomentS = 1e-7L;

/// The course is clockwise from north. A receiver that stands still may leave it out.
void resolve_course(double& speed_to_east, double& course_to_north) {
  const double speed = speed_to_east;
  const double course = speed == 0 ? 0 : course_to_north;
  speed_to_east = speed * std::sin(course);
  course_to_north = speed * std::cos(course);
}

void convert(const Feed& feed, std::span<const double> entry, std::vector<double>& values) {
  values.clear();
  for (const std::size_t column : feed.columns)
    values.push_back(std::ranges::count(feed.missing, entry[column]) != 0 ? NAN : entry[column]);
  if (feed.starts_with_degrees && values[0] == 0 && values[1] == 0) std::ranges::fill(values, NAN);
  if (feed.is_euler) values.resize(3);  // An absent yaw is zero.
  feed.conversion.to_bench(values);
  if (feed.is_variance) values[0] = std::sqrt(values[0]);
  if (feed.ends_in_course) resolve_course(values.rbegin()[1], values.back());
  if (!feed.is_euler) return;
  const Rotation rotation = rotation_of({values[0], values[1], values[2]});
  values.assign(rotation.begin(), rotation.end());
}

bool is_no_number(double value) {
  return std::isnan(value);
}

}  // namespace

TrackReader::TrackReader(Track track)
    : track_(std::move(track)),
      stream_(track_),
      last_{-HUGE_VALL, std::vector<std::vector<double>>(track_.feeds.size())},
      next_(last_),
      held_(track_.feeds.size()) {}

void TrackReader::read_next() {
  is_next_read_ = true;
  next_.time_s = HUGE_VALL;
  const RepairedStream::Entry* entry = stream_.next();
  if (entry == nullptr) return;
  const Clock& clock = track_.clock;
  if (!first_ticks_) {
    first_ticks_ = entry->ticks;
    first_time_s_ = entry->ticks / clock.ticks_per_second + clock.offset_s;
  }
  // Subtracting in ticks keeps every digit of a stamp in nanoseconds.
  next_.time_s = first_time_s_ + (entry->ticks - *first_ticks_) / clock.ticks_per_second;
  for (std::size_t i = 0; i < track_.feeds.size(); ++i) {
    convert(track_.feeds[i], entry->values, next_.feeds[i]);
    if (track_.feeds[i].rows_per_reading > 1) drop_repeat(i);
  }
}

void TrackReader::drop_repeat(std::size_t feed) {
  std::vector<double>& values = next_.feeds[feed];
  Held& held = held_[feed];
  const auto are_same = [](double a, double b) {
    return a == b || (std::isnan(a) && std::isnan(b));
  };
  if (!std::ranges::equal(values, held.values, are_same)) {
    held = {values};
    return;
  }
  // A receiver that has stopped looks like one at rest. The half step allows for jitter.
  const std::size_t usual = track_.feeds[feed].rows_per_reading;
  if (++held.rows < usual || held.rows % usual != usual / 2) std::ranges::fill(values, NAN);
}

long double TrackReader::next_time_s() {
  if (!is_next_read_) read_next();
  return next_.time_s;
}

void TrackReader::count_from(long double start_s) {
  next_.time_s = next_time_s() - start_s;
  first_time_s_ -= start_s;
}

bool TrackReader::take_one(long double time_s, std::span<double> row) {
  if (next_time_s() > time_s + kSameMomentS) return false;
  std::swap(last_, next_);
  is_next_read_ = false;
  ++entries_taken_;
  bool passes_over = false;
  for (std::size_t i = 0; const Feed& feed : track_.feeds) {
    const std::vector<double>& values = last_.feeds[i++];
    if (feed.role == Feed::Role::kReading) {
      const auto is_there = [&](std::size_t place) { return !std::isnan(row[place]); };
      const bool has_earlier = std::ranges::all_of(feed.places, is_there);
      if (has_earlier && std::ranges::any_of(values, is_no_number)) continue;
      passes_over = passes_over || (has_earlier && time_s > 0);
    }
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (feed.role != Feed::Role::kInput || !std::isnan(values[k]))
        row[feed.places[k]] = values[k];
    }
  }
  if (passes_over) ++readings_skipped_;
  return true;
}

void TrackReader::put_truth(long double time_s, std::span<double> row) {
  for (std::size_t i = 0; i < track_.feeds.size(); ++i) {
    const Feed& feed = track_.feeds[i];
    if (feed.role != Feed::Role::kTruth) continue;
    between_.assign(feed.places.size(), NAN);
    if (last_.time_s >= time_s - kSameMomentS) {
      between_ = last_.feeds[i];
    } else if (const long double gap_s = next_time_s() - last_.time_s;
               std::isfinite(gap_s) && gap_s <= track_.longest_gap_s) {
      const auto share = static_cast<double>((time_s - last_.time_s) / gap_s);
      for (const Channel& channel : feed.channels)
        channel.interpolate(last_.feeds[i], next_.feeds[i], share, between_);
    }
    for (std::size_t k = 0; k < between_.size(); ++k) row[feed.places[k]] = between_[k];
  }
}

}  // namespace hil::sim

#include "hil/replay/clocks.hpp"

#include <fmt/format.h>

#include "hil/plan/pacing.hpp"
#include "hil/replay/table_columns.hpp"
#include "hil/replay/time_unit.hpp"

namespace hil {
namespace {

/// By the clock as it stands.
double start_of(const ReplayTrack& track) {
  const long double start_s = sim::sample_timing(track.track, 0).start_s.value_or(0);
  return static_cast<double>(start_s - track.track.clock.offset_s);
}

bool share_time_column(const ReplayTrack& one, const ReplayTrack& other) {
  return one.track.log == other.track.log && one.time == other.time;
}

/// Whether tagged rows take turns with the leader's at its own rate, as two sensors that are read
/// in turn do. Sensors that are read together, one just after the other, do not.
bool alternates_with(const ReplayTrack& track, const ReplayTrack& leader) {
  const std::optional<double> rate_hz = track.timing.rate_hz();
  if (!track.is_tagged || !leader.is_tagged || !share_time_column(track, leader) || !rate_hz ||
      track.counts_rows || !rates_agree(*rate_hz, leader.timing.rate_hz().value_or(0)))
    return false;
  const auto lag_s = static_cast<double>(*track.timing.start_s - *leader.timing.start_s);
  const auto is_between = [&](double time_s) {
    const auto is_near = [&](double other_s) {
      return std::abs(time_s + lag_s - other_s) * *rate_hz < 0.2;
    };
    return std::ranges::none_of(leader.timing.first_times_s, is_near);
  };
  const std::vector<double>& times_s = track.timing.first_times_s;
  return 10 * std::ranges::count_if(times_s, is_between) >= 9 * std::ssize(times_s);
}

/// The leader's time less the track's, in the first row of a table that has both.
std::optional<long double> offset_within_row(const sim::Track& track, const sim::Track& leader) {
  const std::unique_ptr<sim::LogStream> stream =
      track.log->read({{leader.selection.topic}, {track.selection.topic}});
  std::string leader_place;
  long double leader_s = 0;
  while (const sim::LogEntry* entry = stream->next()) {
    if (entry->selection == 0) {
      leader_place = stream->place();
      leader_s = entry->time_s / leader.clock.ticks_per_second + leader.clock.offset_s;
    } else if (stream->place() == leader_place) {
      return leader_s - entry->time_s / track.clock.ticks_per_second;
    }
  }
  return std::nullopt;
}

TimeSigns signs_of(const ReplayTrack& track) {
  TimeSigns signs{start_of(track), sim::sample_timing(track.track).rate_hz().value_or(HUGE_VAL),
                  track.stated_rate_hz, track.gyro_feed.has_value()};
  if (!track.gyro_feed || !track.accel_feed) return signs;
  const auto fill = [&](std::span<const double> values, ImuSample& row) {
    for (const auto& [index, triple] :
         {std::pair{*track.gyro_feed, &row.gyro}, {*track.accel_feed, &row.accel}}) {
      const sim::Feed& feed = track.track.feeds[index];
      std::ranges::transform(feed.columns, triple->begin(),
                             [&](std::size_t i) { return values[i]; });
      feed.conversion.to_bench(*triple);
    }
  };
  signs.imu = first_imu_rows(*track.track.log, track.track.selection, fill);
  return signs;
}

}  // namespace

bool rates_agree(double one_hz, double other_hz) {
  return std::abs(one_hz / other_hz - 1) <= 0.05;
}

TimeLine::TimeLine(const Node& root, std::span<ReplayTrack* const> tracks)
    : tracks_(tracks),
      rate_(root.find("rate_hz")),
      duration_s_(root.number_or("duration_s", HUGE_VAL)) {
  for (ReplayTrack* track : tracks_) {
    if (!track->knows_time_unit) find_unit(*track);
    measure(*track);
  }
  choose_leader();
  for (ReplayTrack* track : tracks_) align(*track);
}

void TimeLine::find_unit(ReplayTrack& track) {
  long double& ticks_per_second = track.track.clock.ticks_per_second;
  if (track.counts_rows && !rate_ && track.stated_rate_hz) {
    ticks_per_second = *track.stated_rate_hz;
    return notes_.push_back(fmt::format("{}: its rows come at the {:g} Hz that it states",
                                        track.track.file.filename().string(),
                                        *track.stated_rate_hz));
  }
  if (track.counts_rows) {
    if (!rate_ || (!track.user.is_sensor && track.user.own.path() != track.user.plant.path()))
      track.user.file_owner().fail_at("time", "give the column of the time, or else rate_hz");
    ticks_per_second = rate_->number();
    return;
  }
  const double first_tick = start_of(track);
  const ReplayTrack& first = *tracks_.front();
  if (const std::optional<double> of_epoch = ticks_per_second_of_epoch(first_tick)) {
    ticks_per_second = *of_epoch;
  } else if (&track == &first) {
    rate_ ? fit_unit_to_rate(track) : decide_unit(track);
  } else if (share_time_column(track, first) ||
             !(is_unix_time(first_tick) &&
               (track.user.is_sensor || is_unix_time(start_of(first))))) {
    ticks_per_second = first.counts_rows ? 1 : first.track.clock.ticks_per_second;
  }
}

void TimeLine::decide_unit(ReplayTrack& track) {
  const LogUser& user = track.user;
  const Node& owner = user.own.find("time") ? user.own : user.file_owner();
  const std::string file = track.track.file.filename().string();
  refuse_unit_in_header(track.time_header, file, owner, "time_unit", sim::Dimension::kTime);
  const auto is_of_its_gyroscope = [&](const ReplayTrack* other) {
    return other->gyro_feed && share_time_column(*other, track);
  };
  const auto of_gyroscope = std::ranges::find_if(tracks_, is_of_its_gyroscope);
  const TimeUnit unit =
      decide_time_unit(signs_of(of_gyroscope == tracks_.end() ? track : **of_gyroscope));
  if (!unit.conflict.empty()) owner.fail_at("time", fmt::format("{}: {}", file, unit.conflict));
  if (unit.basis == TimeUnit::Basis::kUsualRate) {
    owner.fail_at("time", fmt::format(R"(in seconds, the rows would be too slow for a gyroscope. )"
                                      R"(Give its "time_unit", which is likely "{}")",
                                      unit.name));
  }
  track.track.clock.ticks_per_second = unit.ticks_per_second;
  if (unit.basis == TimeUnit::Basis::kNone) {
    notes_.push_back(
        file +
        R"(: nothing tells the unit of the time, so it is taken to be in seconds. If it is not, give "time_unit")");
  } else if (unit.ticks_per_second != 1) {
    notes_.push_back(
        fmt::format(R"({}: {} To set that yourself, give "time_unit")", file, unit.in_words()));
  }
}

/// It is in seconds, unless rate_hz fits another unit.
void TimeLine::fit_unit_to_rate(ReplayTrack& track) {
  std::vector<double> rows_per_tick{0};  // The first is for rows that take turns.
  for (const ReplayTrack* other : tracks_) {
    if (!share_time_column(*other, track) || other->knows_time_unit) continue;
    const sim::TrackTiming timing = sim::sample_timing(other->track);
    rows_per_tick.push_back(timing.rate_hz().value_or(0));
    rows_per_tick.front() += rows_per_tick.back();
    rows_per_tick.push_back(timing.steps.rate_across_bursts().value_or(0));
  }
  for (const double ticks_per_second : {1e9, 1e6, 1e3, 1.0}) {
    const auto fits = [&](double rate) {
      return rates_agree(rate_->number(), rate * ticks_per_second);
    };
    if (std::ranges::any_of(rows_per_tick, fits))
      track.track.clock.ticks_per_second = ticks_per_second;
  }
}

void TimeLine::measure(ReplayTrack& track) {
  const double duration_s = track.fastest_sensor_hz > 0 ? duration_s_ : HUGE_VAL;
  track.timing = sim::sample_timing(track.track, duration_s);
  const std::optional<double> across_hz = track.timing.steps.rate_across_bursts();
  if (!across_hz || track.fastest_sensor_hz == 0) return;
  // Stamps that rise may be true, as from a logger that samples in bursts, so the user must say.
  const auto is_stated = [&](const std::optional<Node>& rate) {
    return rate && rates_agree(rate->number(), *across_hz);
  };
  if (is_stated(rate_) || is_stated(track.user.own.find("rate_hz")) ||
      track.timing.rate_hz() > kHighestRateHz) {
    track.track.clock.burst_ticks = track.track.clock.ticks_per_second / *across_hz / 2;
    track.timing = sim::sample_timing(track.track, duration_s);
  } else {
    notes_.push_back(fmt::format(
        R"({}: its times come in bursts. If the readings were taken evenly, give "rate_hz": {:.4g})",
        track.track.file.filename().string(), *across_hz));
  }
}

void TimeLine::choose_leader() {
  // Among sensors of about one rate, the first leads.
  constexpr double kClearlyFaster = 1.02;
  const auto rate_of = [](const ReplayTrack* track) {
    return std::min(track->timing.rate_hz().value_or(0), track->fastest_sensor_hz);
  };
  leader_ = tracks_.front();
  for (ReplayTrack* track : tracks_) {
    if (rate_of(track) > kClearlyFaster * rate_of(leader_)) leader_ = track;
  }
  for (ReplayTrack* track : tracks_) {
    track->track.sets_samples =
        track == leader_ || (track->fastest_sensor_hz > 0 && alternates_with(*track, *leader_));
  }
}

/// A clock that has nothing in common with the leader's is tied to it where the file shows how.
void TimeLine::align(ReplayTrack& track) {
  constexpr long double kOtherClockS = 10;
  if (&track == leader_ || !track.timing.start_s || !leader_->timing.start_s) return;
  sim::Clock& clock = track.track.clock;
  long double offset_s = 0;
  if (track.counts_rows) {
    offset_s = *leader_->timing.start_s - leader_->track.clock.offset_s;
  } else if (track.time && track.track.log == leader_->track.log && track.time != leader_->time &&
             !track.user.find_with_time("offset_s")) {
    offset_s = offset_within_row(track.track, leader_->track).value_or(0);
    if (std::abs(offset_s) < kOtherClockS) return;
    notes_.push_back(fmt::format(
        R"({}: "{}" is on another clock than the samples, and is moved by {:.3f} s so that the )"
        R"(first row with both agrees. To set that yourself, give "offset_s")",
        track.track.file.filename().string(), plain_name(track.time_header), offset_s));
  }
  clock.offset_s += offset_s;
  *track.timing.start_s += offset_s;
}

}  // namespace hil

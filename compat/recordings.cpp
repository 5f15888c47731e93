// The released way to replay one CSV file. It repairs nothing: any damage is a PlantError.
#include <algorithm>

#include <fmt/format.h>

#include "plant_sim/logs/merger.hpp"
#include "plant_sim/logs/survey.hpp"
#include "plant_sim/logs/text/table.hpp"
#include "plant_sim/plants/recorded_rows.hpp"
#include "plant_sim/plants/replay_plant.hpp"

namespace hil::sim {
namespace {

/// Builds the one track of a file, feed by feed.
class StrictTrack {
 public:
  StrictTrack(const std::filesystem::path& file, const CsvFormat& format, std::size_t time,
              double ticks_per_second, std::optional<double> rate_hz = {})
      : table_(file, format), track_{file, nullptr} {
    table_.topics.push_back({{}, rate_hz ? std::nullopt : std::optional<ColumnNumber>(time)});
    const bool is_in_seconds = !rate_hz && has_dates(table_, *table_.topics[0].time);
    track_.clock = {.ticks_per_second = is_in_seconds ? 1 : rate_hz.value_or(ticks_per_second),
                    .is_repaired = false};
  }

  Feed& add(Feed::Role role, std::span<const std::size_t> columns, std::size_t first_place) {
    Feed& feed = track_.feeds.emplace_back(Feed{role});
    for (const std::size_t column : columns) {
      feed.columns.push_back(track_.selection.columns.size());
      track_.selection.columns.push_back(feed.columns.back());
      table_.topics[0].columns.push_back(static_cast<ColumnNumber>(column));
      feed.places.push_back(first_place++);
    }
    return feed;
  }

  Track finish() {
    track_.log = open_table(table_);
    return track_;
  }

 private:
  Table table_;
  Track track_;
};

Track truth_track(const TruthFile& file, std::span<const std::size_t> columns,
                  std::size_t first_place) {
  std::vector<std::string> names(columns.size());
  for (std::size_t i = 0; file.quaternion && i < kQuaternionNames.size(); ++i)
    names.at(*file.quaternion + i) = kQuaternionNames.at(i);
  StrictTrack strict(file.file, file.format, file.time, file.ticks_per_second);
  strict.add(Feed::Role::kTruth, columns, first_place).channels = channels_of(names);
  Track track = strict.finish();
  track.clock.offset_s = file.offset_s;
  track.longest_gap_s = file.longest_gap_s;
  return track;
}

StrictTrack track_of(const Recording& recording) {
  return {recording.file, recording.format, recording.time, recording.ticks_per_second,
          recording.rate_hz};
}

MergePlan plan_of(const Recording& recording) {
  MergePlan plan{recording.truth.size(), recording.inputs.size(), recording.readings.size()};
  StrictTrack strict = track_of(recording);
  if (!recording.truth_file) strict.add(Feed::Role::kTruth, recording.truth, 1);
  strict.add(Feed::Role::kInput, recording.inputs, plan.first_input());
  std::vector<Scale> scales;
  for (const double divisor : recording.reading_divisors) scales.push_back({divisor});
  strict.add(Feed::Role::kReading, recording.readings, plan.first_reading()).conversion =
      Conversion(channels_of(std::vector<std::string>(plan.readings)), {}, scales);
  plan.tracks.push_back(strict.finish());
  plan.tracks.back().sets_samples = true;
  if (recording.truth_file)
    plan.tracks.push_back(truth_track(*recording.truth_file, recording.truth, 1));
  return plan;
}

double required_rate(std::optional<double> rate_hz, const Recording& recording) {
  if (rate_hz) return *rate_hz;
  throw PlantError(fmt::format("{}: a replay needs two rows or more", recording.file.string()));
}

}  // namespace

double rate_of(const Recording& recording, double duration_s) {
  return required_rate(sample_timing(track_of(recording).finish(), duration_s).rate_hz(),
                       recording);
}

RecordingSurvey survey(const Recording& recording, double duration_s) {
  const MergePlan plan = plan_of(recording);
  const ReplaySurvey found = survey_replay(plan, duration_s);
  std::vector<double> rms;
  for (const ValueSizes& sizes : std::span(found.values).last(plan.readings))
    rms.push_back(sizes.rms);
  return {found.rows, required_rate(found.rate_hz, recording), rms, found.rows_with_truth};
}

std::unique_ptr<Plant> make_replay(const Recording& recording) {
  return make_replay_plant(plan_of(recording));
}

TimedRows::TimedRows(const std::filesystem::path& file, const CsvFormat& format, std::size_t time,
                     double ticks_per_second, std::optional<double> rate_hz)
    : csv_(file, format),
      time_(time),
      ticks_per_second_(rate_hz.value_or(ticks_per_second)),
      counts_rows_(rate_hz.has_value()) {}

bool TimedRows::next() {
  if (!csv_.next_row()) return false;
  const std::optional<long double> last = rows_ > 0 ? std::optional(ticks_) : std::nullopt;
  const CsvReader::Time time =
      counts_rows_ ? CsvReader::Time{static_cast<long double>(rows_), false} : csv_.time(time_);
  if (!std::isfinite(static_cast<double>(time.value))) csv_.fail("the row has no time");
  ticks_ = past_midnights(time, last);
  if (!counts_rows_) require_advance(csv_, time_, ticks_, last, last_text_);
  if (rows_++ == 0) first_ticks_ = ticks_;
  if (time.is_date && !last) ticks_per_second_ = 1;
  return true;
}

// The columns go by value, as they were released.
// NOLINTNEXTLINE(performance-unnecessary-value-param)
TruthTrack::TruthTrack(const TruthFile& file, std::vector<std::size_t> columns)
    : reader_(std::make_shared<TrackReader>(truth_track(file, columns, 0))) {}

void TruthTrack::put(long double time_s, std::span<double> truth) {
  while (reader_->take_one(time_s, truth)) continue;
  reader_->put_truth(time_s, truth);
}

RowReader::RowReader(const Recording& recording)
    : merger_(std::make_shared<Merger>(plan_of(recording))) {}

bool RowReader::next() {
  return merger_->next();
}

const std::vector<double>& RowReader::row() const {
  return merger_->row();
}

}  // namespace hil::sim

#pragma once

#include <cmath>

#include "plant_sim/logs/repaired_stream.hpp"
#include "plant_sim/logs/step_statistics.hpp"

// Passes over a log before the run, so that a fault in it is a PlantError now and not in mid-run.
namespace hil::sim {

/// What a pass over one track has met.
struct TrackFindings {
  TimeRepairs repairs;
  std::vector<LogFlaw> flaws;
  std::uint64_t entries = 0;
  std::uint64_t readings_skipped = 0;
};

struct TrackTiming {
  std::optional<long double> start_s;  ///< Nothing where the track has no entry.
  StepStatistics steps;                ///< In seconds from there.
  std::vector<double> first_times_s;   ///< A few, likewise.
  TrackFindings findings;

  std::optional<double> rate_hz() const { return steps.rate(findings.repairs.repeated.count > 0); }
};

/// Reads only as far as the rate needs, and no further than `duration_s`.
TrackTiming sample_timing(const Track& track, double duration_s = HUGE_VAL);

/// Reads it all.
TrackTiming survey_timing(const Track& track);

/// Of the finite values at one place in the rows, less the few largest, which may be spikes.
struct ValueSizes {
  std::uint64_t count = 0;
  double rms = 0;
};

struct ReplaySurvey {
  std::uint64_t rows = 0;
  std::uint64_t rows_with_truth = 0;
  std::optional<double> rate_hz;   ///< Nothing with fewer than two rows.
  std::vector<ValueSizes> values;  ///< By their place in the row.
  std::vector<TrackFindings> tracks;
};

/// Only rows before `duration_s` count.
ReplaySurvey survey_replay(const MergePlan& plan, double duration_s);

}  // namespace hil::sim

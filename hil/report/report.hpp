#pragma once

#include <deque>

#include "hil/recording/message_codec.hpp"
#include "hil/report/highlights.hpp"
#include "hil/report/latency_histogram.hpp"
#include "hil/report/sample_view.hpp"
#include "hil/report/track_view.hpp"
#include "hil/scoring/summary.hpp"

namespace hil {

/// Gathers report.html as a run goes, in constant memory.
class Report {
 public:
  explicit Report(const Plan& plan);

  /// The scorer has just taken the record.
  void add(const Record& record, const Scorer& scorer);

  /// Of a long console it keeps the start and the end.
  void add(const ConsoleLine& line);

  /// `scenario` is the text of the run's scenario.json, which says what its faults were.
  std::string page(const Summary& summary, std::string_view scenario) const;
  std::string page(const Summary& summary) const { return page(summary, ""); }

 private:
  SampleView view_;
  Envelope envelope_;
  Highlights highlights_;
  TrackView track_;
  LatencyHistogram latencies_;
  std::deque<ConsoleLine> console_;
  std::uint64_t lines_left_out_ = 0;
};

/// Scores a recording again, and gives its summary and its report. Throws InputError.
std::pair<Summary, std::string> report_on_recording(const std::filesystem::path& file);

}  // namespace hil

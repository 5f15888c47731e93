#pragma once

#include <mutex>
#include <thread>

#include "adapters/links/link.hpp"
#include "hil/recording/recording_writer.hpp"
#include "hil/report/report.hpp"
#include "hil/run/console.hpp"
#include "hil/run/record_ring.hpp"
#include "hil/run/stall_watch.hpp"
#include "hil/scoring/scorer.hpp"

namespace hil {

struct RecorderExtras {
  std::function<void()> before_batch{};
  StallWatch* watch = nullptr;
  Report* report = nullptr;
  bool is_inline = false;  ///< It then has no thread, and works whenever the ring is full.

  /// Gives what the i-th compared estimator, behind this link, gets in place of a sample.
  std::function<const links::Sample&(std::size_t i, const links::Sample&, const links::Link&)>
      to_compared{};
};

/// The thread that does all that need not be on time: it steps the compared estimators, writes the
/// recording and scores. It looks for work by itself, so the timing thread never has to wake it.
class alignas(kOwnCacheLines) Recorder {
 public:
  /// `recording` and `on_record` may be null. All that is referred to is this thread's alone until
  /// finish() returns.
  Recorder(RecordRing& ring, const std::vector<links::RunConfig>& compared, Console& console,
           Scorer& scorer, RecordingWriter* recording, std::function<void(const Record&)> on_record,
           RecorderExtras extras = {});

  /// Handles, on the calling thread, the published records that are still waiting.
  void catch_up();

  /// Waits for all that was published to be handled. Throws what stopped the thread, if anything.
  void finish();

 private:
  void serve(const std::stop_token& stop);
  /// Gives how many records it has handled, or nothing once it has failed.
  std::optional<std::uint64_t> drain();
  void handle(Record& record);
  void write_console_and_flush();

  RecordRing& ring_;
  std::vector<std::unique_ptr<links::Link>> compared_;
  Console& console_;
  Scorer& scorer_;
  RecordingWriter* recording_;
  std::function<void(const Record&)> on_record_;
  RecorderExtras extras_;
  std::mutex draining_;
  std::uint64_t handled_ = 0;
  links::Clock::time_point next_flush_;
  std::exception_ptr failure_;
  std::jthread thread_;  // Last, so that it stops before the rest is destroyed.
};

}  // namespace hil

#pragma once

#include <mutex>

#include "hil/report/sample_view.hpp"
#include "hil/report/track_view.hpp"

namespace hil {

/// The last seconds of a run, and its scores so far. The recorder adds, and any thread may look:
/// that holds the recorder up only for as long as a copy takes.
class LiveFeed {
 public:
  explicit LiveFeed(const Plan& plan);

  void add(const Record& record);

  Json layout() const;
  Json snapshot() const;

 private:
  mutable std::mutex mutex_;
  Scorer scorer_;
  SampleView view_;
  Envelope envelope_;
  TrackView track_;
};

}  // namespace hil

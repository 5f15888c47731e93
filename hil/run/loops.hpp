#pragma once

#include "hil/run/sample_feed.hpp"

namespace hil {

/// A sleep ends some tens of microseconds late, so the last of a wait is spent spinning.
inline constexpr double kSpinUs = 200;

struct RealtimeSettings {
  double deadline_us = 0;
  links::Timeouts timeouts;
  bool is_target_ready = false;  ///< Without a handshake it may still be starting.
  bool never_sleeps = false;     ///< Any long gap between two polls for an answer is then a stall.
};

// Released names. Each sends all the samples, and throws LinkError and PlantError.
void run_lockstep(SampleFeed& feed, links::Link& link);
void run_realtime(SampleFeed& feed, links::Link& link, const RealtimeSettings& settings);

}  // namespace hil

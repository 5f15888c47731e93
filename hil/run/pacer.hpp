#pragma once

#include <memory>

#include "hil/run/loops.hpp"

namespace hil {

/// Decides when each sample goes out, and how long its answer is awaited. The caller has the loop.
///
/// Both calls throw LinkError and PlantError, and may leave sent records unpublished.
class Pacer {
 public:
  virtual ~Pacer() = default;

  /// Sends the next sample. False where none is left, or the run is to stop.
  virtual bool step() = 0;
  /// After the last step: waits for the answers that may still come.
  virtual void finish() {}
};

/// Waits for each answer that is due before it sends further samples.
std::unique_ptr<Pacer> make_lockstep_pacer(SampleFeed& feed, links::Link& link);

/// Sends each sample when it is due on the wall clock, and takes answers as they come.
std::unique_ptr<Pacer> make_realtime_pacer(SampleFeed& feed, links::Link& link,
                                           const RealtimeSettings& settings);

}  // namespace hil

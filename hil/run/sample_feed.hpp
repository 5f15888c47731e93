#pragma once

#include "hil/run/console.hpp"
#include "hil/run/record_ring.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil {

/// Simulates one sample after another into the ring, ready to be sent.
class SampleFeed {
 public:
  SampleFeed(const Scenario& scenario, const links::Link& link, RecordRing& ring, Console& console,
             const std::atomic<bool>* interrupt);

  /// Null when the run is over, or is to stop. Throws PlantError.
  Record* next();

  /// The sample from next() is going out, and so is to be recorded whatever becomes of it.
  void mark_sent();

  std::uint64_t sent() const { return sent_; }
  RecordRing& ring() { return ring_; }
  bool is_interrupted() const { return interrupt_ != nullptr && *interrupt_; }

 private:
  sim::Simulator simulator_;
  std::uint64_t samples_;
  const links::Link& link_;
  RecordRing& ring_;
  Console& console_;
  const std::atomic<bool>* interrupt_;
  std::uint64_t sent_ = 0;
};

}  // namespace hil

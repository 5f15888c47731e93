#pragma once

#include "hil/run/run_signals.hpp"
#include "plant_sim/simulator.hpp"

namespace hil {

/// Drives a fault whose `when` is an expression of signals, and notes when it was active. Only
/// making one allocates.
class Reaction {
 public:
  /// `plan` names the run's faults, of which this is the one at `index`. Throws InputError.
  Reaction(const sim::ScheduledFault& fault, std::size_t index, const Plan& plan);

  /// Null for a fault with no such `when`, or whose episodes are given.
  static std::unique_ptr<Reaction> of(const sim::ScheduledFault& fault, std::size_t index,
                                      const Plan& plan);

  std::size_t fault() const { return index_; }

  /// Tells the simulator whether the condition held at the last sample.
  void before_sample(RecordRing& ring, std::uint64_t sent, std::uint64_t reset_at,
                     sim::Simulator& simulator);
  void after_sample(const sim::SampleFacts& facts);

  /// Nothing where there were too many to keep.
  std::optional<std::vector<sim::Episode>> episodes() const;

 private:
  std::size_t index_;
  double period_s_;
  BoundCondition condition_;
  RunSignals signals_;
  std::vector<sim::Episode> episodes_;
  bool was_active_ = false;
  bool has_overflowed_ = false;
};

}  // namespace hil

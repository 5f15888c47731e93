#pragma once

#include "hil/run/console.hpp"
#include "hil/run/live_fault_queue.hpp"
#include "hil/run/record_ring.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil {

class FirmwareEdge;

/// Simulates one sample after another into the ring, ready to be sent.
class SampleFeed {
 public:
  SampleFeed(const Scenario& scenario, const links::Link& link, RecordRing& ring, Console& console,
             const std::atomic<bool>* interrupt);
  ~SampleFeed();

  /// Without these there are no faults of the link or the target, and none are injected.
  void take_faults(ScheduledLinkFaults& injector, LiveFaultQueue& live_faults);

  /// Null when the run is over, or is to stop. Throws PlantError.
  Record* next();

  /// The sample from next(), in the target's units and frames.
  const links::Sample& outgoing() const { return *outgoing_; }

  /// Converts an answer that has just arrived. Throws LinkError where it does not fit the plan.
  void to_bench(links::Answer& answer);

  /// The sample from next() is going out, and so is to be recorded whatever becomes of it.
  void mark_sent();

  /// In a closed loop, the answer drives the plant from the next sample on.
  void apply_control(const links::Answer& answer);

  /// When the next sample is due, where it must not be simulated sooner.
  std::optional<double> next_closed_loop_time_s() const;

  /// These are about the sample from next().
  bool is_reset_due() const { return injector_ != nullptr && injector_->is_reset_due(); }
  const ScheduledLinkFaults* injector() const { return injector_; }

  const Scenario& scenario() const { return scenario_; }
  std::uint64_t sent() const { return sent_; }
  RecordRing& ring() { return ring_; }
  bool has_link_faults() const { return injector_ != nullptr && injector_->is_armed(); }
  /// Whether a fault will drop or corrupt the sample from next(), or its answer.
  bool will_go_unanswered() const { return injector_ != nullptr && injector_->is_doomed(); }

  /// The sample before which the target was last reset by a fault, or 0.
  std::uint64_t last_reset() const { return last_reset_; }

  /// Whether what comes next may depend on an answer, so that lockstep must wait for each.
  bool depends_on_answers() const { return depends_on_answers_; }
  void await_answers() { depends_on_answers_ = true; }

  void interrupt() { was_interrupted_ = true; }
  bool is_interrupted() const { return was_interrupted_ || (interrupt_ != nullptr && *interrupt_); }

  // Released names.
  void obey(const links::Answer& answer) { apply_control(answer); }
  const ScheduledLinkFaults* saboteur() const { return injector(); }

 private:
  void apply_control(std::span<const double> outputs);
  sim::SampleFacts simulate(Record& record);

  const Scenario& scenario_;
  sim::Simulator simulator_;
  std::unique_ptr<FirmwareEdge> edge_;
  const links::Sample* outgoing_ = nullptr;
  std::vector<double> commands_;
  ScheduledLinkFaults* injector_ = nullptr;
  LiveFaultQueue* live_faults_ = nullptr;
  std::uint64_t samples_;
  const links::Link& link_;
  std::shared_ptr<links::Debugger> debugger_;
  RecordRing& ring_;
  Console& console_;
  const std::atomic<bool>* interrupt_;
  bool was_interrupted_ = false;
  bool depends_on_answers_;
  std::uint64_t last_reset_ = 0;
  std::uint64_t sent_ = 0;
};

}  // namespace hil

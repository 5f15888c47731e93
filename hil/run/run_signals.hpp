#pragma once

#include "hil/run/record_ring.hpp"
#include "hil/scoring/condition.hpp"
#include "hil/scoring/signal_reader.hpp"

namespace hil {

/// The signals of a run that is under way, as its timing thread sees them between two samples.
class RunSignals {
 public:
  explicit RunSignals(const Plan& plan);
  RunSignals(const RunSignals&) = delete;
  RunSignals& operator=(const RunSignals&) = delete;

  /// Moves on to the newest sample and the newest answer, without allocating. An answer no longer
  /// holds if it is from before the sample `reset_at`, or the target has fallen silent since.
  void observe(RecordRing& ring, std::uint64_t sent, std::uint64_t reset_at);
  /// The compared estimators run on the recorder's thread, which must have caught up.
  void observe_compared(RecordRing& ring);

  Signal::Value value_of(const Signal& signal) { return reader_.value_of(signal); }

 private:
  SignalReader reader_;
  Record newest_;                   // A copy of what the signals need, which outlasts the ring.
  std::uint64_t first_unseen_ = 0;  // No sample before this one can bring a newer answer.
  std::uint64_t answered_ = 0;      // The newest sample that has an answer,
  std::uint64_t heard_at_ = 0;      // and how many had been sent when that came.
  double longest_silence_;
};

/// A condition, with the signals that it names.
class BoundCondition {
 public:
  /// Throws InputError.
  BoundCondition(Condition condition, const SignalTable& table);

  const std::vector<Signal>& signals() const { return signals_; }
  /// Nothing where one of its signals is missing, or is not finite.
  std::optional<bool> holds(RunSignals& run);

 private:
  Condition condition_;
  std::vector<Signal> signals_;
};

}  // namespace hil

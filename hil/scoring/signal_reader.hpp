#pragma once

#include "hil/scoring/estimate_score.hpp"
#include "hil/scoring/signal_table.hpp"

namespace hil {

/// Gives the signals of the newest sample and the newest answer. It works a value out only when it
/// is asked for.
class SignalReader {
 public:
  explicit SignalReader(const Plan& plan);

  /// The record must last until the next call.
  void set_sample(const Record& record) { sample_ = &record; }
  /// For a record that was answered. The answer is copied, and holds until the next one.
  /// `latency_s` adds to its age, where the samples are read back with their own answers.
  void set_answer(const Record& record, double latency_s = 0);
  void forget_answer() { answered_.answered = false; }

  Signal::Value value_of(const Signal& signal);

 private:
  const Record* sample_ = nullptr;
  Record answered_;
  double answered_s_ = kNotKnown;
  EstimateScore score_;
  enum class Scored { kNothing, kErrors, kNees } scored_ = Scored::kNothing;
};

}  // namespace hil

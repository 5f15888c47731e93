#include "hil/scoring/signal_reader.hpp"

namespace hil {
namespace {

/// The energy of an H∞ filter needs every record, and no signal needs the energy.
EstimatePlan without_energy(EstimatePlan estimate) {
  estimate.energy.reset();
  return estimate;
}

}  // namespace

SignalReader::SignalReader(const Plan& plan)
    : answered_(blank_record(plan, true)), score_(without_energy(plan.estimate), plan.truth) {}

void SignalReader::set_answer(const Record& record, double latency_s) {
  answered_.answered = true;
  answered_.truth = record.truth;
  answered_.answer = record.answer;
  answered_s_ = record.sample.time_s - latency_s;
  scored_ = Scored::kNothing;
}

Signal::Value SignalReader::value_of(const Signal& signal) {
  if (signal.source != Signal::Source::kAnswer) {
    if (sample_ == nullptr) return std::nullopt;
    if (signal.source == Signal::Source::kCompared && sample_->compared.empty())
      return std::nullopt;
    return signal.read({*sample_, score_.quantities(), kNotKnown, answered_s_});
  }
  if (!answered_.answered) return std::nullopt;
  Scored needed = Scored::kNothing;
  if (signal.needs == Signal::Needs::kTruth) needed = Scored::kErrors;
  if (signal.needs == Signal::Needs::kCovarianceAndTruth) needed = Scored::kNees;
  if (scored_ < needed) {
    score_.add(answered_, answered_.answer, needed == Scored::kNees);
    scored_ = needed;
  }
  return signal.read({answered_, score_.quantities(), score_.nees(), answered_s_});
}

}  // namespace hil

#include "hil/scoring/watched_signals.hpp"

#include "hil/scoring/silence_score.hpp"

namespace hil {
namespace {

constexpr auto kMostPeriodsLeftOut = static_cast<std::uint64_t>(kMostSilentPeriods);

/// An autopilot sends its health in messages of their own, and far less often than its estimates.
constexpr double kLongestWaitForStatusS = 2.5;

std::uint64_t bit_of_place(std::size_t place) {
  return std::uint64_t{1} << (place % 64);
}

Signal fault_still_to_come(const std::string& name) {
  return {name, Signal::Source::kSample, Signal::Needs::kNothing,
          [](const Observation& /*at*/) { return 0.0; }};
}

}  // namespace

WatchedSignals::WatchedSignals(const Plan& plan)
    : nees_reader_(plan),
      shares_host_(plan.shares_host),
      longest_silence_(most_silent_samples(plan)),
      longest_wait_for_health_(
          plan.estimate.has_fixed_conventions
              ? static_cast<std::uint64_t>(kLongestWaitForStatusS * plan.rate_hz)
              : 0) {
  take_fault_kinds(plan);
}

WatchedCondition WatchedSignals::watch(Condition condition, const SignalTable& table) {
  WatchedCondition watched{std::move(condition)};
  for (const std::string& name : watched.condition.signal_names()) {
    const auto place = static_cast<std::size_t>(
        std::ranges::find_if(watched_,
                             [&](const Watched& one) { return one.signal.name == name; }) -
        watched_.begin());
    if (place == watched_.size()) {
      const bool is_to_come = name.starts_with(kFaultSignals) && table.find(name) == nullptr;
      watched_.push_back({is_to_come ? fault_still_to_come(name)
                                     : watched.condition.signal_in(table, watched.places.size())});
    }
    watched.places.push_back(place);
    watched.mask |= bit_of_place(place);
    watched.depends_on_wall_clock |= watched_[place].signal.depends_on_wall_clock;
  }
  evaluate(watched);
  return watched;
}

void WatchedSignals::follow(const Plan& plan) {
  take_fault_kinds(plan);
  const SignalTable table(plan);
  for (Watched& watched : watched_) {
    if (const Signal* signal = table.find(watched.signal.name)) watched.signal = *signal;
  }
}

void WatchedSignals::take_fault_kinds(const Plan& plan) {
  for (std::size_t i = 0; i < plan.fault_kinds.size(); ++i) {
    const FaultKind& kind = plan.fault_kinds[i];
    if (kind.resets_target) resetting_faults_ |= bit_of_place(i);
    if (kind.may_lose_samples && !kind.only_delays) losing_faults_ |= bit_of_place(i);
  }
}

void WatchedSignals::add(const Record& record, const Turn& turn, Blame blame,
                         const Quantities& quantities) {
  if (record.answered || turn.is_missing)
    is_host_stalled_ = blame == Blame::kHost || (shares_host_ && record.stalls.stalled_us > 0);
  const Lack of_answer = follow_answers(record, turn);
  const Observation observation{record, quantities, kNotKnown, answered_s_};

  changed_ = 0;
  for (std::size_t place = 0; place < watched_.size(); ++place) {
    auto& [signal, last_value, last_lack] = watched_[place];
    Signal::Value value;
    if (signal.source == Signal::Source::kAnswer && !record.answered) {
      if (of_answer == Lack::kNone) continue;  // The last answer still holds.
    } else if (signal.needs == Signal::Needs::kCovarianceAndTruth) {
      nees_reader_.set_answer(record);
      value = nees_reader_.value_of(signal);
    } else {
      value = signal.read(observation);
    }
    Lack lack = Lack::kNone;
    if (!value) {
      lack = why_missing(signal, record, of_answer);
    } else if (!std::isfinite(*value)) {
      lack = signal.source == Signal::Source::kSample ? Lack::kNotDue : Lack::kWithheld;
    }
    if (lack == last_lack && value == last_value) continue;
    last_value = value.value_or(kNotKnown);
    last_lack = lack;
    changed_ |= bit_of_place(place);
  }
}

/// Gives why there is no answer that holds at this sample, if there is none.
Lack WatchedSignals::follow_answers(const Record& record, const Turn& turn) {
  ++samples_without_health_;
  if (record.answered) {
    answered_s_ = record.sample.time_s - record.timing.latency_s();
    samples_without_health_ = record.answer.health ? 0 : samples_without_health_;
    has_answer_ = true;
    is_restarting_ = false;
    silence_ = 0;
    answers_without_covariance_ =
        record.answer.covariance.empty() ? answers_without_covariance_ + turn.has_estimate : 0;
    return Lack::kNone;
  }
  is_restarting_ = is_restarting_ || (record.faults & resetting_faults_) != 0;
  if (is_restarting_) return Lack::kWithheld;
  // Its estimates trail the samples, and the run ends before it gets to this one.
  if (turn.is_starting && has_answer_) return Lack::kNotDue;
  silence_ += (record.faults & losing_faults_) == 0 && !is_host_stalled_;
  has_answer_ = has_answer_ && !turn.is_missing;
  if (has_answer_) return Lack::kNone;
  return silence_ > longest_silence_ ? Lack::kWithheld : Lack::kAnswer;
}

Lack WatchedSignals::why_missing(const Signal& signal, const Record& record, Lack of_answer) const {
  if (signal.source == Signal::Source::kAnswer && !record.answered) return of_answer;
  if (signal.name.starts_with("health.") && samples_without_health_ <= longest_wait_for_health_)
    return Lack::kNotDue;
  if (signal.needs == Signal::Needs::kNothing) return record.answered ? Lack::kWithheld : of_answer;
  if (signal.needs == Signal::Needs::kReading) return Lack::kNotDue;
  if (signal.needs == Signal::Needs::kTruth) return Lack::kTruth;
  if (record.answer.covariance.empty())
    return answers_without_covariance_ > kMostPeriodsLeftOut ? Lack::kWithheld : Lack::kNotDue;
  // The covariance is too small for this signal, or else it is singular or there is no truth.
  const bool has_whole_truth =
      std::ranges::none_of(record.truth, [](double x) { return std::isnan(x); });
  return signal.needs == Signal::Needs::kCovariance || has_whole_truth ? Lack::kWithheld
                                                                       : Lack::kTruth;
}

Signal::Value WatchedSignals::value_at(std::size_t place) const {
  return watched_[place].lack == Lack::kNone ? Signal::Value(watched_[place].value) : std::nullopt;
}

}  // namespace hil

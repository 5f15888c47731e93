#include "hil/run/run_signals.hpp"

#include "hil/scoring/silence_score.hpp"

namespace hil {

namespace {

/// In samples. In real time an adapter may hand answers over in batches.
double longest_silence(const Pacing& pacing) {
  return std::max(static_cast<double>(most_silent_samples(pacing)),
                  pacing.mode == Mode::kRealtime ? kShortestPauseS * pacing.rate_hz : 0);
}

}  // namespace

RunSignals::RunSignals(const Plan& plan)
    : reader_(plan), newest_(blank_record(plan, false)), longest_silence_(longest_silence(plan)) {
  newest_.compared.clear();
}

void RunSignals::observe(RecordRing& ring, std::uint64_t sent, std::uint64_t reset_at) {
  if (sent == 0) return;
  const std::uint64_t oldest = sent - std::min<std::uint64_t>(sent, ring.capacity() - 1);
  for (std::uint64_t end = sent; end > std::max(oldest, first_unseen_); --end) {
    if (!ring[end - 1].answered) continue;
    reader_.set_answer(ring[end - 1]);
    if (end - 1 != answered_ || heard_at_ == 0) heard_at_ = sent;
    // A later answer to the same sample may replace this one.
    first_unseen_ = answered_ = end - 1;
  }
  first_unseen_ = std::max(first_unseen_, ring.published());
  if (answered_ < reset_at || static_cast<double>(sent - heard_at_) > longest_silence_)
    reader_.forget_answer();

  const Record& record = ring[sent - 1];
  newest_.sample = record.sample;
  newest_.truth = record.truth;
  newest_.active = record.active;
  newest_.answered = record.answered;
  reader_.set_sample(newest_);
}

void RunSignals::observe_compared(RecordRing& ring) {
  if (ring.published() > 0) newest_.compared = ring[ring.published() - 1].compared;
}

BoundCondition::BoundCondition(Condition condition, const SignalTable& table)
    : condition_(std::move(condition)) {
  for (std::size_t i = 0; i < condition_.signal_names().size(); ++i)
    signals_.push_back(condition_.signal_in(table, i));
}

std::optional<bool> BoundCondition::holds(RunSignals& run) {
  double* values = condition_.values();
  for (const Signal& signal : signals_) {
    const Signal::Value value = run.value_of(signal);
    if (!value || !std::isfinite(*value)) return std::nullopt;
    *values++ = *value;
  }
  condition_.evaluate();
  return condition_.result().holds;
}

}  // namespace hil

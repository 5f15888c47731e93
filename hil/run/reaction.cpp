#include "hil/run/reaction.hpp"

#include <fmt/format.h>

#include "hil/error.hpp"

namespace hil {
namespace {

constexpr std::size_t kMostEpisodesKept = 10'000;

std::string key_of_when(std::size_t fault) {
  return fmt::format("faults.{}.when", fault);
}

}  // namespace

Reaction::Reaction(const sim::ScheduledFault& fault, std::size_t index, const Plan& plan)
    : index_(index),
      period_s_(1 / plan.rate_hz),
      condition_(Condition(key_of_when(index), fault.condition), SignalTable(plan)),
      signals_(plan) {
  for (const Signal& signal : condition_.signals()) {
    if (signal.source != Signal::Source::kCompared) continue;
    throw InputError(fmt::format(
        "{}: a fault cannot wait for {}, as the compared estimators run behind the samples",
        key_of_when(index), signal.name));
  }
  episodes_.reserve(kMostEpisodesKept);
}

std::unique_ptr<Reaction> Reaction::of(const sim::ScheduledFault& fault, std::size_t index,
                                       const Plan& plan) {
  if (fault.condition.empty() || fault.episodes) return nullptr;
  return std::make_unique<Reaction>(fault, index, plan);
}

void Reaction::before_sample(RecordRing& ring, std::uint64_t sent, std::uint64_t reset_at,
                             sim::Simulator& simulator) {
  signals_.observe(ring, sent, reset_at);
  if (const std::optional<bool> holds = condition_.holds(signals_))
    simulator.set_condition(index_, *holds);
}

void Reaction::after_sample(const sim::SampleFacts& facts) {
  const bool is_active = ((facts.active >> index_) & 1U) != 0;
  const bool was_active = std::exchange(was_active_, is_active);
  has_overflowed_ =
      has_overflowed_ || (is_active && !was_active && episodes_.size() == kMostEpisodesKept);
  if (has_overflowed_) return;
  if (is_active && !was_active) episodes_.push_back({facts.time_s, 0});
  // One that lasts to the end of the run gets an end just after it.
  if (is_active || was_active) episodes_.back().end_s = facts.time_s + (is_active ? period_s_ : 0);
}

std::optional<std::vector<sim::Episode>> Reaction::episodes() const {
  return has_overflowed_ ? std::nullopt : std::optional(episodes_);
}

}  // namespace hil

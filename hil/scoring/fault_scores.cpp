#include "hil/scoring/fault_scores.hpp"

#include <utility>

#include "hil/scoring/detection_score.hpp"
#include "hil/scoring/recovery_scores.hpp"

namespace hil {

struct FaultScores::Scores {
  struct Fault {
    std::string name;
    std::optional<FaultKind> kind;
    HealthFlags::Set own_flags;  // A fault with no sensor may show in any.
    DetectionScore detection{own_flags};
    std::uint64_t affected = 0;
    std::uint64_t answered = 0;
    std::uint64_t episodes = 0;
    double touched_s = 0;
    bool is_flagged_long_after = false;  // In a recovery that has not ended.

    bool is_of_a_sensor() const { return kind && kind->sensor; }
  };

  void add(const Record& record, const Quantities& quantities, bool has_estimate) {
    const double time_s = record.sample.time_s;
    under_way = 0;  // The answer that completes a recovery is still a part of it.
    for (std::size_t i = 0; i < faults.size(); ++i)
      under_way |= std::uint64_t{recovery.phase_of(i) == FaultPhase::kRecovering} << i;
    recovery.add(record, quantities, has_estimate);

    flags.note_readings(record.sample.present);
    HealthFlags::Set explained = 0;
    bool is_excused = false;
    for (std::size_t i = 0; i < faults.size(); ++i) {
      const bool is_touched = ((record.faults >> i) & 1U) != 0;
      follow(i, record, is_touched);
      is_excused |= is_touched && faults[i].kind && faults[i].kind->may_lose_samples;
      under_way |= std::uint64_t{recovery.phase_of(i) != FaultPhase::kQuiet} << i;
      if (explains_its_flags(i, time_s, ((under_way >> i) & 1U) != 0))
        explained |= faults[i].own_flags;
    }
    lost += is_excused && !record.answered;
    if (!has_estimate) return;

    flags.add(time_s, record.answer.health, explained, under_way != 0);
    for (std::size_t i = 0; i < faults.size(); ++i) {
      if (((under_way >> i) & 1U) != 0) take_flags(faults[i], recovery.phase_of(i), record);
    }
  }

  void take_flags(Fault& fault, FaultPhase phase, const Record& record) const {
    const double time_s = record.sample.time_s;
    fault.detection.add(time_s, record.answer.health.value_or(0), flags,
                        phase == FaultPhase::kTouched);
    fault.is_flagged_long_after |= (flags.up() & fault.own_flags) != 0 &&
                                   time_s > fault.touched_s + std::max(hold_s, kLongestAftermathS);
    fault.is_flagged_long_after &= phase == FaultPhase::kRecovering;
  }

  void follow(std::size_t i, const Record& record, bool is_touched) {
    Fault& fault = faults[i];
    const double time_s = record.sample.time_s;
    if (std::exchange(fault.episodes, recovery.episodes_of(i)) != recovery.episodes_of(i))
      fault.detection.begin_episode(time_s, flags);
    if (recovery.phase_of(i) == FaultPhase::kTouched)
      fault.detection.note_sample(time_s, is_touched);
    if (!is_touched) return;
    ++fault.affected;
    fault.answered += record.answered;
    fault.touched_s = time_s;
    if (fault.is_of_a_sensor()) flags.note_readings(fault.own_flags);
  }

  /// A lossy link may be active for the whole run, but explains flags only soon after a loss.
  bool explains_its_flags(std::size_t i, double time_s, bool is_under_way) const {
    if (!is_under_way) return recovery.has_relapsed(i);
    return faults[i].is_of_a_sensor() || recovery.phase_of(i) != FaultPhase::kTouched ||
           time_s <= faults[i].touched_s + hold_s;
  }

  double hold_s;
  std::vector<links::SensorChannel> sensors;
  RecoveryScores recovery;
  HealthFlags flags;
  std::vector<Fault> faults{};
  std::uint64_t lost = 0;
  std::uint64_t under_way = 0;
};

FaultScores::FaultScores(const Plan& plan, const Quantities& quantities)
    : scores_(new Scores{plan.flag_hold_s,
                         plan.sensors,
                         {plan.recovery_bands, quantities, longest_gap_of_truth(plan)},
                         {plan.flag_hold_s, plan.sensors.empty() ? 32 : plan.sensors.size()}}) {
  for (std::size_t i = 0; i < plan.faults.size(); ++i)
    add_fault(plan.faults[i], FaultPlan(plan).kind_of(i));
}

FaultScores::FaultScores(const FaultPlan& plan, const Quantities& quantities)
    : FaultScores(
          [&] {
            Plan whole;
            whole.faults = plan.names;
            whole.fault_kinds = plan.kinds;
            whole.recovery_bands = plan.recovery_bands;
            return whole;
          }(),
          quantities) {}

FaultScores::FaultScores(const FaultScores& other)
    : scores_(std::make_unique<Scores>(*other.scores_)) {}

FaultScores& FaultScores::operator=(const FaultScores& other) {
  if (this != &other) *scores_ = *other.scores_;
  return *this;
}

FaultScores::~FaultScores() = default;

void FaultScores::add_fault(const std::string& name, const std::optional<FaultKind>& kind) {
  scores_->faults.push_back({name, kind, kind && kind->sensor ? 1U << *kind->sensor : ~0U});
  scores_->recovery.add_fault();
}

void FaultScores::add(const Record& record, const Quantities& quantities, bool has_estimate) {
  scores_->add(record, quantities, has_estimate);
}

std::uint64_t FaultScores::under_way() const {
  return scores_->under_way;
}

std::uint64_t FaultScores::lost() const {
  return scores_->lost;
}

void FaultScores::report(Metrics& metrics) const {
  const Scores& all = *scores_;
  for (std::size_t i = 0; i < all.faults.size(); ++i) {
    const Scores::Fault& fault = all.faults[i];
    const std::string prefix = "faults." + fault.name + '.';
    metrics.add(prefix + "samples_affected", fault.affected);
    metrics.add(prefix + "samples_answered", fault.answered);
    if (!fault.kind || fault.episodes == 0) continue;
    metrics.add(prefix + "episodes", fault.episodes);
    all.recovery.report(i, prefix, metrics);
    if (fault.is_flagged_long_after) {
      metrics.add({prefix + "false_alarms",
                   {"false_alarms."},
                   "a flag was up long after the fault, from which the estimate never recovered"});
    }
    fault.detection.report(prefix, all.flags, all.recovery.phase_of(i) == FaultPhase::kTouched,
                           metrics);
  }
  all.flags.report(metrics);
  for (std::size_t i = 0; all.flags.has_come() && i < all.sensors.size(); ++i)
    metrics.add("health." + all.sensors[i].name + ".false_alarms", all.flags.false_alarms_of(i));
}

}  // namespace hil

#pragma once

#include "plant_sim/simulator.hpp"

namespace hil::sim {

/// A fault with all that it needs for one run. Making it allocates, and nothing after that does.
class ArmedFault {
 public:
  ArmedFault(const ScheduledFault& schedule, const World& world, std::uint64_t seed);

  /// Moves on to a sample, and gives whether the fault is active in it.
  bool update(double time_s, std::span<const double> truth);

  /// Watches or changes the reading, and gives whether it touched it.
  bool act_on(Reading& reading);

  /// One that needs the past starts later still, once it has watched for long enough.
  void start_no_sooner_than_next(double period_s);
  void end_at_next() { is_ending_ = true; }
  void set_condition(bool holds) { condition_ = holds ? 1 : 0; }

  const ScheduledFault& schedule() const { return schedule_; }
  bool is_active() const { return is_active_; }

  /// For a fault that has changed_plants.
  const Plant& nominal_plant() const { return *plants_.back(); }
  const Plant& changed_plant(std::size_t earlier_changes) const {
    return *plants_.at(earlier_changes);
  }

  // Released name.
  const Plant& sound_plant() const { return nominal_plant(); }

 private:
  bool is_triggered(double time_s, std::span<const double> truth);

  ScheduledFault schedule_;
  TriggerClock clock_;
  std::unique_ptr<SensorFault> fault_;
  std::vector<std::unique_ptr<Plant>> plants_;
  std::optional<double> lead_s_;  // From the next sample to the soonest start.
  double condition_ = 0;
  std::size_t next_episode_ = 0;
  bool is_ending_ = false;
  bool is_active_ = false;
};

}  // namespace hil::sim

#include "plant_sim/faults/armed_fault.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hil::sim {
namespace {

/// The clock takes a condition that is set from outside for a truth of one value, 0 or 1.
Trigger trigger_of(const ScheduledFault& schedule) {
  Trigger trigger = schedule.trigger;
  if (!schedule.condition.empty()) trigger.when = {.state = 0, .above = 0};
  return trigger;
}

}  // namespace

ArmedFault::ArmedFault(const ScheduledFault& schedule, const World& world, std::uint64_t seed)
    : schedule_(schedule),
      clock_(trigger_of(schedule), RandomStream(seed, "trigger/" + schedule.name)) {
  if (schedule.make) fault_ = schedule.make(RandomStream(seed, "fault/" + schedule.name));
  for (const PlantFactory& make : schedule.changed_plants) plants_.push_back(make(seed));
  if (!plants_.empty()) plants_.push_back(world.make_plant(seed));
}

bool ArmedFault::update(double time_s, std::span<const double> truth) {
  if (lead_s_)
    schedule_.start_s = std::max(schedule_.start_s, time_s + *std::exchange(lead_s_, {}));
  if (std::exchange(is_ending_, false)) schedule_.end_s = std::min(schedule_.end_s, time_s);
  const bool was_active = is_active_;
  is_active_ =
      time_s >= schedule_.start_s && time_s < schedule_.end_s && is_triggered(time_s, truth);
  if (is_active_ && !was_active && fault_) fault_->begin(time_s);
  return is_active_;
}

bool ArmedFault::is_triggered(double time_s, std::span<const double> truth) {
  if (!schedule_.episodes) {
    return clock_.is_active(
        time_s - schedule_.start_s,
        schedule_.condition.empty() ? truth : std::span<const double>(&condition_, 1));
  }
  const std::vector<Episode>& episodes = *schedule_.episodes;
  while (next_episode_ < episodes.size() && episodes[next_episode_].end_s <= time_s)
    ++next_episode_;
  return next_episode_ < episodes.size() && episodes[next_episode_].start_s <= time_s;
}

bool ArmedFault::act_on(Reading& reading) {
  Reading seen = reading;
  if (schedule_.axis) seen.values = reading.values.subspan(*schedule_.axis, schedule_.axes);
  if (!is_active_) {
    fault_->watch(seen);
    return false;
  }
  const bool has_touched = fault_->apply(seen);
  if (!schedule_.axis) {
    reading.present = seen.present;
  } else if (!seen.present) {
    std::ranges::fill(seen.values, NAN);  // The other axes are still sent.
  }
  return has_touched && (!schedule_.axis || reading.present);
}

void ArmedFault::start_no_sooner_than_next(double period_s) {
  const double memory_s = fault_ ? fault_->memory_s() : 0;
  lead_s_ = memory_s > 0 ? memory_s + 2 * period_s : 0;
}

}  // namespace hil::sim

#include "hil/scoring/health_flags.hpp"

#include <bit>

namespace hil {
namespace {

/// A gate rejects one or two sound readings in a row now and then.
constexpr std::uint64_t kReadingsBeyondChance = 3;

}  // namespace

HealthFlags::HealthFlags(double hold_s, std::size_t sensors)
    : hold_s_(hold_s), sensors_(static_cast<Set>((std::uint64_t{1} << sensors) - 1)) {}

void HealthFlags::add(double time_s, std::optional<Set> health, Set explained,
                      bool is_in_an_episode) {
  // Firmware may send its flags with only some answers, or only while one is up.
  constexpr double kLongestWithoutFlagsS = 0.5;
  ++answers_;
  open_answers_ += (sensors_ & ~explained) != 0;
  if (health) given_s_ = time_s;
  if (!given_s_) return;

  // A target may flag a slow sensor only when it reads. In between, the flag stands as it was.
  const Set before = up_;
  if (health || time_s > *given_s_ + kLongestWithoutFlagsS)
    up_ = health.value_or(0) | (up_ & ~read_);
  false_ &= up_;
  was_down_ |= ~up_;
  for (Set rest = up_; rest != 0; rest &= rest - 1) {
    const auto sensor = static_cast<std::size_t>(std::countr_zero(rest));
    follow(sensor, time_s, ((before >> sensor) & 1U) == 0, ((explained >> sensor) & 1U) != 0);
  }
  false_answers_ += (false_ & ~explained) != 0;
  if (!is_in_an_episode)
    outside_faults_ += static_cast<std::uint64_t>(std::popcount(up_ & ~before));
  if (health || up_ == 0) read_ = 0;
}

void HealthFlags::follow(std::size_t sensor, double time_s, bool has_risen, bool is_explained) {
  Flag& flag = flags_[sensor];
  const Set bit = Set{1} << sensor;
  const bool was_read = (read_ & bit) != 0;
  flag.readings_up = has_risen ? 1 : flag.readings_up + was_read;
  if (is_explained) {
    flag.explained_s = time_s;
    flag.readings_unexplained = 0;
    return;
  }
  flag.readings_unexplained += was_read;
  const bool is_overdue =
      time_s > flag.explained_s + hold_s_ && flag.readings_unexplained >= kReadingsBeyondChance;
  if ((false_ & bit) == 0 && (has_risen || is_overdue)) {
    false_ |= bit;
    ++flag.false_alarms;
  }
  flag.false_answers += (false_ & bit) != 0;
}

HealthFlags::Set HealthFlags::standing() const {
  Set standing = 0;
  for (std::size_t i = 0; i < flags_.size(); ++i)
    standing |= Set{flags_[i].readings_up >= kReadingsBeyondChance} << i;
  return (standing | ~was_down_) & up_;
}

HealthFlags::Set HealthFlags::erratic() const {
  Set erratic = 0;
  for (std::size_t i = 0; i < flags_.size(); ++i)
    erratic |= Set{flags_[i].false_alarms >= 10 && 5 * flags_[i].false_answers > open_answers_}
               << i;
  return erratic;
}

void HealthFlags::report(Metrics& metrics) const {
  if (!has_come()) return;
  std::uint64_t count = 0;
  for (const Flag& flag : flags_) count += flag.false_alarms;
  metrics.add("false_alarms.count", count);
  metrics.add("false_alarms.samples", false_answers_);
  metrics.add("false_alarms.outside_faults", outside_faults_);
  metrics.add({.name = "false_alarms",
               .prefixes = {"false_alarms."},
               .cause = "a fault could explain every flag",
               .covered = open_answers_,
               .due = answers_,
               .least_share = 0.05,
               .is_routine = open_answers_ > 0});
}

}  // namespace hil

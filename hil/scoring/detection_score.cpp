#include "hil/scoring/detection_score.hpp"

#include <algorithm>
#include <utility>

namespace hil {

void DetectionScore::Tally::add(const Episode& episode) {
  ++episodes;
  longest_s = std::max(longest_s, episode.length_s);
  if (episode.detection_s) {
    slowest_s = std::max(slowest_s.value_or(0), *episode.detection_s);
  } else {
    ++(episode.is_masked ? masked : undetected);
  }
  std::optional<double> share;
  if (episode.answers > 0) {
    share = static_cast<double>(episode.flagged) / static_cast<double>(episode.answers);
    least_held = std::min(least_held.value_or(1), *share);
  }
  if (held.size() < kMostListed) held.push_back(share);
}

void DetectionScore::begin_episode(double time_s, const HealthFlags& flags) {
  if (episode_) earlier_.add(*episode_);
  const HealthFlags::Set were_up = flags.standing() & own_;
  episode_ = {
      .began_s = time_s, .were_up = were_up, .is_masked = (were_up & ~flags.false_alarms()) != 0};
}

void DetectionScore::note_sample(double time_s, bool is_touched) {
  episode_->length_s = time_s - episode_->began_s;
  episode_->awaits_answer |= is_touched;
}

void DetectionScore::add(double time_s, HealthFlags::Set given, const HealthFlags& flags,
                         bool is_active) {
  Episode& episode = *episode_;
  episode.were_up &= flags.up();
  if (is_active && episode.were_up == 0) episode.is_masked = false;
  const bool is_too_late = time_s > episode.began_s + episode.length_s + kLongestAftermathS;
  if (!episode.detection_s && !is_too_late && (given & own_ & ~episode.were_up) != 0)
    episode.detection_s = time_s - episode.began_s;
  // An episode may fall between two answers, and then the next one stands for it.
  if (!std::exchange(episode.awaits_answer, false) || (!is_active && episode.answers > 0)) return;
  ++episode.answers;
  episode.flagged += (flags.up() & own_ & ~(episode.were_up & flags.false_alarms())) != 0;
}

void DetectionScore::report(const std::string& prefix, const HealthFlags& flags,
                            bool is_still_active, Metrics& metrics) const {
  if (!episode_ || !flags.has_come()) return;
  // The run may end before the firmware has had a fair time for the last episode.
  Tally all = earlier_;
  const bool is_cut_off = is_still_active && episode_->length_s < all.longest_s;
  const bool had_time =
      episode_->length_s >= std::max(2 * all.slowest_s.value_or(0), all.longest_s / 2);
  if (!is_cut_off || had_time) {
    all.add(*episode_);
  } else if (all.slowest_s && !episode_->is_masked) {
    all.slowest_s = std::max(*all.slowest_s, episode_->detection_s.value_or(episode_->length_s));
  }

  if (all.slowest_s)
    metrics.add(prefix + "detection_s", all.undetected > 0 ? HUGE_VAL : *all.slowest_s);
  metrics.add(prefix + "undetected_episodes", all.undetected);
  if (all.least_held) metrics.add(prefix + "held_share", *all.least_held);
  for (std::size_t i = 0; i < all.held.size(); ++i) {
    if (all.held[i]) metrics.add(prefix + "held_shares." + std::to_string(i + 1), *all.held[i]);
  }
  const bool is_erratic = (flags.erratic() & own_) != 0;
  metrics.add(
      {.name = prefix + "detection_s",
       .prefixes = {prefix + "detection_s", prefix + "undetected_episodes", prefix + "held_share"},
       .cause = is_erratic ? "the flag also rises again and again with no fault"
                           : "the flag was still up from an earlier fault or episode",
       .unit = "episodes",
       .covered = is_erratic ? 0 : all.episodes - all.masked,
       .due = all.episodes,
       .is_withheld = is_erratic});
}

}  // namespace hil

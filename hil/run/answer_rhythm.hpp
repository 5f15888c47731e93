#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>

namespace hil {

/// Learns when firmware answers, in samples, so that lockstep waits only where an answer may come.
/// It starts from the declared period.
class AnswerRhythm {
 public:
  enum class Chance { kNone, kMaybe, kSurely, kOverdue };

  /// The bench never runs further than `longest_lead` ahead of an answer that is not yet overdue.
  AnswerRhythm(std::uint64_t period, std::uint64_t longest_lead)
      : longest_lead_(longest_lead),
        shortest_gap_(std::max<std::uint64_t>(period - 1, 1)),
        longest_gap_(period) {}

  /// An answer has named the newest sample so far, when `sent` samples had gone out.
  void add(std::uint64_t index, std::uint64_t sent) {
    const std::uint64_t gap = index + 1 - heard_;
    if (lag_) {
      shortest_gap_ = has_gap_ ? std::min(shortest_gap_, gap) : gap;
      // One silence must not pass for the firmware's period, so that grows by steps.
      longest_gap_ = has_gap_ ? std::clamp(gap, longest_gap_, 2 * longest_gap_) : gap;
      has_gap_ = true;
    }
    const std::uint64_t lag = std::min(lag_.value_or(2 * longest_gap_), sent - 1 - index);
    answers_at_this_lag_ = lag == lag_ ? answers_at_this_lag_ + 1 : 1;
    lag_ = lag;
    heard_ = index + 1;
  }

  /// The samples by which the firmware trails in an answer that is not yet added. Up to its lead,
  /// the bench ran ahead of its own accord.
  std::uint64_t lag_of(std::uint64_t index, std::uint64_t sent) const {
    const std::uint64_t lag = sent - 1 - index;
    return chance(sent) == Chance::kOverdue ? lag : std::min(lag, lag_.value_or(0));
  }

  /// A lag may be no more than a slow start, which only a wait for an earlier answer can show.
  bool doubts_lag() const { return lag_ > 0 && std::has_single_bit(answers_at_this_lag_); }

  /// No sample from this one on has been answered.
  std::uint64_t heard() const { return heard_; }

  /// Whether any of the samples since the last answer may still get one.
  bool may_be_owed(std::uint64_t sent) const { return sent - heard_ >= shortest_gap_; }

  /// That an answer follows the last of `sent` samples.
  Chance chance(std::uint64_t sent) const {
    const std::uint64_t ahead = sent - heard_;
    const std::uint64_t lead = std::min(longest_gap_ + lag_.value_or(0), longest_lead_);
    if (ahead >= lead) return ahead == lead ? Chance::kSurely : Chance::kOverdue;
    return !lag_ || may_be_owed(sent) ? Chance::kMaybe : Chance::kNone;
  }

 private:
  std::uint64_t longest_lead_;
  std::uint64_t shortest_gap_;
  std::uint64_t longest_gap_;
  bool has_gap_ = false;
  // The fewest samples between one that is named and its answer.
  std::optional<std::uint64_t> lag_;
  std::uint64_t answers_at_this_lag_ = 0;
  std::uint64_t heard_ = 0;
};

}  // namespace hil

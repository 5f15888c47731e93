#pragma once

#include <array>

#include "hil/record.hpp"

namespace hil {

/// What one sample means for a target that need not answer them all.
struct Turn {
  bool has_estimate = false;  ///< It was answered, and not just with the last estimate again.
  bool is_missing = false;    ///< An answer is overdue as of this sample.
  bool is_starting = false;   ///< None is due yet.

  /// The estimate is an old one, of firmware that steps too seldom. It is scored all the same.
  bool is_stale = false;

  /// The target's estimates trail the samples, and the run ended before it could get to this one.
  bool is_beyond_reach = false;

  /// The faults that touched the samples of this answer period, and those that were active.
  std::uint64_t touched = 0;
  std::uint64_t active = 0;

  bool is_due() const { return has_estimate || is_missing; }
};

/// Tells when answers were due, whatever the target's phase: each is owed one answer period after
/// the last, and is missing half a period later. Answers that are each a little late add up to a
/// missing one too. It must see every record, in order.
class AnswerSchedule {
 public:
  explicit AnswerSchedule(const Pacing& pacing)
      : pacing_(pacing), period_(pacing.samples_per_answer()), start_up_s_(pacing.start_up_s) {}

  Turn next(const Record& record);

 private:
  bool is_overdue(std::uint64_t samples, std::uint64_t periods) const {
    return 2 * samples > (2 * periods + 1) * period_;
  }

  void take_answer(const Record& record, Turn& turn);
  void keep_rate(const Record& record, Turn& turn);
  double longest_period() const;  ///< In samples.
  bool steps_too_seldom() const;
  bool is_beyond_reach(const Record& record) const;

  Pacing pacing_;
  std::uint64_t period_;
  double start_up_s_;             // Zero from the first answer on.
  std::uint64_t unanswered_ = 0;  // These two are since the last answer.
  std::uint64_t missing_ = 0;
  std::uint64_t since_estimate_ = 0;
  double owed_ = 0;  // Answers, by the declared rate.

  std::vector<double> last_outputs_;
  std::uint64_t since_change_ = 0;
  std::array<std::uint64_t, 4> change_gaps_{};  // The last few, in samples.
  std::array<double, 8> lags_{};                // Of the last few answers, in samples.
  std::uint64_t changes_ = 0;
  std::uint64_t answers_ = 0;

  std::uint64_t touched_ = 0;  // These two are since the last answer that was due.
  std::uint64_t active_ = 0;
};

}  // namespace hil

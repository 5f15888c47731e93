#pragma once

#include <cmath>
#include <cstdint>
#include <deque>
#include <optional>

// The timing of requirements. These know nothing of signals. Each must see, in order, every
// sample for which needs_next() is true.
namespace hil {

/// What is known of a requirement's `require` at one sample.
struct Moment {
  enum class Kind : std::uint8_t {
    kHolds,
    kBroken,
    kSkipped,  ///< There is nothing to judge, for so short a time that it hides little.
    kUnknown,  ///< It cannot be judged, and that may hide a violation.
  };

  double time_s = 0;
  bool is_triggered = false;  ///< Whether its `while` or `when` is true.
  Kind kind = Kind::kSkipped;
  double distance = 0;  ///< As Condition::Result has it.
};

struct MonitorResult {
  std::uint64_t episodes = 0;    ///< Those that were judged,
  std::uint64_t violations = 0;  ///< and those of them that failed.
  std::uint64_t cut_short = 0;   ///< They ended, or the run did, before they could be judged.
  std::optional<double> first_violation_s{};

  std::optional<double> margin{};  ///< There is none without an episode.
  bool is_margin_in_seconds = false;
  double worst_s = 0;  ///< The moment that gives the margin.

  std::uint64_t judged = 0;   ///< Samples or, for a `when`, episodes.
  std::uint64_t unknown = 0;  ///< Those that were due, and could not be judged.
};

/// The least of some values, and when it came.
struct Least {
  double value = HUGE_VAL;
  double time_s = 0;

  void add(double other, double at_s) {
    if (other < value) *this = {other, at_s};
  }
};

/// Times that differ by less than this are the same. Rounding must not move an edge by a sample.
inline constexpr double kSameTimeS = 1e-8;

/// `require` must hold in each span in which the trigger is true, from `within_s` after its start.
class SpanMonitor {
 public:
  SpanMonitor(double within_s, double period_s) : within_s_(within_s), period_s_(period_s) {}

  void add(const Moment& moment);
  MonitorResult result() const;
  bool has_failed() const { return result_.violations > 0; }
  bool needs_next(bool is_triggered) const { return is_triggered || is_in_span_; }

  /// These are about the last sample.
  bool is_due() const { return is_due_; }
  bool is_violated() const { return broken_since_s_.has_value(); }

 private:
  void open_span(double time_s);
  void add_violation(const Moment& moment);

  double within_s_;
  double period_s_;
  MonitorResult result_;
  std::uint64_t spans_ = 0;
  std::uint64_t due_spans_ = 0;  // Those that lasted past within_s.

  bool is_in_span_ = false;
  bool is_due_ = false;
  bool is_span_judged_ = false;
  bool is_span_violated_ = false;
  double due_s_ = 0;
  std::optional<double> held_since_s_;
  std::optional<double> broken_since_s_;

  Least distance_;  // Of the samples that hold.
  Least excess_;    // The distance of those that do not, where they have one.
  Least slack_s_;   // What was left of within_s, or minus the length of a violation.
};

/// Each time that the trigger becomes true, `require` must start to hold within `within_s`, and
/// then hold for `for_s`.
class ResponseMonitor {
 public:
  ResponseMonitor(double within_s, double for_s, double period_s)
      : within_s_(within_s), for_s_(for_s), period_s_(period_s) {}

  void add(const Moment& moment);
  MonitorResult result() const;
  bool has_failed() const { return result_.violations > 0; }
  bool needs_next(bool is_triggered) const { return is_triggered != was_triggered_ || is_open(); }

  /// These are about the last sample.
  bool is_due() const { return is_due_; }
  bool is_violated() const { return missed_deadline_s_ && !held_since_s_; }

 private:
  bool is_open() const { return !triggers_s_.empty() || missed_deadline_s_; }
  void follow_hold(const Moment& moment);
  bool decide(double trigger_s, const Moment& moment);

  double within_s_;
  double for_s_;
  double period_s_;
  MonitorResult result_;

  bool was_triggered_ = false;
  bool is_due_ = false;
  std::deque<double> triggers_s_;  // Of the episodes that are still open.
  std::optional<double> held_since_s_;
  std::optional<double> unbroken_since_s_;  // Since then it may have held, for all that is known.
  double last_unknown_s_ = -HUGE_VAL;
  double last_s_ = 0;
  std::optional<double> missed_deadline_s_;  // The oldest, until `require` holds at last.
  Least slack_s_;
};

}  // namespace hil

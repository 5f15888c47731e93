#pragma once

#include "hil/scoring/answer_schedule.hpp"
#include "hil/scoring/blame.hpp"
#include "hil/scoring/condition.hpp"
#include "hil/scoring/signal_reader.hpp"

namespace hil {

/// Why a signal has no value at a sample. Of several causes, the last in this order counts.
enum class Lack : std::uint8_t {
  kNone,
  kTruth,     ///< The log has none here.
  kNotDue,    ///< Sound firmware has nothing to give here, such as a NIS with no reading.
  kAnswer,    ///< It is missing, but the firmware is not yet to blame.
  kWithheld,  ///< The firmware is silent, leaves the value out, or gives one that is not finite.
};

/// A condition, with the places of its signals among those that are watched.
struct WatchedCondition {
  Condition condition;
  std::vector<std::size_t> places{};
  std::uint64_t mask = 0;  ///< Those places as bits, modulo 64.
  bool depends_on_wall_clock = false;

  Lack lack = Lack::kNone;  ///< At the last sample. The condition has a result only without one.
};

/// The signals that some conditions use. It must see every record, in order.
class WatchedSignals {
 public:
  explicit WatchedSignals(const Plan& plan);

  /// Throws InputError for a signal that the run does not have, other than a fault's.
  WatchedCondition watch(Condition condition, const SignalTable& table);
  /// The plan has just gained a fault.
  void follow(const Plan& plan);

  void add(const Record& record, const Turn& turn, Blame blame, const Quantities& quantities);

  /// Brings the condition up to the last record. Most signals are flags that seldom change.
  void update(WatchedCondition& watched) const {
    if ((changed_ & watched.mask) != 0) evaluate(watched);
  }

  /// For one that was not updated at the record before.
  void evaluate(WatchedCondition& watched) const {
    Lack lack = Lack::kNone;
    double* values = watched.condition.values();
    for (const std::size_t place : watched.places) {
      *values++ = watched_[place].value;
      lack = std::max(lack, watched_[place].lack);
    }
    watched.lack = lack;
    if (lack == Lack::kNone) watched.condition.evaluate();
  }

  Signal::Value value_at(std::size_t place) const;
  /// Whether a stall of the host held up the last answer that was due.
  bool is_host_stalled() const { return is_host_stalled_; }

 private:
  struct Watched {
    Signal signal;
    double value = kNotKnown;
    Lack lack = Lack::kAnswer;
  };

  void take_fault_kinds(const Plan& plan);
  Lack follow_answers(const Record& record, const Turn& turn);
  Lack why_missing(const Signal& signal, const Record& record, Lack of_answer) const;

  std::vector<Watched> watched_;
  std::uint64_t changed_ = 0;
  SignalReader nees_reader_;  // The scorer has a NEES only in the scored time.

  bool shares_host_;
  std::uint64_t longest_silence_;  // These two are in samples.
  std::uint64_t longest_wait_for_health_;
  std::uint64_t losing_faults_ = 0;  // These two are sets of faults.
  std::uint64_t resetting_faults_ = 0;

  double answered_s_ = kNotKnown;
  bool has_answer_ = false;
  bool is_restarting_ = false;
  bool is_host_stalled_ = false;
  std::uint64_t silence_ = 0;  // Samples since the last answer, other than those that are excused.
  std::uint64_t samples_without_health_ = 0;
  std::uint64_t answers_without_covariance_ = 0;
};

}  // namespace hil

#pragma once

#include "hil/plan/parts.hpp"
#include "hil/record.hpp"
#include "hil/scoring/metrics.hpp"
#include "hil/scoring/quantities.hpp"

namespace hil {

/// Finds firmware that has stopped estimating, but goes on answering with its last estimate.
///
/// Healthy firmware repeats itself too: when it prints few digits, has nothing new to read, or
/// coasts through a sensor's fault. So repeats are a freeze only where most answers so far were
/// new, every sensor goes on changing, none is faulty or flagged, and the truth moves away by far
/// more than the usual error.
class FreezeScore {
 public:
  FreezeScore(const PlanParts& plan, const Quantities& quantities);

  void add_fault(const std::optional<FaultKind>& kind);

  /// The quantities are those of the record's estimate, if it has one.
  void add(const Record& record, bool has_estimate, const Quantities& quantities);
  void report(Metrics& metrics) const;

 private:
  /// Which sensors have given two different readings.
  class ChangeWatch {
   public:
    explicit ChangeWatch(const RecordLayout& layout);

    void add(const links::Sample& sample);
    void reset();
    std::uint32_t changed() const { return changed_; }

   private:
    std::vector<std::uint32_t> sensor_bits_;  // By reading.
    std::vector<double> first_;
    std::uint32_t changed_ = 0;
  };

  bool is_repeat(const links::Answer& answer) const;
  void note_new_answer(const Record& record, const Quantities& quantities);
  bool has_truth_moved(const Quantities& quantities) const;

  double rate_hz_;
  std::size_t faults_ = 0;
  std::uint64_t sensor_faults_ = 0;
  ChangeWatch ever_;
  ChangeWatch during_repeats_;

  // These are as of the last answer that was new.
  std::vector<double> outputs_;
  double variance_ = 0;
  std::vector<double> truths_;
  std::vector<double> usual_squares_;  // By channel.
  std::uint64_t index_ = 0;
  std::uint64_t new_answers_ = 0;
  std::uint64_t earlier_repeats_ = 0;

  std::uint64_t repeats_ = 0;
  bool is_frozen_ = false;
  double longest_s_ = 0;
};

}  // namespace hil

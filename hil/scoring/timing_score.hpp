#pragma once

#include <array>

#include "hil/scoring/blame.hpp"
#include "hil/scoring/count_tally.hpp"
#include "hil/scoring/histogram.hpp"

namespace hil {

class TimingScore {
 public:
  explicit TimingScore(const Pacing& pacing)
      : deadline_us_(pacing.deadline_us),
        instructions_per_us_(pacing.instructions_per_us),
        shares_host_(pacing.shares_host),
        blame_(pacing.mode, pacing.deadline_us, pacing.shares_host) {}

  Blame add(const Record& record);

  /// For a sample that has no answer, and is owed none.
  void add_undue(const Record& record) { lateness_.add(record.timing.lateness_us); }

  void report(Metrics& metrics) const;

 private:
  /// How many times were measured, and how many of those no stall of the host has spoiled.
  struct Kept {
    std::uint64_t all = 0;
    std::uint64_t kept = 0;

    void count(bool is_kept) {
      ++all;
      kept += is_kept;
    }
  };

  double deadline_us_;
  double instructions_per_us_;
  bool shares_host_;
  BlameFinder blame_;
  std::uint64_t in_doubt_ = 0;
  Kept round_trips_;
  Kept steps_;
  Histogram round_trip_;
  Histogram lateness_;
  Histogram step_;
  CountTally instructions_;
  std::array<std::uint64_t, 4> blamed_{};
};

}  // namespace hil

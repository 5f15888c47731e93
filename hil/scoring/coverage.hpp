#pragma once

#include "hil/plan.hpp"
#include "hil/scoring/metrics.hpp"

// The one rule on evidence: a metric that covered too little passes no check and no baseline.
namespace hil {

/// Of the coverages that the metric rests on, the first that is too small. Null where all are large
/// enough, or the scenario accepts them.
const Coverage* shortfall_of(std::string_view metric, const Metrics& metrics, const Plan& plan);

/// Such as "it covers 5 of 1800 answers, as the others had no truth".
std::string in_words(const Coverage& coverage);

/// That, and how a scenario accepts it.
std::string shortfall_in_words(const Coverage& coverage);

/// A sentence for each thing that the run's metrics leave out.
std::vector<std::string> left_out_of(const Metrics& metrics);

/// Counts a coverage over a series. A short gap between covered members hides little, and is
/// excused: a truth may be slower than the samples, and a camera may lose its marker for a moment.
class CoverageCounter {
 public:
  explicit CoverageCounter(std::uint64_t longest_excused_gap = 0)
      : longest_gap_(longest_excused_gap) {}

  void add(bool is_covered) {
    ++due_;
    if (!is_covered) {
      ++gap_;
      return;
    }
    if (gap_ <= longest_gap_) {
      excused_ += gap_;
    } else if (covered_ == 0) {
      first_gap_ = gap_;
    }
    ++covered_;
    gap_ = 0;
  }

  /// For one that is not covered, whatever its neighbours are.
  void add_left_out(bool is_excused) {
    ++due_;
    excused_ += is_excused;
  }

  std::uint64_t covered() const { return covered_; }
  std::uint64_t due() const { return due_; }

  /// Gives the description, with the counts filled in.
  Coverage counted(Coverage description) const;

 private:
  std::uint64_t longest_gap_;
  std::uint64_t covered_ = 0;
  std::uint64_t due_ = 0;
  std::uint64_t excused_ = 0;
  std::uint64_t gap_ = 0;
  std::uint64_t first_gap_ = 0;
};

/// The most answers in a row that may lack a truth: those of 1 s, or of a twentieth of the scored
/// time if that is less.
std::uint64_t longest_gap_of_truth(const Plan& plan);

}  // namespace hil

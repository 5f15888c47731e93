#pragma once

#include "hil/plan/outline.hpp"
#include "hil/record.hpp"
#include "hil/scoring/estimate_score.hpp"

namespace hil {

/// Gathers a run's outline. Its step doubles whenever it is full.
class OutlineScore {
 public:
  OutlineScore(double rate_hz, const Quantities& quantities);

  /// For an answer in the scored time, which `target` has just taken.
  void add(const Record& record, const EstimateScore& target);

  Outline outline() const;

 private:
  struct Mean {
    double sum = 0;
    double count = 0;

    void add(double value);
  };
  using Step = std::vector<Mean>;  // The NEES, the NIS, and each channel's squared error.

  void double_the_step();

  std::vector<std::string> names_{"nees", "nis"};
  double step_s_;
  std::vector<Step> steps_;
};

}  // namespace hil

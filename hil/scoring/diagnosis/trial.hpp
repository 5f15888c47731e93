#pragma once

#include "hil/scoring/diagnosis/evidence.hpp"
#include "hil/scoring/diagnosis/hypothesis.hpp"

namespace hil::diagnosis {

/// Scores all the outputs again, as a run with the advised settings would. A hypothesis is fitted
/// to one channel, but a frame or an order holds for the others too.
class Trial {
 public:
  /// Both must outlive it.
  Trial(const Plan& plan, const Evidence& evidence);

  /// Whether declaring it would make any output's error much larger. An orientation counts whole
  /// here, with its heading.
  bool does_harm(const Hypothesis& hypothesis, const sim::Channel& channel) const;

 private:
  /// The sum of the squares of each channel's errors.
  std::vector<double> errors_under(const Hypothesis& hypothesis, const sim::Channel& channel) const;

  const Plan& plan_;
  const Rows& rows_;
  std::vector<sim::Channel> channels_;
  std::vector<sim::Scale> units_;
};

}  // namespace hil::diagnosis

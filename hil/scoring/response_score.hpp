#pragma once

#include "hil/record.hpp"
#include "hil/scoring/metrics.hpp"
#include "hil/scoring/quantities.hpp"

namespace hil {

/// Finds firmware that ignores its sensors. Such an estimate may lie near the truth by chance, but
/// it does not move with it. All moves are measured from the first scored estimate.
class ResponseScore {
 public:
  explicit ResponseScore(const Quantities& quantities) : moves_(quantities.channels().size()) {}

  /// For each estimate in the scored time.
  void add(const Quantities& quantities);
  void report(Metrics& metrics) const;

 private:
  /// Of one channel.
  struct Moves {
    std::vector<double> first_estimates;  // These two are whole rows, and empty before the first.
    std::vector<double> first_truths;
    std::array<double, 3> first_error{};
    std::vector<double> last_truths{};
    double of_truth = 0;  // These four are sums of squares.
    double of_truth_since_last = 0;
    double of_estimate = 0;
    double of_error = 0;
  };

  std::vector<Moves> moves_;
  std::uint64_t estimates_ = 0;
};

}  // namespace hil

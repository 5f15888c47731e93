#include "hil/scoring/response_score.hpp"

#include <cmath>

namespace hil {

void ResponseScore::add(const Quantities& quantities) {
  constexpr std::uint64_t kStride = 7;  // It saves time, and is no divisor of the usual rates.
  if (estimates_++ % kStride != 0) return;
  for (std::size_t i = 0; i < moves_.size(); ++i) {
    const sim::Channel& channel = quantities.channels()[i];
    const Quantities::Error& error = quantities.errors()[i];
    Moves& moves = moves_[i];
    if (!std::isfinite(error.distance)) continue;
    if (moves.first_truths.empty())
      moves = {quantities.estimates(), quantities.truths(), error.difference, quantities.truths()};

    // A smaller move may be lost in binary32.
    const double move = channel.distance(quantities.truths(), moves.first_truths);
    if (move > 1e-6 * (1 + std::abs(moves.first_truths[channel.parts.front().place])))
      moves.of_truth += move * move;
    moves.of_truth_since_last +=
        std::pow(channel.distance(quantities.truths(), moves.last_truths), 2);
    moves.last_truths = quantities.truths();
    moves.of_estimate +=
        std::pow(channel.distance(quantities.estimates(), moves.first_estimates), 2);
    for (std::size_t axis = 0; axis < channel.degrees_of_freedom(); ++axis)
      moves.of_error += std::pow(error.difference[axis] - moves.first_error[axis], 2);
  }
}

void ResponseScore::report(Metrics& metrics) const {
  constexpr double kLeastMove = 1.0 / 50;  // Both are shares of the truth's move.
  constexpr double kLargestError = 0.5;
  bool has_truth_moved = false;
  bool has_estimate_moved = false;
  bool follows = false;
  for (const Moves& moves : moves_) {
    if (moves.of_truth == 0) continue;
    has_truth_moved = true;
    // A sound filter may smooth a vibration away, all but a trace.
    const bool is_vibration = moves.of_truth_since_last > moves.of_truth / 4;
    has_estimate_moved |=
        moves.of_estimate > (is_vibration ? 0 : kLeastMove * kLeastMove * moves.of_truth);
    follows |= moves.of_error < kLargestError * kLargestError * moves.of_truth;
  }
  metrics.add("estimates.ignore_motion", has_truth_moved && !follows);
  if (!has_truth_moved) {
    metrics.add({.name = "estimates.ignore_motion",
                 .prefixes = {"estimates.ignore_motion"},
                 .cause = "the truth did not move",
                 .is_routine = true});
  } else if (!has_estimate_moved) {
    metrics.add({"estimates.motion",
                 {"accuracy.", "faults."},
                 "the estimate stood still while the truth moved. The firmware may be ignoring its "
                 "sensors"});
  }
}

}  // namespace hil

#pragma once

#include "hil/replay/source.hpp"

namespace hil {

/// Whether two rates are as close as a measured one and a stated one must be.
bool rates_agree(double one_hz, double other_hz);

/// Puts the tracks of a replay on one time line, from a look at the start of each: finds each
/// clock's unit, and which tracks set the samples.
class TimeLine {
 public:
  /// The sensors' tracks come first, in the scenario's order. Throws InputError and PlantError.
  TimeLine(const Node& root, std::span<ReplayTrack* const> tracks);

  /// The fastest sensor's.
  const ReplayTrack& leader() const { return *leader_; }

  const std::vector<std::string>& notes() const { return notes_; }

 private:
  void find_unit(ReplayTrack& track);
  void decide_unit(ReplayTrack& track);
  void fit_unit_to_rate(ReplayTrack& track);
  void measure(ReplayTrack& track);
  void choose_leader();
  void align(ReplayTrack& track);

  std::span<ReplayTrack* const> tracks_;
  std::optional<Node> rate_;
  double duration_s_;
  ReplayTrack* leader_ = nullptr;
  std::vector<std::string> notes_;
};

}  // namespace hil

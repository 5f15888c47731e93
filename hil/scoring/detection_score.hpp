#pragma once

#include "hil/scoring/health_flags.hpp"

namespace hil {

/// A flag that rises this long after a fault has ended says nothing about the fault.
inline constexpr double kLongestAftermathS = 5;

/// How soon the target flagged each episode of one fault, and for how much of it.
class DetectionScore {
 public:
  /// So many episodes have a held share of their own.
  static constexpr std::size_t kMostListed = 16;

  /// `own` are the flags that would show the fault.
  explicit DetectionScore(HealthFlags::Set own) : own_(own) {}

  /// The flags are as the last answer before the episode left them.
  void begin_episode(double time_s, const HealthFlags& flags);

  /// For each sample in which the fault is active.
  void note_sample(double time_s, bool is_touched);

  /// For each estimate of the episode, its recovery included, once the flags have taken it.
  void add(double time_s, HealthFlags::Set given, const HealthFlags& flags, bool is_active);

  void report(const std::string& prefix, const HealthFlags& flags, bool is_still_active,
              Metrics& metrics) const;

 private:
  struct Episode {
    double began_s = 0;
    double length_s = 0;
    HealthFlags::Set were_up = 0;  // And have not fallen since.
    bool is_masked = false;        // One of those is rightly up throughout, for an earlier fault.
    std::optional<double> detection_s{};
    bool awaits_answer = false;
    std::uint64_t answers = 0;  // To samples that the fault touched.
    std::uint64_t flagged = 0;
  };

  struct Tally {
    std::uint64_t episodes = 0;
    std::uint64_t undetected = 0;
    std::uint64_t masked = 0;
    std::optional<double> slowest_s{};
    double longest_s = 0;
    std::optional<double> least_held{};
    std::vector<std::optional<double>> held{};

    void add(const Episode& episode);
  };

  HealthFlags::Set own_;
  std::optional<Episode> episode_;
  Tally earlier_;
};

}  // namespace hil

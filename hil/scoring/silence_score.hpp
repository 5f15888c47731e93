#pragma once

#include "hil/plan/parts.hpp"
#include "hil/scoring/answer_schedule.hpp"
#include "hil/scoring/blame.hpp"
#include "hil/scoring/metrics.hpp"

namespace hil {

/// Before a metric's name, it gives the same without all that a stall of the host may explain.
inline const std::string kNetOfHost = "net_of_host.";

/// A silence, or a freeze, of more answer periods than this fails a run.
inline constexpr double kMostSilentPeriods = 10;

/// The same in samples.
inline std::uint64_t most_silent_samples(const Pacing& pacing) {
  return static_cast<std::uint64_t>(kMostSilentPeriods) * pacing.samples_per_answer();
}

/// A target that sleeps and then catches up loses nothing, yet was silent. Shorter waits than this
/// come from adapters and schedulers as a matter of course, and are judged as missed deadlines.
inline constexpr double kShortestPauseS = 0.25;

/// The answers that did not come: in all, in a row, in the scored time, and during each fault.
/// Those that a fault of the link or the target took are excused.
class SilenceScore {
 public:
  explicit SilenceScore(const PlanParts& plan);

  void add_fault(const std::string& name, const std::optional<FaultKind>& kind);
  void add(const Record& record, const Turn& turn, Blame blame);
  void report(Metrics& metrics) const;

 private:
  /// A figure, and the same net of the host.
  struct Amount {
    double all = 0;
    double net = 0;

    void count(bool is_by_host) {
      all += 1;
      net += is_by_host ? 0 : 1;
    }
    void raise_to(const Amount& other) {
      all = std::max(all, other.all);
      net = std::max(net, other.net);
    }
  };

  struct Window {
    std::string prefix;
    std::uint64_t due = 0;
    Amount missing{};
  };

  void count_due_answer(const Record& record, const Turn& turn, bool is_by_host);
  void time_late_answer(const Record& record, bool is_by_host);
  void report(const std::string& name, const Amount& amount, Metrics& metrics) const;

  Pacing pacing_;
  ScoredTime scored_time_;
  std::uint64_t link_faults_ = 0;  // These three are sets of faults.
  std::uint64_t losing_faults_ = 0;
  std::uint64_t resetting_faults_ = 0;
  bool is_restarting_ = false;

  std::uint64_t due_ = 0;
  std::uint64_t lost_to_faults_ = 0;
  std::uint64_t lost_to_restart_ = 0;  // While the target has not come back.
  Amount lost_;
  Window scored_window_{"scored_time."};
  std::vector<Window> fault_windows_;

  Amount silent_samples_;  // Since the last answer.
  Amount longest_silence_s_;
  std::optional<double> last_arrival_s_;
  Amount stale_commands_;
};

}  // namespace hil

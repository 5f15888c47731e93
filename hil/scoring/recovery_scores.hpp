#pragma once

#include "hil/record.hpp"
#include "hil/scoring/coverage.hpp"
#include "hil/scoring/error_sizes.hpp"
#include "hil/scoring/settling.hpp"

namespace hil {

/// Where a fault stands. An episode runs from its first touch until the errors are back within
/// their bands.
enum class FaultPhase { kQuiet, kTouched, kRecovering };

/// Follows each fault's episodes, and scores how far the estimate was led astray and how soon it
/// settled again.
class RecoveryScores {
 public:
  RecoveryScores(const std::map<std::string, double>& bands, const Quantities& quantities,
                 std::uint64_t longest_gap_of_truth);

  void add_fault();
  void add(const Record& record, const Quantities& quantities, bool has_estimate);

  FaultPhase phase_of(std::size_t fault) const { return faults_[fault].phase; }
  bool has_relapsed(std::size_t fault) const {
    return faults_[fault].settling && faults_[fault].settling->has_relapsed();
  }
  std::uint64_t episodes_of(std::size_t fault) const { return faults_[fault].episodes; }

  /// `prefix` is "faults.NAME.".
  void report(std::size_t index, const std::string& prefix, Metrics& metrics) const;

 private:
  /// The size that errors have as a rule.
  struct Usual {
    std::vector<double> squares;  // A weighted sum.
    double weight = 0;

    void add(const Record& record, const std::vector<double>& errors);
  };

  struct Fault {
    std::vector<double> peaks;
    std::vector<double> stray_peaks;      // Of what may turn out to be a relapse.
    std::vector<CoverageCounter> truths;  // By state.
    CoverageCounter any_truth;
    std::uint64_t episodes = 0;
    std::optional<double> first_recovery_s{};
    std::optional<double> recovery_s{};
    std::uint64_t recoveries = 0;  // These two are of those that were seen to their end.
    double slowest_recovery_s = 0;
    std::uint64_t cut_short = 0;

    FaultPhase phase = FaultPhase::kQuiet;
    bool is_background = false;  // It has been active since the first sample.
    bool owes_recovery = false;
    Usual usual{};  // As it was when the last episode ended.
    double ended_s = 0;
    double calm_since_s = 0;
    int calm_answers = 0;
    bool has_left_band = false;          // Since the last episode ended.
    std::optional<Settling> settling{};  // From a recovery until the next disturbance.

    void note_recovery(double now_s);
    void stop_settling();
  };

  void follow_background(const Record& record);
  bool advance(Fault& fault, bool is_active, bool is_touched, double time_s) const;
  void count_truths(Fault& fault, const Quantities& quantities) const;
  void judge(Fault& fault, double time_s, const std::vector<double>& errors) const;
  void watch_settling(Fault& fault, double time_s, const std::vector<double>& errors) const;
  std::optional<double> band_of(const Fault& fault, std::size_t state) const;
  bool is_calm(const Fault& fault, const std::vector<double>& errors) const;

  ErrorSizes errors_;
  std::vector<std::size_t> channels_;  // Of those errors.
  std::vector<std::optional<double>> given_bands_;
  std::uint64_t longest_gap_of_truth_;
  Usual quiet_;       // Outside all episodes.
  Usual background_;  // Outside all but those of the background faults that are still active.
  std::vector<Fault> faults_;
};

}  // namespace hil

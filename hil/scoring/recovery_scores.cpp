#include "hil/scoring/recovery_scores.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "hil/scoring/accuracy.hpp"

namespace hil {
namespace {

void raise_peaks(std::vector<double>& peaks, const std::vector<double>& errors) {
  std::ranges::transform(peaks, errors, peaks.begin(), worst);
}

}  // namespace

void RecoveryScores::Usual::add(const Record& record, const std::vector<double>& errors) {
  // Later samples weigh far more, so that the errors of the start count for little.
  const double share = std::pow(static_cast<double>(record.sample.index + 1), 2);
  weight += share;
  for (std::size_t i = 0; i < errors.size(); ++i) squares[i] += share * errors[i] * errors[i];
}

void RecoveryScores::Fault::note_recovery(double now_s) {
  // One that is cut short outside the bands would have taken at least this long.
  const double time_s = (calm_answers > 0 ? calm_since_s : now_s) - ended_s;
  ++(calm_answers > 0 ? recoveries : cut_short);
  if (calm_answers > 0) slowest_recovery_s = std::max(slowest_recovery_s, time_s);
  first_recovery_s = std::max(first_recovery_s.value_or(0), time_s);
  recovery_s = std::max(recovery_s.value_or(0), time_s);
}

void RecoveryScores::Fault::stop_settling() {
  if (settling) recovery_s = std::max(recovery_s.value_or(0), settling->since_s() - ended_s);
  settling.reset();
}

RecoveryScores::RecoveryScores(const std::map<std::string, double>& bands,
                               const Quantities& quantities, std::uint64_t longest_gap_of_truth)
    : errors_(quantities),
      longest_gap_of_truth_(longest_gap_of_truth),
      quiet_{std::vector<double>(errors_.names().size())},
      background_(quiet_) {
  for (std::size_t i = 0; i < quantities.channels().size(); ++i) {
    if (quantities.has_truth(quantities.channels()[i])) channels_.push_back(i);
  }
  for (const std::string& name : errors_.names()) {
    const auto band = bands.find(bands.contains(name) ? name : "");
    given_bands_.push_back(band == bands.end() ? std::nullopt : std::optional(band->second));
  }
}

void RecoveryScores::add_fault() {
  const std::vector<double> zeros(channels_.size());
  const CoverageCounter counter(longest_gap_of_truth_);
  faults_.push_back({zeros, zeros, std::vector(channels_.size(), counter), counter});
}

void RecoveryScores::add(const Record& record, const Quantities& quantities, bool has_estimate) {
  const double time_s = record.sample.time_s;
  const std::vector<double>& errors = errors_.of(quantities);
  // An answer in a gap of the truth shows neither a small error nor a recovery.
  const bool has_errors =
      has_estimate && std::ranges::any_of(quantities.errors(), &Quantities::Error::is_known);
  follow_background(record);
  bool is_disturbed = false;
  for (std::size_t i = 0; i < faults_.size(); ++i) {
    const bool is_touched = ((record.faults >> i) & 1U) != 0;
    is_disturbed |=
        advance(faults_[i], is_touched || ((record.active >> i) & 1U) != 0, is_touched, time_s);
  }

  bool is_quiet = true;
  bool is_only_background = std::ranges::any_of(faults_, &Fault::is_background);
  for (Fault& fault : faults_) {
    if (is_disturbed) fault.stop_settling();
    if (fault.settling && has_errors) watch_settling(fault, time_s, errors);
    if (fault.phase == FaultPhase::kQuiet) continue;
    is_quiet = false;
    is_only_background = is_only_background && fault.is_background;
    if (has_estimate) count_truths(fault, quantities);
    if (has_errors) judge(fault, time_s, errors);
  }
  if (has_errors && is_only_background) background_.add(record, errors);
  if (has_errors && is_quiet) quiet_.add(record, errors);
}

void RecoveryScores::follow_background(const Record& record) {
  for (std::size_t i = 0; i < faults_.size(); ++i) {
    Fault& fault = faults_[i];
    const bool is_active = ((record.active >> i) & 1U) != 0;
    if (fault.is_background && !is_active) background_ = {std::vector<double>(channels_.size())};
    fault.is_background = is_active && (fault.is_background || record.sample.index == 0);
  }
}

/// Gives whether the fault has begun or ended.
bool RecoveryScores::advance(Fault& fault, bool is_active, bool is_touched, double time_s) const {
  if (is_touched && fault.phase != FaultPhase::kTouched) {
    if (fault.phase == FaultPhase::kRecovering) fault.note_recovery(time_s);
    fault.phase = FaultPhase::kTouched;
    ++fault.episodes;
    return true;
  }
  if (is_active || fault.phase != FaultPhase::kTouched) return false;
  fault.usual = background_.weight > 0 ? background_ : quiet_;
  const bool has_bands = fault.usual.weight > 0 ||
                         std::ranges::any_of(given_bands_, &std::optional<double>::has_value);
  fault.owes_recovery = has_bands && !fault.peaks.empty();
  fault.phase = fault.owes_recovery ? FaultPhase::kRecovering : FaultPhase::kQuiet;
  fault.ended_s = time_s;
  fault.calm_answers = 0;
  fault.has_left_band = false;
  return true;
}

void RecoveryScores::count_truths(Fault& fault, const Quantities& quantities) const {
  fault.any_truth.add(std::ranges::any_of(quantities.errors(), &Quantities::Error::is_known));
  for (std::size_t i = 0; i < channels_.size(); ++i)
    fault.truths[i].add(quantities.errors()[channels_[i]].is_known);
}

void RecoveryScores::judge(Fault& fault, double time_s, const std::vector<double>& errors) const {
  if (fault.phase == FaultPhase::kTouched || !is_calm(fault, errors)) {
    raise_peaks(fault.peaks, errors);
    fault.calm_answers = 0;
    fault.has_left_band = true;
    return;
  }
  if (fault.calm_answers++ == 0) fault.calm_since_s = time_s;
  if (fault.calm_answers < Settling::kCalmAnswers) return;
  fault.note_recovery(time_s);
  fault.owes_recovery = false;
  fault.phase = FaultPhase::kQuiet;
  fault.settling.emplace(fault.calm_since_s, time_s);
}

// A learnt band holds only for the motion that it was learnt in. So it counts for a limited time,
// and only an error of twice the band makes a relapse.
void RecoveryScores::watch_settling(Fault& fault, double time_s,
                                    const std::vector<double>& errors) const {
  constexpr double kShortestWatchS = 5;
  Settling& settling = *fault.settling;
  const double watch_s = std::max(kShortestWatchS, 3 * (settling.since_s() - fault.ended_s));
  double size = 0;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    if (!given_bands_[i] && time_s > settling.since_s() + watch_s) continue;
    const double normal = band_of(fault, i).value_or(HUGE_VAL) * (given_bands_[i] ? 1 : 2);
    if (!(errors[i] <= normal)) size = worst(size, errors[i] / normal);
  }
  if (settling.is_at_rest()) std::ranges::fill(fault.stray_peaks, 0);
  settling.add(time_s, size, !settling.has_relapsed() ? size == 0 : is_calm(fault, errors));
  if (size != 0) raise_peaks(fault.stray_peaks, errors);
  if (settling.has_relapsed()) raise_peaks(fault.peaks, fault.stray_peaks);
}

std::optional<double> RecoveryScores::band_of(const Fault& fault, std::size_t state) const {
  constexpr double kLeastShareOfPeak = 1e-3;  // With no noise, an error only tends to zero.
  if (given_bands_[state] || fault.usual.weight == 0) return given_bands_[state];
  return std::fmax(3 * std::sqrt(fault.usual.squares[state] / fault.usual.weight),
                   kLeastShareOfPeak * fault.peaks[state]);
}

bool RecoveryScores::is_calm(const Fault& fault, const std::vector<double>& errors) const {
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const std::optional<double> band = band_of(fault, i);
    if (band && (!(errors[i] <= *band) || std::isinf(errors[i]))) return false;
  }
  return true;
}

void RecoveryScores::report(std::size_t index, const std::string& prefix, Metrics& metrics) const {
  Fault fault = faults_[index];
  fault.stop_settling();
  // The run may end before ten answers have shown that there was nothing to recover from.
  if (fault.phase == FaultPhase::kRecovering && !fault.has_left_band && fault.calm_answers >= 3) {
    fault.note_recovery(fault.calm_since_s);
    fault.owes_recovery = false;
  }
  if (fault.first_recovery_s > fault.slowest_recovery_s) {
    metrics.add({prefix + "recovery_s",
                 {prefix + "recovery_s", prefix + "first_recovery_s"},
                 "the next began before the estimate had recovered",
                 "episodes",
                 fault.recoveries,
                 fault.recoveries + fault.cut_short});
  }
  metrics.add(prefix + "answers_scored", fault.any_truth.covered());
  if (fault.owes_recovery || fault.recovery_s) {
    metrics.add(prefix + "recovery_s",
                fault.owes_recovery || has_relapsed(index) ? HUGE_VAL : *fault.recovery_s);
    metrics.add(prefix + "first_recovery_s",
                fault.owes_recovery ? HUGE_VAL : *fault.first_recovery_s);
  }
  if (fault.peaks.empty()) return;

  const char* cause = fault.any_truth.due() == 0 ? "no answer came during the fault or after it"
                                                 : "there was no truth during the fault";
  metrics.add(prefix + "peak_error",
              std::accumulate(fault.peaks.begin(), fault.peaks.end(), 0.0, worst));
  metrics.add(
      fault.any_truth.counted({prefix + "peak_error",
                               {prefix + "peak_error", prefix + "drift_m", prefix + "recovery_s"},
                               cause}));
  for (std::size_t i = 0; i < fault.peaks.size(); ++i) {
    const std::string name = prefix + "peak_errors." + errors_.names()[i];
    metrics.add(name, fault.peaks[i]);
    if (fault.truths[i].covered() < fault.any_truth.covered())
      metrics.add(fault.truths[i].counted({name, {name}, cause}));
  }
}

}  // namespace hil

#include "hil/scoring/default_checks.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "hil/scoring/coverage.hpp"
#include "hil/scoring/silence_score.hpp"
#include "hil/text/shell.hpp"
#include "hil/text/spelling.hpp"

namespace hil {
namespace {

class DefaultChecks {
 public:
  DefaultChecks(const Plan& plan, const Metrics& metrics) : plan_(plan), metrics_(metrics) {}

  std::vector<CheckResult> failures() {
    require({.metric = "samples.invalid", .max = 0},
            plan_.estimate.conventions.has_latitude()
                ? "answers held NaN, infinity, a quaternion of zero, or a latitude beyond 90°, as "
                  "in another unit or order"
                : "answers held NaN or infinity, or a quaternion of zero");
    check_silence();
    require({.metric = "link.resets", .max = 0}, "the target was reset during the run");
    require({.metric = std::string("link.") + links::kCrashed, .max = 0},
            "a part of the firmware has crashed");
    require({.metric = std::string("link.") + links::kImageIsStale, .max = 0},
            "the image is stale, as it was generated from another estimator. Generate it again, or "
            "make the estimator external");
    for (const EstimatePlan& other : plan_.compare) check_agreement(other);
    require({.metric = "samples.scored", .min = 1}, "no answer in the scored time had a truth");
    require({.metric = "consistency.negative_variances", .max = tenth_of("samples.scored")},
            "over a tenth of the covariances have a variance below zero");
    check_autopilot();
    for (std::size_t i = 0; i < plan_.faults.size(); ++i)
      check_fault("faults." + plan_.faults[i] + '.',
                  FaultPlan(plan_).kind_of(i).value_or(FaultKind()));
    return failures_;
  }

 private:
  bool has_check_starting(std::string_view start) const {
    return std::ranges::any_of(plan_.checks,
                               [&](const Check& check) { return check.metric.starts_with(start); });
  }

  double tenth_of(std::string_view metric) const {
    return std::floor(metrics_.find(metric).value_or(0) / 10);
  }

  /// Gives false where the check fails.
  bool require(const Check& check, std::string_view note) {
    if (std::ranges::count(plan_.checks, check.metric, &Check::metric) != 0) return true;
    if (!metrics_.find(check.metric)) return true;
    CheckResult result = evaluate(check, metrics_, plan_);
    if (result.passed) return true;
    result.note = result.note.empty() ? std::string(note) : result.note;
    failures_.push_back(std::move(result));
    return false;
  }

  void check_silence() {
    // Lockstep repeats a sample until it is answered, so there no answer is lost by chance.
    const bool may_lose = plan_.mode == Mode::kRealtime || plan_.estimate.rate_hz;
    const double by_chance =
        may_lose ? tenth_of(metrics_.find("samples.due") ? "samples.due" : "samples.sent") : 0;
    std::string note =
        may_lose ? "over a tenth of the answers are missing" : "samples went unanswered";
    if (const std::optional<std::string> setting = setting_for_rate(plan_, metrics_))
      note += fmt::format(". If the firmware is meant to be slower, declare it with --set {}",
                          shell_word(*setting));
    const bool has_enough =
        require({.metric = "samples.lost",
                 .max = by_chance + metrics_.find("samples.lost_to_faults").value_or(0)},
                note);
    if (has_enough && std::ranges::count(plan_.checks, "samples.lost", &Check::metric) == 0) {
      require({.metric = "scored_time.answers_missing", .max = tenth_of("scored_time.answers_due")},
              "over a tenth of the answers in the scored time are missing");
    }

    const double longest_s = kMostSilentPeriods / plan_.estimate.rate_hz.value_or(plan_.rate_hz);
    require({.metric = "samples.longest_silence_s", .max = longest_s},
            "the target was silent for over ten answer periods");
    require({.metric = "samples.longest_freeze_s", .max = longest_s},
            "the target repeated one answer for over ten answer periods, while the readings and "
            "the truth moved on");
    require({.metric = "samples.stale_commands", .max = tenth_of("samples.due")},
            "over a tenth of the commands were over ten answer periods old when they reached the "
            "plant");
  }

  void check_autopilot() {
    require({.metric = std::string("link.") + links::kPositionDisagreement, .max = 0.25},
            "the autopilot's local and global positions disagree, and it announced no reset");
    if (metrics_.find(std::string("link.") + links::kConfirmsSensors) != 0) return;
    if (require({.metric = "estimates.ignore_motion", .max = 0},
                "its estimates do not follow the vehicle"))
      return;
    failures_.back().note.insert(
        0,
        "the autopilot may be ignoring the sensors: ArduPilot takes no HIL_SENSOR, and a PX4 "
        "board only in its HIL mode. It did not report that mode, and ");
  }

  void check_agreement(const EstimatePlan& other) {
    const std::string prefix = "compare." + other.name;
    if (other.tolerance && !metrics_.find(prefix + ".mismatches")) {
      failures_.push_back(evaluate({.metric = prefix + ".mismatches", .max = 0}, metrics_));
      failures_.back().note = "nothing was compared, as the two have no output of the same name";
    }
    const std::optional<std::string> state = metrics_.find_text(prefix + ".first_mismatch.state");
    if (!state) return;
    require({.metric = prefix + ".mismatches", .max = 0},
            fmt::format("{} first differs by over {:g} at sample {:.0f}", *state, *other.tolerance,
                        metrics_.at(prefix + ".first_mismatch.sample")));
  }

  void check_fault(const std::string& prefix, const FaultKind& kind) {
    if (kind.is_cancelled) return;
    require({.metric = prefix + "samples_affected", .min = 1}, "the fault affected no sample");
    if (metrics_.find(prefix + "samples_affected") == 0) return;
    if ((kind.may_lose_samples && !kind.only_delays) ||
        has_check_starting(prefix + "samples_answered"))
      return;

    const std::string missing = prefix + "answers_missing";
    const bool has_host_a_part =
        metrics_.find(kNetOfHost + missing).value_or(HUGE_VAL) < metrics_.find(missing);
    if (!plan_.estimate.rate_hz && !kind.may_lose_samples && !has_host_a_part &&
        !require({.metric = prefix + "samples_answered", .min = 1},
                 "the target was silent throughout the fault"))
      return;
    require({.metric = missing, .max = tenth_of(prefix + "answers_due")},
            "over a tenth of the answers during the fault are missing");
  }

  const Plan& plan_;
  const Metrics& metrics_;
  std::vector<CheckResult> failures_;
};

/// Some metrics exist only where the answers have an optional part.
std::string why_absent(std::string_view name, const Metrics& metrics) {
  if (name.starts_with("consistency.nees") && !metrics.find("consistency.nees")) {
    return metrics.find("consistency.singular_covariances")
               ? "each covariance was singular"
               : "no scored answer had a covariance. Firmware must set covariance_rows and "
                 "HIL_HAS_COVARIANCE";
  }
  if (name.starts_with("consistency.nis") && !metrics.find("consistency.nis"))
    return "no scored answer had a NIS. Firmware must set nis_degrees and HIL_HAS_NIS";
  constexpr std::string_view kDetection = "detection_s";
  if (name.starts_with("faults.") && name.ends_with(kDetection)) {
    const std::string fault(name.substr(0, name.size() - kDetection.size()));
    if (const auto undetected = metrics.find(fault + "undetected_episodes"))
      return *undetected > 0 ? "the fault was not detected, or its flag was already up"
                             : "its flag was still up from an earlier fault";
    if (metrics.find(fault + "episodes"))
      return "no answer had health flags. Firmware must set HIL_HAS_HEALTH";
  }
  Words names;
  for (const Metric& metric : metrics) names.push_back(metric.name);
  return "the run has no such metric" + suggestion(name, names);
}

}  // namespace

CheckResult evaluate(const Check& check, const Metrics& metrics) {
  CheckResult result{check, metrics.find(check.metric), false, {}};
  if (!result.value) {
    result.note = why_absent(check.metric, metrics);
    return result;
  }
  const double value = *result.value;
  result.passed = std::isfinite(value) && value >= check.min.value_or(value) &&
                  value <= check.max.value_or(value);
  return result;
}

CheckResult evaluate(const Check& check, const Metrics& metrics, const Plan& plan) {
  CheckResult result = evaluate(check, metrics);
  if (result.value == HUGE_VAL && check.metric.ends_with(".detection_s"))
    result.note = "an episode was not detected, or its flag was already up";
  const Coverage* shortfall = shortfall_of(check.metric, metrics, plan);
  if (shortfall != nullptr && !result.value && check.metric.starts_with("timing."))
    result.note = in_words(*shortfall);
  if (!result.passed || shortfall == nullptr) return result;
  return {check, result.value, false, shortfall_in_words(*shortfall)};
}

std::vector<CheckResult> failed_default_checks(const Plan& plan, const Metrics& metrics) {
  return DefaultChecks(plan, metrics).failures();
}

std::optional<std::string> setting_for_rate(const Plan& plan, const Metrics& metrics) {
  const double rate_hz = metrics.find("estimates.rate_hz").value_or(0);
  const bool is_steady = metrics.find("estimates.count") > 2 &&
                         metrics.find("samples.lost_to_faults") == 0 &&
                         metrics.at("samples.longest_silence_s") * rate_hz < 1.5;
  const bool is_slower = rate_hz < 0.9 * plan.estimate.rate_hz.value_or(plan.rate_hz);
  if (plan.estimate.type != kExternal || !is_steady || !is_slower) return std::nullopt;
  if (plan.estimate.stands_in_for.empty()) return fmt::format("estimator.rate_hz={:.3g}", rate_hz);
  return fmt::format(R"(estimator={{"type":"external","rate_hz":{:.3g}}})", rate_hz);
}

}  // namespace hil

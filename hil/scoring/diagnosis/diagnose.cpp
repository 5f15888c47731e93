#include "hil/scoring/diagnosis/diagnose.hpp"

#include <algorithm>
#include <cmath>

#include "estimator/filters/constants.hpp"
#include "hil/scoring/default_checks.hpp"
#include "hil/scoring/diagnosis/gyro_response.hpp"
#include "hil/scoring/diagnosis/late_sensor.hpp"
#include "hil/scoring/diagnosis/sensor_axes.hpp"
#include "hil/scoring/diagnosis/wording.hpp"
#include "hil/text/spelling.hpp"

namespace hil::diagnosis {
namespace {

constexpr std::size_t kFewestPoints = 16;

/// This bounds the time that a run with hundreds of wrong outputs takes.
constexpr std::size_t kMostChannelsDiagnosed = 16;

/// How a channel failed, in its own unit.
struct Failure {
  double good_enough = 0;  ///< An RMS error that would about pass the check.
  bool is_of_inclination = false;
};

double metric_unit(const sim::Channel& channel) {
  return channel.kind == sim::Channel::Kind::kOrientation ? filters::kRadiansPerDegree : 1;
}

/// Whether the metric is of a position or a velocity that has this channel for an axis.
bool is_of_its_vector(std::string_view metric, const sim::Channel& channel) {
  const bool is_position = metric.starts_with("accuracy.position.");
  if (!is_position && !metric.starts_with("accuracy.velocity.")) return false;
  const sim::VectorNames& axes = is_position ? sim::kPositionNames : sim::kVelocityNames;
  const auto lacks = [&](std::string_view word) {
    return metric.find(word) == std::string_view::npos;
  };
  return std::ranges::count(axes, channel.name) != 0 &&
         lacks(channel.name == axes[2] ? "horizontal" : "vertical");
}

std::optional<Failure> failure_of(const sim::Channel& channel, const Summary& summary) {
  const std::string prefix = "accuracy." + channel.name + '.';
  std::optional<Failure> failure;
  for (const auto& [check, value, passed, note] : summary.checks) {
    if (!value || evaluate(check, summary.metrics).passed) continue;
    if (!check.metric.starts_with(prefix) && !is_of_its_vector(check.metric, channel)) continue;
    const bool is_of_inclination = check.metric.starts_with(prefix + "inclination");
    if (failure && is_of_inclination) continue;
    // The largest of many errors is some three times their RMS.
    const double share = check.metric.find("max", prefix.size()) != std::string::npos ? 1.0 / 3 : 1;
    failure = {metric_unit(channel) * share * std::abs(check.max.value_or(0)), is_of_inclination};
  }
  return failure;
}

bool is_worth_an_inquiry(const sim::Channel& channel, const Failure& failure,
                         const Summary& summary) {
  // Latitude and longitude were converted together, so neither can be tried as something else.
  if (channel.name != sim::kPositionNames[2] &&
      summary.plan.estimate.conventions.unit_of(channel.name).is_geodetic)
    return false;
  // An axis that is good enough by itself is not what failed its vector.
  const Words axes = words_of(sim::kPositionNames) + words_of(sim::kVelocityNames);
  return std::ranges::count(axes, channel.name) == 0 ||
         !(summary.metrics.find("accuracy." + channel.name + ".rmse") < failure.good_enough / 2);
}

/// Looks for the cause of one channel's failure.
class CauseFinder {
 public:
  CauseFinder(const Summary& summary, const Evidence& evidence, const sim::Channel& channel,
              const std::vector<sim::Channel>& channels, const Failure& failure)
      : summary_(summary),
        estimate_(summary.plan.estimate),
        gyroscope_(evidence.gyroscope()),
        failure_(failure),
        hypotheses_(usual_hypotheses(channel, channels, estimate_)),
        trace_(summary.plan, evidence, channel),
        trial_(summary.plan, evidence) {
    if (failure.is_of_inclination) trace_ = trace_.without_heading();
  }

  std::optional<Finding> carry_out() const {
    if (trace_.lagged.size() < kFewestPoints || trace_.scored.size() < kFewestPoints)
      return std::nullopt;
    std::optional<Finding> finding = explain(trace_);
    // With no magnetometer the heading drifts, and the inclination must tell the conventions.
    if (!finding && trace_.is_orientation() && !trace_.ignores_heading()) {
      const Trace tilt = trace_.without_heading();
      if (error_of(tilt) > error_of(trace_) / 3) finding = explain(tilt);
      if (finding && finding->fit.hypothesis.offset != Hypothesis::Offset::kNone) finding.reset();
    }
    const bool is_whole = finding && finding->is_of_inclination == trace_.ignores_heading();
    if (is_whole && finding->fit.error <= failure_.good_enough) return finding;

    const std::optional<Fit> weak = fit_of_gyroscope();
    // A pure delay also blurs the response, but then a lag leaves far less of the error.
    const bool is_delay = weak && is_whole && finding->fit.hypothesis.lag_samples > 0 &&
                          finding->fit.error < weak->error / 8;
    if (!weak || is_delay) return finding;
    return Finding{trace_.channel(), error_of(trace_), trace_.ignores_heading(), *weak, gyroscope_};
  }

 private:
  double error_of(const Trace& trace) const {
    std::string metric = "accuracy." + trace.channel().name + '.';
    if (trace.is_orientation()) {
      metric += trace.ignores_heading() ? "inclination_rmse_deg" : "total_rmse_deg";
    } else {
      metric += "rmse";
    }
    return metric_unit(trace.channel()) * summary_.metrics.at(metric);
  }

  std::optional<Finding> explain(const Trace& trace) const {
    const double error = error_of(trace);
    if (!std::isnormal(error)) return std::nullopt;
    const std::optional<Fit> fit =
        simplest_explanation(trace, hypotheses_, trial_, estimate_, error, failure_.good_enough);
    return fit ? std::optional(Finding{trace.channel(), error, trace.ignores_heading(), *fit})
               : std::nullopt;
  }

  std::optional<Fit> fit_of_gyroscope() const {
    const bool may_be_misread = trace_.is_orientation() && std::isnormal(error_of(trace_)) &&
                                estimate_.type == kExternal && gyroscope_ &&
                                estimate_.conventions.unit_of(*gyroscope_).per_si == 1;
    return may_be_misread ? fit_of_a_weak_gyroscope(trace_, hypotheses_, estimate_.conventions)
                          : std::nullopt;
  }

  const Summary& summary_;
  const EstimatePlan& estimate_;
  std::optional<std::string> gyroscope_;
  Failure failure_;
  std::vector<Hypothesis> hypotheses_;
  Trace trace_;
  Trial trial_;
};

}  // namespace

bool is_of_accuracy(const Check& check) {
  return check.metric.starts_with("accuracy.");
}

std::vector<Diagnosis> diagnose(const Summary& summary, const Evidence& evidence) {
  const Plan& plan = summary.plan;
  const std::vector<sim::Channel> channels =
      sim::channels_of_outputs(plan.estimate.outputs, plan.truth, plan.estimate.channels);
  std::vector<Finding> findings;
  bool has_failure = false;
  bool has_orientation_failed = false;
  for (std::size_t tried = 0; const sim::Channel& channel : channels) {
    const std::optional<Failure> failure = failure_of(channel, summary);
    has_failure |= failure.has_value();
    has_orientation_failed |= failure && channel.kind == sim::Channel::Kind::kOrientation;
    if (!failure || !is_worth_an_inquiry(channel, *failure, summary)) continue;
    if (++tried > kMostChannelsDiagnosed) continue;
    if (const auto finding =
            CauseFinder(summary, evidence, channel, channels, *failure).carry_out())
      findings.push_back(*finding);
  }
  std::ranges::stable_sort(
      findings, {}, [](const Finding& finding) { return finding.fit.error / finding.error; });

  std::vector<Diagnosis> all = late_sensors(summary, evidence.position_lags());
  const bool has_late_sensor = !all.empty();
  for (const Finding& finding : findings) {
    Diagnosis diagnosis = in_words(finding, summary);
    // At a steady speed, a lag looks like an offset.
    if (has_late_sensor && (diagnosis.kind == "lag" || diagnosis.kind == "offset")) continue;
    // Two outputs that are swapped have one cause.
    if (diagnosis.set.empty() || std::ranges::count(all, diagnosis.set, &Diagnosis::set) == 0)
      all.push_back(std::move(diagnosis));
  }
  if (!has_failure) return all;

  // Wrong readings come first, as they explain whatever the estimator makes of them.
  const std::vector<Diagnosis> of_sensors = sensors_against_truth(plan, evidence);
  all.insert(all.begin(), of_sensors.begin(), of_sensors.end());
  if (!all.empty() || !has_orientation_failed || plan.estimate.type != kExternal) return all;
  if (const std::optional<Diagnosis> misread = misread_sensor(plan, evidence))
    all.push_back(*misread);
  return all;
}

}  // namespace hil::diagnosis

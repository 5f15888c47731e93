#include "hil/cli/result_text.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/color.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/links/printable.hpp"
#include "estimator/nonlinear/types.hpp"
#include "hil/cli/terminal.hpp"
#include "hil/scoring/coverage.hpp"
#include "hil/scoring/quantities.hpp"
#include "hil/scoring/traceability.hpp"

namespace hil::cli {
namespace {

using links::printable;

struct Vector {
  const char* name;
  sim::VectorNames axes;
  const char* unit;
};

constexpr std::array kVectors{Vector{"position", sim::kPositionNames, "m"},
                              Vector{"velocity", sim::kVelocityNames, "m/s"}};

struct ConsistencyTest {
  const char* label;
  const char* metric;
  const char* compares;  ///< With the covariance.
  const char* under_faults;
};

constexpr std::array kConsistencyTests{
    ConsistencyTest{"NEES", "consistency.nees", "errors",
                    "A fault that the filter misses raises it."},
    ConsistencyTest{"NIS", "consistency.nis", "innovations",
                    "Faulty readings raise it, even if rejected."}};

class ResultText {
 public:
  ResultText(const Summary& summary, bool has_colour)
      : summary_(summary),
        plan_(summary.plan),
        metrics_(summary.metrics),
        has_colour_(has_colour) {}

  std::string write(std::string_view folder) {
    heading();
    if (metrics_.at("samples.answered") > 0) {
      accuracy();
      control();
      model_fit();
      for (const ConsistencyTest& test : kConsistencyTests) consistency(test);
      energy();
      for (const EstimatePlan& other : plan_.compare) comparison(other);
      timing();
      memory();
    }
    link_and_faults();
    crash();
    for (const std::string& sentence : left_out_of(metrics_))
      row("left out", "{}", printable(sentence));
    scheduling();
    if (summary_.verdict != Verdict::kError) checks();
    baseline();
    for (const Diagnosis& cause : summary_.diagnosis)
      text_ += fmt::format("\n{}\n", printable(cause.message));
    verdict(folder);
    return text_;
  }

 private:
  template <typename... Values>
  void row(std::string_view label, fmt::format_string<Values...> format, Values&&... values) {
    text_ +=
        fmt::format("  {:<14} {}\n", label, fmt::format(format, std::forward<Values>(values)...));
  }

  std::string of(const std::string& metric) const { return figure(metrics_.at(metric)); }

  std::string coloured(std::string_view word, fmt::terminal_color colour) const {
    return has_colour_ ? fmt::format(fg(colour) | fmt::emphasis::bold, "{}", word)
                       : std::string(word);
  }

  void heading() {
    text_ += fmt::format("{}: {} on {}", printable(plan_.name), name_of(plan_.mode),
                         printable(plan_.target));
    if (const auto& firmware = summary_.firmware; firmware && firmware->name != plan_.target) {
      text_ += fmt::format(" ({}{}{})", firmware->name, firmware->build.empty() ? "" : " ",
                           firmware->build);
    }
    text_ += fmt::format(", seed {}\n\n", plan_.seed);
    row("samples", "{} sent, {} answered, {} lost", of("samples.sent"), of("samples.answered"),
        of("samples.lost"));
    if (plan_.estimate.rate_hz && metrics_.find("estimates.age_s.max")) {
      row("estimates", "{} Hz, where {:g} Hz is declared; age {} s on average, {} s at most",
          of("estimates.rate_hz"), *plan_.estimate.rate_hz, of("estimates.age_s.mean"),
          of("estimates.age_s.max"));
    }
    for (const std::string& note : summary_.ending.caveats.notes)
      row("protocol", "{}", printable(note));
    if (!plan_.replay) return;
    for (const std::string& note : plan_.replay->notes) row("log", "{}", printable(note));
  }

  /// A figure with the channel's unit, where that is known.
  std::string of(const std::string& metric, const sim::Channel& channel) const {
    return channel.dimension ? fmt::format("{} {}", of(metric), channel.unit()) : of(metric);
  }

  std::vector<sim::Channel> scored_states(const EstimatePlan& estimate,
                                          const std::string& prefix) const {
    std::vector<sim::Channel> states = Quantities(estimate, plan_.truth).channels();
    std::erase_if(states,
                  [&](const auto& state) { return !metrics_.find(prefix + state.name + ".rmse"); });
    // A vector's own row stands for its axes.
    for (const auto& [name, axes, unit] : kVectors) {
      if (!metrics_.find(prefix + name + ".horizontal_rmse")) continue;
      for (const std::string_view axis : axes)
        std::erase_if(states, [&](const sim::Channel& state) { return state.name == axis; });
    }
    return states;
  }

  void vector_accuracy(const Vector& vector) {
    const std::string prefix = fmt::format("accuracy.{}.", vector.name);
    if (!metrics_.find(prefix + "horizontal_rmse")) return;
    const auto amount = [&](const char* metric) {
      return fmt::format("{} {}", of(prefix + metric), vector.unit);
    };
    const std::string horizontal =
        fmt::format("horizontal {} (max {})", amount("horizontal_rmse"), amount("horizontal_max"));
    if (metrics_.find(prefix + "rmse")) {
      row(vector.name, "rmse {}: {}, vertical {}", amount("rmse"), horizontal,
          amount("vertical_rmse"));
    } else {
      row(vector.name, "rmse: {}", horizontal);
    }
  }

  static std::size_t column_width(const sim::Channel& channel) {
    return channel.dimension ? 16 : 10;
  }

  void accuracy() {
    for (const Vector& vector : kVectors) vector_accuracy(vector);
    if (const std::string prefix = "accuracy.orientation.";
        metrics_.find(prefix + "total_rmse_deg")) {
      row("orientation", "rmse {}°: heading {}°, inclination {}°", of(prefix + "total_rmse_deg"),
          of(prefix + "heading_rmse_deg"), of(prefix + "inclination_rmse_deg"));
    } else if (metrics_.find(prefix + "inclination_rmse_deg")) {
      row("inclination", "rmse {}°, max {}°", of(prefix + "inclination_rmse_deg"),
          of(prefix + "inclination_max_deg"));
    }
    for (const sim::Channel& state : scored_states(plan_.estimate, "accuracy.")) {
      const std::string prefix = "accuracy." + state.name;
      row(state.name, "rmse {1:<{0}} max {2:<{0}} bias {3}", column_width(state),
          of(prefix + ".rmse", state), of(prefix + ".max_abs", state), of(prefix + ".bias", state));
    }
  }

  void control() {
    if (!plan_.is_closed_loop) return;
    for (const std::string& name : plan_.truth) {
      if (!metrics_.find("plant." + name + ".rms")) continue;
      const sim::Channel state = sim::channels_of({&name, 1}, plan_.estimate.channels).front();
      row("true " + name, "rms  {:<{}} max {}", of("plant." + name + ".rms", state),
          column_width(state), of("plant." + name + ".max_abs", state));
    }
  }

  /// The NAME of each metric GROUP.NAME.PART.
  std::vector<std::string> names_with(const std::string& group, const std::string& part) const {
    std::vector<std::string> names;
    for (const auto& [name, value] : metrics_) {
      if (name.starts_with(group) && name.ends_with(part))
        names.push_back(name.substr(group.size(), name.size() - group.size() - part.size()));
    }
    return names;
  }

  void model_fit() {
    constexpr double kLeastWhiteness = 0.01;
    if (nonlinear::is_nonlinear(plan_.estimate.type)) {
      for (const std::string& state : names_with("final.", ".sigma"))
        row(state, "ends at {} ± {}", of("final." + state + ".value"),
            of("final." + state + ".sigma"));
    }
    for (const auto& [label, group] :
         {std::pair("innovation", "innovations."), std::pair("measure", "measures.")}) {
      for (const std::string& name : names_with(group, ".whiteness")) {
        const std::string prefix = group + name;
        row(label, "{}: rms {}, mean {}, {}", name, of(prefix + ".rms"), of(prefix + ".mean"),
            metrics_.at(prefix + ".whiteness") >= kLeastWhiteness ? "white" : "not white");
      }
    }
  }

  void consistency(const ConsistencyTest& test) {
    const std::string name = test.metric;
    const std::optional<double> mean = metrics_.find(name);
    if (!mean || std::isnan(*mean)) return;
    const double lower = metrics_.at(name + "_lower");
    const double upper = metrics_.at(name + "_upper");
    const char* finding = "within";
    if (*mean > upper) finding = "above";
    if (*mean < lower) finding = "below";
    row(test.label, "{}, {} its expected range of {} to {}", figure(*mean), finding, figure(lower),
        figure(upper));
    if (!(*mean > upper || *mean < lower)) return;

    row("", "The {} are {} than the filter's covariance predicts.", test.compares,
        *mean > upper ? "larger" : "smaller");
    std::vector<std::string_view> remarks;
    if (*mean > upper && !plan_.faults.empty()) remarks.emplace_back(test.under_faults);
    const auto is_on_it = [&](const Check& check) { return check.metric.starts_with(name); };
    if (!plan_.baseline && std::ranges::none_of(plan_.checks, is_on_it))
      remarks.emplace_back("It does not affect the verdict.");
    if (!remarks.empty()) row("", "{}", fmt::join(remarks, " "));
  }

  void energy() {
    if (!metrics_.find("energy.ratio")) return;
    row("energy ratio", "{}, against γ² = {}", of("energy.ratio"), of("energy.bound"));
  }

  void comparison(const EstimatePlan& other) {
    const std::string prefix = "compare." + other.name + ".accuracy.";
    std::vector<std::string> parts;
    for (const auto& [name, axes, unit] : kVectors) {
      if (const auto level = metrics_.find(prefix + name + ".horizontal_rmse"))
        parts.push_back(fmt::format("horizontal {} {} {}", name, figure(*level), unit));
    }
    if (const auto total = metrics_.find(prefix + "orientation.total_rmse_deg")) {
      parts.push_back(fmt::format("orientation {}°", figure(*total)));
    }
    for (const sim::Channel& state : scored_states(other, prefix))
      parts.push_back(fmt::format("{} {}", state.name, of(prefix + state.name + ".rmse", state)));
    if (!parts.empty()) row("vs " + other.name, "rmse {}", fmt::join(parts, ", "));
    if (const auto difference = metrics_.find("compare." + other.name + ".max_difference")) {
      row(parts.empty() ? "vs " + other.name : "", "no output differs by more than {}",
          figure(*difference));
    }
  }

  void timing() {
    for (const auto& [label, name] :
         {std::pair("step", "timing.step_us"), std::pair("round trip", "timing.round_trip_us")}) {
      const std::string prefix = name;
      if (!metrics_.find(prefix + ".p50")) continue;
      row(label, "p50 {} µs, p99 {} µs, max {} µs", of(prefix + ".p50"), of(prefix + ".p99"),
          of(prefix + ".max"));
    }
    if (metrics_.find("timing.step_instructions.p50")) {
      row("instructions", "p50 {}, max {} in a step", of("timing.step_instructions.p50"),
          of("timing.step_instructions.max"));
    }
    profile();
    if (plan_.mode == Mode::kRealtime) {
      row("misses", "target {}, link {}, host {}, of a {} µs deadline", of("timing.misses.target"),
          of("timing.misses.link"), of("timing.misses.host"), of("timing.deadline_us"));
    }
  }

  void memory() {
    std::vector<std::string> parts;
    for (const auto& [label, name] :
         {std::pair("flash", "flash"), std::pair("RAM", "ram"), std::pair("peak stack", "stack")}) {
      if (const auto bytes = metrics_.find(fmt::format("memory.{}_bytes", name)))
        parts.push_back(fmt::format("{} {}", label, figure(*bytes)));
    }
    if (!parts.empty()) row("memory", "{} bytes", fmt::join(parts, ", "));
  }

  /// Such as " in velocity".
  std::string state_of_peak(const std::string& fault, double peak) const {
    const std::string prefix = fault + ".peak_errors.";
    for (const Metric& metric : metrics_) {
      if (metric.name.starts_with(prefix) && metrics_.find(metric.name) == peak)
        return " in " + metric.name.substr(prefix.size());
    }
    return "";
  }

  std::string detection(const std::string& fault) const {
    const std::optional<double> detection_s = metrics_.find(fault + ".detection_s");
    if (metrics_.find(fault + ".undetected_episodes") > 0) {
      return !detection_s
                 ? ", not detected"
                 : fmt::format(", not detected in {} of {} episodes",
                               of(fault + ".undetected_episodes"), of(fault + ".episodes"));
    }
    if (!detection_s) return "";
    const double held = metrics_.find(fault + ".held_share").value_or(1);
    return fmt::format(
        ", detected in {} s{}", figure(*detection_s),
        held < 0.995 ? fmt::format(" and flagged for {:.0f}% of it", 100 * held) : "");
  }

  void fault(const std::string& name) {
    const std::string prefix = "faults." + name;
    std::string scores;
    if (const auto peak = metrics_.find(prefix + ".peak_error"))
      scores += fmt::format(", peak error {}{}", figure(*peak), state_of_peak(prefix, *peak));
    if (const auto drift = metrics_.find(prefix + ".drift_m"))
      scores += fmt::format(", drift {} m", figure(*drift));
    scores += detection(prefix);
    if (const auto recovery_s = metrics_.find(prefix + ".recovery_s")) {
      scores += std::isfinite(*recovery_s) ? fmt::format(", recovered in {} s", figure(*recovery_s))
                                           : ", no recovery";
    }
    row("fault", "{} affected {} samples{}", name, of(prefix + ".samples_affected"), scores);
  }

  void link_and_faults() {
    if (metrics_.at("link.resets") + metrics_.at("link.reconnections") > 0) {
      row("link", "{} resets of the target, {} reconnections", of("link.resets"),
          of("link.reconnections"));
    }
    if (metrics_.at("link.resent") + metrics_.at("link.corrupt_frames") > 0) {
      row("link", "{} samples sent again, {} corrupt frames", of("link.resent"),
          of("link.corrupt_frames"));
    }
    if (metrics_.at("link.lost_nodes") > 0) row("nodes", "{} lost", of("link.lost_nodes"));
    for (const std::string& name : plan_.faults) fault(name);
    if (metrics_.find("outages.count") > 0) {
      row("outages", "{} without a fix, for up to {} s, with a drift of up to {} m",
          of("outages.count"), of("outages.longest_s"), of("outages.max_drift_m"));
    }
    if (metrics_.find("false_alarms.count") > 0)
      row("false alarms", "{}", of("false_alarms.count"));
    for (const auto& [name, size] : plan_.sensors) {
      const double samples = metrics_.find("health." + name + ".samples_distrusted").value_or(0);
      if (samples > 0) row("health", "{} was distrusted in {} samples", name, figure(samples));
    }
  }

  void crash() {
    if (!summary_.ending.crash) return;
    for (const char* label = "crash"; const std::string& line : summary_.ending.crash->in_lines())
      row(std::exchange(label, ""), "{}", printable(line));
  }

  void profile() {
    constexpr std::size_t kMostShown = 4;
    std::multimap<double, std::string, std::greater<>> by_cost;
    for (const auto& [function, instructions] : summary_.ending.profile)
      by_cost.emplace(instructions, function);
    std::vector<std::string> parts;
    for (const auto& [instructions, function] : by_cost) {
      if (parts.size() < kMostShown)
        parts.push_back(fmt::format("{} {:.0f}", printable(function), instructions));
    }
    if (!parts.empty()) row("profile", "{}", fmt::join(parts, ", "));
  }

  void scheduling() {
    for (const auto& [request, refusal] : summary_.ending.scheduling)
      row("host", "{}: {}", request, refusal.empty() ? "granted" : "NOT granted. " + refusal);
  }

  void baseline() {
    if (!plan_.baseline) return;
    text_ += fmt::format("\nAgainst {}:\n", printable(plan_.baseline->file));
    if (!plan_.baseline->differences.empty())
      text_ += fmt::format("  the scenario differs in {}\n",
                           fmt::join(plan_.baseline->differences, ", "));
    if (const auto note = note_on_baseline(plan_)) text_ += fmt::format("  {}\n", printable(*note));
    for (const auto& [metric, before, now, allowed, is_worse] : summary_.changes) {
      text_ +=
          fmt::format("  {}  {}: {} to {}",
                      is_worse ? coloured("WORSE ", fmt::terminal_color::red)
                               : coloured("better", fmt::terminal_color::green),
                      printable(metric), figure(before), std::isnan(now) ? "nothing" : figure(now));
      text_ += before == 0 || std::isnan(now)
                   ? "\n"
                   : fmt::format(" ({:+.1f}%)\n", 100 * (now - before) / std::abs(before));
    }
    if (summary_.changes.empty()) text_ += "  no metric has changed by more than its tolerance\n";
  }

  std::string mark_of(const CheckResult& result) const {
    if (result.passed) return coloured("ok  ", fmt::terminal_color::green);
    return summary_.is_undecided(result) ? coloured("?   ", fmt::terminal_color::yellow)
                                         : coloured("FAIL", fmt::terminal_color::red);
  }

  void requirement(const Requirement& requirement, const CheckResult& result) {
    const Label& label = requirement.label;
    text_ += fmt::format(
        "  {}  {}: {}\n        {}\n", mark_of(result),
        printable(label.id.empty() ? "requirement " + requirement.name() : label.id),
        printable(label.text.empty() ? requirement.require : label.text), printable(result.note));
  }

  void checks() {
    if (!summary_.checks.empty()) text_ += '\n';
    for (const CheckResult& result : summary_.checks) {
      if (const Requirement* required = requirement_of(result, summary_)) {
        requirement(*required, result);
        continue;
      }
      const auto& [check, value, passed, note] = result;
      text_ += fmt::format("  {}  ", mark_of(result));
      if (const Label* label = label_of(result, summary_))
        text_ += fmt::format("{}{}{}\n        ", printable(label->id),
                             label->id.empty() || label->text.empty() ? "" : ": ",
                             printable(label->text));
      text_ += printable(check.metric);
      if (value) text_ += fmt::format(" = {}", figure(*value));
      if (value && check.min) text_ += fmt::format(", at least {}", *check.min);
      if (value && check.max) text_ += fmt::format(", at most {}", *check.max);
      text_ += note.empty() ? "\n" : fmt::format(": {}\n", note);
    }
  }

  void verdict(std::string_view folder) {
    text_ += fmt::format("\nRecorded in {}\n{}", printable(folder),
                         verdict_in_capitals(name_of(summary_.verdict), has_colour_));
    // The reason for an error goes to standard error, as every other error does.
    if (summary_.verdict == Verdict::kFail || summary_.verdict == Verdict::kInconclusive) {
      text_ += fmt::format(": {}", printable(summary_.reason));
    }
    if (summary_.verdict == Verdict::kPass && summary_.checks.empty())
      text_ += " (the scenario has no checks)";
    text_ += '\n';
  }

  const Summary& summary_;
  const Plan& plan_;
  const Metrics& metrics_;
  bool has_colour_;
  std::string text_;
};

}  // namespace

std::string result_text(const Summary& summary, std::string_view folder, bool has_colour) {
  return ResultText(summary, has_colour).write(folder);
}

}  // namespace hil::cli

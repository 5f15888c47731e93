#include "hil/scoring/coverage.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace hil {
namespace {

/// The longest key of score.min_coverage that starts the metric's name decides.
double share_needed(std::string_view metric, const Coverage& coverage, const Plan& plan) {
  // Firmware can choose what it leaves out, and a log cannot.
  double share = coverage.least_share.value_or(coverage.is_withheld ? 0.9 : 0.75);
  for (const auto& [start, accepted] : plan.min_coverage) {
    if (metric.starts_with(start)) share = accepted;
  }
  return share;
}

bool is_about(const Coverage& coverage, std::string_view metric) {
  return std::ranges::any_of(coverage.prefixes,
                             [&](const std::string& prefix) { return metric.starts_with(prefix); });
}

/// A gap that is excused is told only where it is one of the truth, which a user may not expect.
bool is_worth_telling(const Coverage& coverage, const Metrics& metrics) {
  const auto rests_on_it = [&](const Metric& metric) {
    return metric.name.starts_with(coverage.prefixes.at(0));
  };
  const bool has_gaps = coverage.name.starts_with("accuracy.") && coverage.covered < coverage.due;
  return !coverage.is_routine && (coverage.share() < 1 || has_gaps) &&
         std::ranges::any_of(metrics, rests_on_it);
}

}  // namespace

const Coverage* shortfall_of(std::string_view metric, const Metrics& metrics, const Plan& plan) {
  for (const Coverage& coverage : metrics.coverages()) {
    if (is_about(coverage, metric) && coverage.share() < share_needed(metric, coverage, plan))
      return &coverage;
  }
  return nullptr;
}

std::string in_words(const Coverage& coverage) {
  if (coverage.covered == 0) return fmt::format("nothing was measured, as {}", coverage.cause);
  return fmt::format("{} of {} {} are covered, as {}", coverage.covered, coverage.due,
                     coverage.unit, coverage.cause);
}

std::string shortfall_in_words(const Coverage& coverage) {
  return in_words(coverage) +
         (coverage.covered == 0 ? "" : ". To accept that, set score.min_coverage");
}

std::vector<std::string> left_out_of(const Metrics& metrics) {
  std::vector<std::pair<std::string, std::vector<std::string_view>>> names_by_finding;
  for (const Coverage& coverage : metrics.coverages()) {
    if (!is_worth_telling(coverage, metrics)) continue;
    const std::string finding = in_words(coverage);
    if (names_by_finding.empty() || names_by_finding.back().first != finding)
      names_by_finding.push_back({finding, {}});
    names_by_finding.back().second.push_back(coverage.name);
  }
  std::vector<std::string> sentences;
  sentences.reserve(names_by_finding.size());
  for (const auto& [finding, names] : names_by_finding) {
    sentences.push_back(
        names.size() > 2 ? fmt::format("{} and {} more: {}.", names[0], names.size() - 1, finding)
                         : fmt::format("{}: {}.", fmt::join(names, " and "), finding));
  }
  return sentences;
}

Coverage CoverageCounter::counted(Coverage description) const {
  description.covered = covered_;
  description.due = due_;
  description.excused = excused_ + (gap_ <= longest_gap_ ? gap_ : 0);
  // Firmware that is still starting has nothing to give, and so withholds nothing.
  if (first_gap_ > 0 && covered_ + description.excused + first_gap_ == due_)
    description.is_withheld = false;
  return description;
}

std::uint64_t longest_gap_of_truth(const Plan& plan) {
  const double end_s = std::min(plan.score_to_s, static_cast<double>(plan.samples) / plan.rate_hz);
  const double gap_s = std::clamp((end_s - plan.score_from_s) / 20, 0.0, 1.0);
  return gap_s > 0
             ? static_cast<std::uint64_t>(gap_s * plan.estimate.rate_hz.value_or(plan.rate_hz))
             : 0;
}

}  // namespace hil

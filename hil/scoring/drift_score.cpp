#include "hil/scoring/drift_score.hpp"

#include <algorithm>
#include <bit>

#include <fmt/format.h>

#include "hil/scoring/accuracy.hpp"

namespace hil {

void DriftScore::Drift::add(const Error& error) {
  if (!error) return;
  if (!from) from = error;
  largest = worst(largest.value_or(0),
                  std::hypot(error->front() - from->front(), error->back() - from->back()));
}

void DriftScore::Tally::add(const Outage& outage) {
  ++count;
  measured += outage.answers > 0;
  longest_s = std::max(longest_s, outage.duration_s);
  largest_drift = worst(largest_drift, outage.drift.largest.value_or(0));
  if (listed.size() < kMostListed) listed.push_back(outage);
}

DriftScore::DriftScore(const RecordLayout& layout, const Quantities& quantities)
    : error_(quantities, sim::kPositionNames) {
  for (const sim::Channel& fix : layout.fix_channels()) fix_places_.push_back(fix.parts[0].place);
}

void DriftScore::add(const Record& record, const Quantities& quantities, bool has_estimate) {
  if (!error_.has_horizontal()) return;
  const Error error = has_estimate ? error_.horizontal(quantities) : std::nullopt;
  const std::uint64_t under_way = record.faults | record.active;
  faults_.resize(std::max<std::size_t>(faults_.size(), std::bit_width(under_way)), {last_error_});
  for (std::size_t i = 0; i < faults_.size(); ++i) {
    if (((under_way >> i) & 1U) != 0) {
      faults_[i].add(error);
    } else if (error) {
      faults_[i].from = error;
    }
  }
  if (error) last_error_ = error;
  follow_fixes(record, error);
}

bool DriftScore::has_fix(const Record& record) const {
  return std::ranges::any_of(
      fix_places_, [&](std::size_t place) { return std::isfinite(record.sample.readings[place]); });
}

bool DriftScore::is_outage(const Outage& gap) const {
  constexpr double kShortestS = 1;
  constexpr double kFewestUsualGaps = 2.5;
  return usual_gap_s_ > 0 && gap.duration_s > std::max(kShortestS, kFewestUsualGaps * usual_gap_s_);
}

void DriftScore::follow_fixes(const Record& record, const Error& error) {
  const double time_s = record.sample.time_s;
  if (gap_) gap_->duration_s = time_s - gap_->start_s;
  if (!has_fix(record)) {
    if (gap_) gap_->drift.add(error);
    if (gap_ && error) ++gap_->answers;
    return;
  }
  if (gap_ && is_outage(*gap_)) {
    outages_.add(*gap_);
  } else if (gap_) {
    // Two sensors may report just after each other, so a long gap counts for more than a short one.
    usual_gap_s_ = std::max(gap_->duration_s, std::lerp(usual_gap_s_, gap_->duration_s, 0.1));
  }
  gap_ = {time_s, 0, {}};
  gap_->drift.add(last_error_);
}

void DriftScore::report(std::span<const std::string> fault_names, Metrics& metrics) const {
  for (std::size_t i = 0; i < std::min(faults_.size(), fault_names.size()); ++i) {
    if (const auto drift = faults_[i].largest)
      metrics.add("faults." + fault_names[i] + ".drift_m", *drift);
  }
  if (!error_.has_horizontal() || fix_places_.empty()) return;
  Tally all = outages_;
  if (gap_ && is_outage(*gap_)) all.add(*gap_);
  metrics.add("outages.count", all.count);
  metrics.add("outages.longest_s", all.longest_s);
  metrics.add("outages.max_drift_m", all.largest_drift);
  metrics.add(
      {.name = "outages.max_drift_m",
       .prefixes = {"outages.max_drift_m"},
       .cause = all.count == 0 ? "there was no outage" : "no answer in an outage had a truth",
       .unit = "outages",
       .covered = all.measured,
       .due = all.count,
       .is_routine = all.count == 0});
  for (std::size_t number = 1; const auto& [start_s, duration_s, drift, answers] : all.listed) {
    const std::string prefix = fmt::format("outages.{}.", number++);
    metrics.add(prefix + "start_s", start_s);
    metrics.add(prefix + "duration_s", duration_s);
    if (answers > 0) metrics.add(prefix + "drift_m", *drift.largest);
  }
}

}  // namespace hil

#include "hil/report/highlights.hpp"

#include <algorithm>
#include <bit>

#include <nlohmann/json.hpp>

namespace hil {
namespace {

constexpr std::size_t kMostShown = 6;
constexpr std::size_t kValuesShown = 240'000;  // They take 1.3 MB of the page.

// Keys below this are the starts and the ends of faults.
constexpr CloseUps::Key kFirstWatch = 128;

// The peaks of a wide model come at once, and must leave room for the faults.
constexpr std::size_t kMostBeforeFaults = 52;

}  // namespace

Highlights::Highlights(const Plan& plan, const SampleView& view)
    : scored_(plan.scored_time()),
      close_ups_(view.columns(),
                 std::min<std::size_t>(kValuesShown / kMostShown / view.columns() / 2, 500)) {
  for (const Check& check : plan.checks) watch(check.metric, plan, view);
  for (const Requirement& requirement : plan.requirements)
    watch(requirement.metric(""), plan, view);
  if (!plan.baseline) return;
  for (const auto& [state, errors] : plan.baseline->outline.errors)
    watch("accuracy." + state + '.', plan, view);
}

void Highlights::watch(const std::string& metric, const Plan& plan, const SampleView& view) {
  std::optional<std::size_t> fault;
  for (std::size_t i = 0; i < plan.faults.size(); ++i) {
    if (metric.starts_with("faults." + plan.faults[i] + '.')) fault = i;
  }
  const bool is_of_scored_time =
      metric.starts_with("accuracy.") || metric.starts_with("consistency.");
  for (const std::size_t column : view.columns_behind(metric))
    watches_.push_back({metric, column, fault, !is_of_scored_time});
}

void Highlights::add(const PlotRow& row, double time_s, std::uint64_t faults_under_way) {
  close_ups_.add(row, time_s);
  const auto mark_each = [&](std::uint64_t faults, CloseUps::Key edge) {
    for (; faults != 0; faults &= faults - 1)
      close_ups_.mark(2 * static_cast<CloseUps::Key>(std::countr_zero(faults)) + edge);
  };
  mark_each(row.faults & ~begun_, 0);
  mark_each(begun_ & ~ended_ & ~row.faults, 1);
  ended_ |= begun_ & ~row.faults;
  begun_ |= row.faults;

  for (std::size_t i = 0; i < watches_.size(); ++i) {
    Watch& watch = watches_[i];
    const float size = std::abs(row.values[watch.column]);
    if (!(size > watch.peak) || !(watch.is_always_scored || scored_.contains(time_s))) continue;
    if (watch.fault && ((faults_under_way >> *watch.fault) & 1U) == 0) continue;
    watch.peak = size;
    close_ups_.mark(kFirstWatch + i, kMostBeforeFaults);
  }
}

Json Highlights::to_json(const Summary& summary) const {
  std::vector<CloseUps::Key> keys;
  const auto add_worst_of = [&](const std::string& metric) {
    std::optional<std::size_t> worst;
    for (std::size_t i = 0; i < watches_.size(); ++i) {
      if (!metric.starts_with(watches_[i].topic)) continue;
      if (!worst || watches_[i].peak > watches_[*worst].peak) worst = i;
    }
    if (worst) keys.push_back(kFirstWatch + *worst);
  };
  for (const CheckResult& result : summary.checks) {
    if (!result.passed) add_worst_of(result.check.metric);
  }
  for (const Change& change : summary.changes) {
    if (change.is_worse) add_worst_of(change.metric);
  }
  for (CloseUps::Key edge = 0; edge < kFirstWatch; ++edge) keys.push_back(edge);
  return close_ups_.to_json(keys, kMostShown);
}

}  // namespace hil

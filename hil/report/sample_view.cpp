#include "hil/report/sample_view.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/scoring/chi_squared.hpp"
#include "hil/scoring/requirement_scores.hpp"

namespace hil {
namespace {

// These bound the size of a page.
constexpr std::size_t kMostPlottedStates = 64;
constexpr std::size_t kMostPlottedReadings = 96;
constexpr std::size_t kMostPlottedRivals = 4;

// The lanes of the timeline. Those of the sensors follow.
constexpr std::uint64_t kLostLane = 1U << 0;
constexpr std::uint64_t kInvalidLane = 1U << 1;
constexpr unsigned kFirstSensorLane = 2;

constexpr double kSamplesInRunningMean = 50;

using Item = ShownEstimate::Item;

std::string in_unit(std::string_view unit) {
  return unit.empty() ? "" : fmt::format(", in {}", unit);
}

/// An axis that has no name goes by its number, as a fault's "axis" does.
std::string label_of(const sim::Channel& channel, std::size_t part,
                     const links::SensorChannel& sensor, std::size_t axis) {
  if (channel.kind == sim::Channel::Kind::kVector && channel.parts.size() == 3) {
    if (channel.frame != sim::Channel::Frame::kWorld) return {"xyz"[part]};
    const bool is_velocity = channel.dimension == sim::Dimension::kSpeed;
    return std::string((is_velocity ? sim::kVelocityNames : sim::kPositionNames).at(part));
  }
  return sensor.size == 1 ? sensor.name : fmt::format("{}.{}", sensor.name, axis);
}

/// Whether that plot shows where a metric's value came from. The name ends in a dot.
bool explains(std::string_view kind, const std::string& subject, const std::string& metric) {
  const auto has = [&](const std::string& part) { return metric.find(part) != std::string::npos; };
  if (kind == "requirement") return metric.starts_with("requirements." + subject + '.');
  if (kind == "consistency") return has(subject == "NIS" ? ".nis" : ".nees");
  if (kind == "latency") return metric.starts_with("timing.");
  if (kind != "error" && kind != "size") return false;
  if (has(".peak_error.")) return kind == "error" && subject != "orientation";
  if (has("drift_m.")) return subject == "position.horizontal";
  if (has(".vertical_")) return subject == (has(".velocity.") ? "v_up" : "up");
  return has('.' + subject + (has(".horizontal_") || has(".inclination_") ? '_' : '.'));
}

}  // namespace

double latency_us(const Record& record) {
  const auto& [lateness_us, round_trip_us, unanswered_us] = record.timing;
  return record.answered ? (std::isnan(lateness_us) ? 0 : lateness_us) + round_trip_us : kNotKnown;
}

SampleView::SampleView(const Plan& plan) : plan_(plan), unanswered_(plan.estimate, plan.truth) {
  estimates_.emplace_back(unanswered_);
  for (std::size_t i = 0; i < std::min(plan.compare.size(), kMostPlottedRivals); ++i) {
    estimates_.emplace_back(Quantities(plan.compare[i], plan.truth));
  }
  const std::size_t items = std::min(estimates_[0].items().size(), kMostPlottedStates);
  for (std::size_t size = 0; size < estimates_[0].sizes().size(); ++size) add_size_panel(size);
  for (std::size_t item = 0; item < items; ++item) add_estimate_panels(item);
  nees_ = add_chi_squared_panel("NEES", "NEES: the error, weighted by the filter's covariance");
  nis_ = add_chi_squared_panel("NIS", "NIS: the innovation, weighted by its covariance");
  add_reading_panels();
  add_latency_panel();
  add_requirement_panels();
}

std::size_t SampleView::add_series(std::string label, std::string_view role) {
  panels_.back().series.push_back({std::move(label), role, columns()});
  row_.values.emplace_back();
  return columns() - 1;
}

void SampleView::add_taps(std::size_t item, double Item::*number) {
  for (std::size_t rival = 1; rival < estimates_.size(); ++rival) {
    const std::vector<Item>& items = estimates_[rival].items();
    const auto same = std::ranges::find(items, estimates_[0].items()[item].name, &Item::name);
    if (same == items.end()) continue;
    taps_.push_back({add_series(plan_.compare[rival - 1].name, "compared"), rival,
                     static_cast<std::size_t>(same - items.begin()), number});
  }
  taps_.push_back(
      {add_series(number == &Item::error ? "error" : "estimate", "estimate"), 0, item, number});
}

void SampleView::add_estimate_panels(std::size_t item) {
  const Item& shown = estimates_[0].items()[item];
  const std::string subject = shown.is_angle ? "orientation" : shown.name;
  const std::string unit = in_unit(shown.unit);
  panels_.push_back({"state", subject, shown.name + unit, shown.unit});
  if (shown.has_truth) taps_.push_back({add_series("truth", "truth"), 0, item, &Item::truth});
  add_taps(item, &Item::estimate);
  if (!shown.has_truth) return;

  panels_.push_back({"error", subject, shown.error_title + unit, shown.unit});
  bands_.emplace_back(add_series("±3σ", "band"), item);
  add_taps(item, &Item::error);
}

void SampleView::add_size_panel(std::size_t size) {
  const Item& shown = estimates_[0].sizes()[size];
  panels_.push_back({"size", shown.name, shown.error_title + in_unit(shown.unit), shown.unit});
  for (std::size_t i = estimates_.size(); i-- > 0;) {
    const std::vector<Item>& sizes = estimates_[i].sizes();
    const auto same = std::ranges::find(sizes, shown.name, &Item::name);
    if (same == sizes.end()) continue;
    taps_.push_back({i == 0 ? add_series("error", "estimate")
                            : add_series(plan_.compare[i - 1].name, "compared"),
                     i, static_cast<std::size_t>(same - sizes.begin()), &Item::error, true});
  }
}

/// A sensor has a plot for each unit.
void SampleView::add_reading_panels() {
  first_reading_ = columns();
  const std::vector<sim::Channel> channels = RecordLayout(plan_).reading_channels();
  auto channel = channels.begin();
  for (const links::SensorChannel& sensor : plan_.sensors) {
    for (std::size_t axis = 0; axis < sensor.size; ++channel) {
      if (readings_ + channel->parts.size() > kMostPlottedReadings) return;
      const std::string unit(channel->unit());
      if (axis == 0 || panels_.back().unit != unit)
        panels_.push_back(
            {"readings", sensor.name, "Readings of " + sensor.name + in_unit(unit), unit});
      for (std::size_t part = 0; part < channel->parts.size(); ++part, ++readings_)
        add_series(label_of(*channel, part, sensor, axis++), "reading");
    }
  }
}

SampleView::ChiSquared SampleView::add_chi_squared_panel(const std::string& subject,
                                                         std::string title) {
  panels_.push_back({"consistency", subject, std::move(title)});
  const ChiSquared plot{add_series(subject, "sample")};
  add_series("running mean", "estimate");
  add_series("99% bounds", "limit");
  add_series("", "lower_limit");
  return plot;
}

void SampleView::add_latency_panel() {
  panels_.push_back({"latency", "", "From a sample's due time to its answer, in µs"});
  first_latency_ = add_series("latency", "estimate");
  add_series("missed: host", "host");  // These three are in the order of Blame.
  add_series("missed: link", "link");
  add_series("missed: target", "target");
  add_series("target's step", "step");
  add_series("deadline", "limit");
}

void SampleView::add_requirement_panels() {
  first_requirement_ = columns();
  for (const Requirement& requirement : plan_.requirements) {
    panels_.push_back({"requirement", requirement.name(),
                       fmt::format("{}: {}", requirement.name(), requirement.require)});
    add_series("value", "estimate");
    add_series("limit", "limit");
    add_series("", "violation");
  }
}

const PlotRow& SampleView::row_of(const Record& record, const Scorer& scorer) {
  std::fill_n(row_.values.begin(), first_requirement_, NAN);
  row_.faults = record.faults | record.active;
  row_.flags = scorer.is_missing_answer() ? kLostLane : 0;
  put_estimates(record, scorer);
  for (std::size_t i = 0; i < readings_; ++i) put(first_reading_ + i, record.sample.readings[i]);
  put_latency(record, scorer.blame());
  if (const RequirementScores* requirements = scorer.requirements())
    std::ranges::copy(requirements->plotted(), &row_.values[first_requirement_]);
  if (!scorer.has_estimate()) return row_;

  const links::Answer& answer = record.answer;
  const auto is_finite = [](double value) { return std::isfinite(value); };
  if (!std::ranges::all_of(answer.outputs, is_finite)) row_.flags |= kInvalidLane;
  row_.flags |= std::uint64_t{answer.health.value_or(0)} << kFirstSensorLane;
  for (const auto& [column, row] : bands_) {
    if (links::triangle(row + 1) > answer.covariance.size()) break;
    const double scale = estimates_[0].items()[row].is_angle ? ShownEstimate::kDegrees : 1;
    put(column, 3 * scale * std::sqrt(answer.covariance[links::triangle(row + 1) - 1]));
  }
  put_chi_squared(nees_, scorer.target().nees(), scorer.target().nees_degrees());
  put_chi_squared(nis_, answer.nis, answer.nis_degrees);
  return row_;
}

void SampleView::put_estimates(const Record& record, const Scorer& scorer) {
  if (!scorer.has_estimate())
    unanswered_.update(std::vector(plan_.estimate.outputs.size(), kNotKnown), record.truth);
  estimates_[0].update(scorer.has_estimate() ? scorer.target().quantities() : unanswered_);
  for (std::size_t i = 1; i < estimates_.size(); ++i)
    estimates_[i].update(scorer.compared(i - 1).quantities());
  for (const auto& [column, estimate, item, number, is_size] : taps_) {
    const ShownEstimate& shown = estimates_[estimate];
    put(column, (is_size ? shown.sizes() : shown.items())[item].*number);
  }
}

void SampleView::put_chi_squared(ChiSquared& plot, double value, std::size_t degrees) {
  constexpr std::size_t kMostDegrees = 1024;
  if (degrees == 0 || degrees > kMostDegrees || !std::isfinite(value)) return;
  bounds_.resize(std::max(bounds_.size(), degrees + 1));
  auto& [lower, upper] = bounds_[degrees];
  if (upper == 0) {
    lower = chi_squared_quantile(0.005, static_cast<double>(degrees));
    upper = chi_squared_quantile(0.995, static_cast<double>(degrees));
  }
  plot.count = std::min(plot.count + 1, kSamplesInRunningMean);
  plot.mean += (value - plot.mean) / plot.count;
  for (std::size_t column = plot.first_column;
       const double shown : {value, plot.mean, upper, lower})
    put(column++, shown);
}

void SampleView::put_latency(const Record& record, Blame blame) {
  const double latency = latency_us(record);
  put(first_latency_, latency);
  if (blame != Blame::kNobody)
    put(first_latency_ + static_cast<std::size_t>(blame), std::fmax(latency, plan_.deadline_us));
  if (record.answered) put(first_latency_ + 4, record.answer.step_us.value_or(kNotKnown));
  put(first_latency_ + 5, plan_.deadline_us);
}

std::vector<std::size_t> SampleView::columns_behind(std::string_view metric) const {
  std::vector<std::size_t> columns;
  for (const Panel& panel : panels_) {
    const std::string_view role = panel.kind == "requirement" ? "violation" : "estimate";
    if (explains(panel.kind, panel.subject, fmt::format("{}.", metric)))
      columns.push_back(std::ranges::find(panel.series, role, &Series::role)->column);
  }
  return columns;
}

Json SampleView::layout() const {
  Json json{{"rate_hz", plan_.rate_hz},
            {"scored", {plan_.score_from_s, plan_.score_to_s}},
            {"lanes", Json::array({"no answer", "NaN in the answer"})}};
  json["left_out"] = {{"states", estimates_[0].items().size() -
                                     std::min(estimates_[0].items().size(), kMostPlottedStates)},
                      {"readings", plan_.readings() - readings_},
                      {"compared estimators", plan_.compare.size() + 1 - estimates_.size()}};
  if (plan_.estimate.rate_hz) json["answer_rate_hz"] = *plan_.estimate.rate_hz;
  for (const links::SensorChannel& sensor : plan_.sensors)
    json["lanes"].push_back(sensor.name + " distrusted");
  for (const Panel& panel : panels_) {
    Json series = Json::array();
    for (const auto& [label, role, column] : panel.series)
      series.push_back({{"label", label}, {"role", role}, {"column", column}});
    json["panels"].push_back({{"kind", panel.kind},
                              {"subject", panel.subject},
                              {"title", panel.title},
                              {"unit", panel.unit},
                              {"series", series}});
  }
  return json;
}

}  // namespace hil

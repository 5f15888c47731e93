#include "hil/scoring/diagnosis/trace.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "hil/scoring/quantities.hpp"
#include "plant_sim/channels/conversion.hpp"

namespace hil::diagnosis {
namespace {

using sim::Channel;

Channel as_in_a_value(const Channel& channel) {
  if (channel.kind != Channel::Kind::kOrientation) return {channel.name, channel.kind};
  return sim::channels_of(
             std::vector<std::string>(kQuaternionNames.begin(), kQuaternionNames.end()))
      .front();
}

}  // namespace

Trace::Trace(const Plan& plan, const Evidence& evidence, const Channel& channel)
    : channel_(channel),
      of_values_(as_in_a_value(channel)),
      ignores_heading_(is_orientation() && !channel.has_heading()),
      lags_(evidence.lags()),
      declared_units_(declared_units(plan.estimate)) {
  const EstimatePlan& estimate = plan.estimate;
  const sim::Conversion declared(
      sim::channels_of_outputs(estimate.outputs, plan.truth, estimate.channels),
      estimate.conventions.frames, declared_units_);
  Quantities quantities(estimate, plan.truth);
  const auto points_of = [&](const Rows& rows, std::size_t truths) {
    Points points(rows.size());
    for (std::size_t i = 0; Point & point : points) {
      const std::span<const double> outputs = rows[i].first(estimate.outputs.size());
      point.outputs.assign(outputs.begin(), outputs.end());
      declared.from_bench(point.outputs);
      for (point.rest = rows[i++].subspan(outputs.size()); point.truths.size() < truths;) {
        quantities.update(outputs, point.rest.first(plan.truth.size()));
        point.truths.push_back(channel.is_known(quantities.truths()) ? value_in(quantities.truths())
                                                                     : Value{NAN, NAN, NAN, NAN});
        point.rest = point.rest.subspan(plan.truth.size());
      }
    }
    return points;
  };
  const Evidence::Tables& tables = evidence.tables();
  scored = points_of(tables.scored, 1);
  lagged = points_of(tables.lagged, lags_.size());
  turning = points_of(tables.turning, 1);
  for (Points* points : {&scored, &lagged})
    std::erase_if(*points, [](const Point& point) { return std::isnan(point.truths[0][0]); });
}

Trace Trace::without_heading() const {
  Trace trace = *this;
  trace.ignores_heading_ = true;
  return trace;
}

Value Trace::value_in(std::span<const double> row) const {
  return is_orientation() ? channel_.rotation(row) : Value{row[channel_.parts.front().place]};
}

std::vector<Value> Trace::estimates(const Points& points, const Hypothesis& hypothesis) const {
  const std::vector<sim::Scale> units = units_under(hypothesis, channel_, declared_units_);
  const sim::Conversion conversion({&channel_, 1}, hypothesis.frames, units);
  std::vector<double> row(units.size());
  std::vector<Value> values;
  for (const Point& point : points) {
    for (std::size_t i = 0; i < channel_.parts.size(); ++i)
      row[channel_.parts[i].place] = point.outputs[hypothesis.sources[i]];
    conversion.to_bench(row);
    values.push_back(value_in(row));
  }
  return values;
}

std::vector<Value> Trace::truths(const Points& points, double lag_samples) const {
  const auto later = static_cast<std::size_t>(
      std::ranges::lower_bound(lags_, static_cast<std::size_t>(std::ceil(lag_samples))) -
      lags_.begin());
  const double beyond = static_cast<double>(lags_.at(later)) - lag_samples;
  std::vector<Value> values;
  for (const Point& point : points) {
    values.push_back(point.truths[later]);
    if (beyond == 0) continue;
    of_values_.interpolate(point.truths[later], point.truths[later - 1],
                           beyond / static_cast<double>(lags_[later] - lags_[later - 1]),
                           values.back());
  }
  return values;
}

// Angles are averaged as unit vectors, and quaternions with their signs made to agree.
Value Trace::mean(std::span<const Value> values) const {
  Value sum{};
  double count = 0;
  for (Value value : values) {
    if (!of_values_.is_known(value)) continue;
    if (channel_.kind == Channel::Kind::kAngle) value = {std::cos(value[0]), std::sin(value[0])};
    const bool is_opposed =
        is_orientation() && std::inner_product(sum.begin(), sum.end(), value.begin(), 0.0) < 0;
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += is_opposed ? -value[i] : value[i];
    ++count;
  }
  if (channel_.kind == Channel::Kind::kAngle) return {std::atan2(sum[1], sum[0])};
  return is_orientation() ? sum : Value{sum[0] / count};
}

Value Trace::offset_between(const Value& estimate, const Value& truth,
                            Hypothesis::Offset kind) const {
  if (!is_orientation()) return {of_values_.difference(estimate, truth)[0]};
  if (kind == Hypothesis::Offset::kTurnInBody)
    return sim::rotation_between(sim::conjugate(truth), sim::conjugate(estimate));
  const sim::Rotation turn = sim::rotation_between(estimate, truth);
  return kind == Hypothesis::Offset::kPlain ? Value{turn[0], 0, 0, turn[3]} : turn;
}

Value Trace::without(const Value& estimate, const Value& offset, Hypothesis::Offset kind) const {
  if (!is_orientation()) return {estimate[0] - offset[0]};
  return kind == Hypothesis::Offset::kTurnInBody ? sim::product(estimate, sim::conjugate(offset))
                                                 : sim::product(sim::conjugate(offset), estimate);
}

std::array<double, 3> Trace::difference(const Value& estimate, const Value& truth) const {
  if (!ignores_heading_) return of_values_.difference(estimate, truth);
  // The vertical, as each of the two has it in the body frame.
  const auto up_in_body = [](const Value& q) {
    return sim::rotation_between(sim::product(sim::conjugate(q), {0, 0, 0, 1}), sim::conjugate(q));
  };
  const Value one = up_in_body(estimate);
  const Value other = up_in_body(truth);
  return {one[1] - other[1], one[2] - other[2], one[3] - other[3]};
}

double Trace::distance(const Value& estimate, const Value& truth) const {
  return ignores_heading_ ? sim::inclination_angle(sim::rotation_between(estimate, truth))
                          : of_values_.distance(estimate, truth);
}

}  // namespace hil::diagnosis

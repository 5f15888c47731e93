#include "hil/scoring/diagnosis/gyro_response.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "hil/scoring/diagnosis/axis_map.hpp"

namespace hil::diagnosis {
namespace {

double dot(const Vector3& one, const Vector3& other) {
  return std::inner_product(one.begin(), one.end(), other.begin(), 0.0);
}

/// By how much the rate of turn changes from the first of two steps to the second.
Vector3 change_of_rate(const Vector3& first_turn, const Vector3& second_turn,
                       std::span<const Point> three) {
  const double first_s = three[1].rest[0] - three[0].rest[0];
  const double second_s = three[2].rest[0] - three[1].rest[0];
  Vector3 change{};
  for (std::size_t i = 0; i < change.size(); ++i)
    change[i] = second_turn[i] / second_s - first_turn[i] / first_s;
  return change;
}

/// A turn in the body frame.
Vector3 turn_between(const Value& from, const Value& to) {
  return sim::rotation_vector(sim::rotation_between(sim::conjugate(from), sim::conjugate(to)));
}

Vector3 turn_of_gyroscope(const Point& from, const Point& to) {
  return {to.rest[1] - from.rest[1], to.rest[2] - from.rest[2], to.rest[3] - from.rest[3]};
}

/// An upper bound on the share of a sudden change of rate that the estimate follows at once. That
/// is 1 for a filter that integrates the gyroscope, and near 0 for one that has only its
/// corrections.
///
/// Estimate and truth are each correlated with the gyroscope, and not with each other, so that the
/// noise of none of the three biases the ratio. Only x and y count, as roll and pitch alone do not
/// show a turn about the vertical.
double highest_response(const Trace& trace, const Hypothesis& hypothesis) {
  constexpr double kStandardErrors = 3;
  const std::vector<Value> estimates = trace.estimates(trace.turning, hypothesis);
  const std::vector<Value> truths = trace.truths(trace.turning, 0);
  struct Response {
    double size;  // Of the estimate's change.
    double of_estimate;
    double of_truth;
  };
  std::vector<Response> responses;
  for (std::size_t i = 0; i + 3 <= trace.turning.size(); i += 3) {
    const std::span<const Point> three(&trace.turning[i], 3);
    const auto change_of = [&](const std::vector<Value>& q) {
      return change_of_rate(turn_between(q[i], q[i + 1]), turn_between(q[i + 1], q[i + 2]), three);
    };
    Vector3 gyroscope = change_of_rate(turn_of_gyroscope(three[0], three[1]),
                                       turn_of_gyroscope(three[1], three[2]), three);
    gyroscope[2] = 0;
    const Vector3 change = change_of(estimates);
    const Response response{dot(change, change), dot(change, gyroscope),
                            dot(change_of(truths), gyroscope)};
    if (std::isfinite(response.of_estimate + response.of_truth)) responses.push_back(response);
  }
  // A filter on Euler angles leaps near a pitch of 90°, and a few leaps would drown all the rest.
  std::ranges::sort(responses, {}, &Response::size);
  responses.resize(responses.size() * 9 / 10);

  double of_estimate = 0;
  double squares = 0;
  double of_truth = 0;
  for (const Response& response : responses) {
    of_estimate += response.of_estimate;
    squares += response.of_estimate * response.of_estimate;
    of_truth += response.of_truth;
  }
  return of_truth > 0 ? (std::abs(of_estimate) + kStandardErrors * std::sqrt(squares)) / of_truth
                      : HUGE_VAL;
}

/// The mean cosine between the way that the estimate goes and the way to the truth. It is near 1
/// for an estimate that trails the truth, however far behind, and near 0 under a wrong hypothesis.
double pursuit(const Trace& trace, const Points& points, const Hypothesis& hypothesis) {
  constexpr double kClearGap = 0.1;  // In radians. Nearer to the truth, noise sets the direction.
  const std::vector<Value> estimates = trace.estimates(points, hypothesis);
  const std::vector<Value> truths = trace.truths(points, 0);
  double sum = 0;
  double weights = 0;
  for (std::size_t i = 0; i + 3 <= points.size(); i += 3) {
    const Vector3 move = trace.difference(estimates[i + 2], estimates[i]);
    const Vector3 gap = trace.difference(truths[i + 1], estimates[i + 1]);
    const double cosine = dot(move, gap) / std::sqrt(dot(move, move) * dot(gap, gap));
    if (std::isnan(cosine)) continue;
    const double weight = std::min(dot(gap, gap) / (kClearGap * kClearGap), 1.0);
    sum += weight * cosine;
    weights += weight;
  }
  return weights > 0 ? sum / weights : 0;
}

}  // namespace

std::optional<Fit> fit_of_a_weak_gyroscope(const Trace& trace,
                                           const std::vector<Hypothesis>& hypotheses,
                                           const Conventions& declared) {
  constexpr std::size_t kScreeningTriples = 128;
  constexpr double kLeastPursuit = 0.3;
  constexpr double kHighestWeakResponse = 0.5;
  constexpr double kPursuitForACause = 0.08;
  Points few;
  const std::size_t stride = 3 * (trace.turning.size() / 3 / kScreeningTriples + 1);
  for (std::size_t i = 0; i + 3 <= trace.turning.size(); i += stride)
    few.insert(few.end(), &trace.turning[i], &trace.turning[i] + 3);

  // A wrong tilt throws the heading about, so the inclination is the surer sign, and counts twice.
  const Trace tilt = trace.without_heading();
  const Hypothesis* best = nullptr;
  double best_score = -HUGE_VAL;
  for (const Hypothesis& hypothesis : hypotheses) {
    if (hypothesis.flipped_parts.any()) continue;
    const double score =
        pursuit(trace, few, hypothesis) + pursuit(tilt, few, hypothesis) -
        kPursuitForACause * Departures(hypothesis, trace.channel(), declared).cost();
    if (score > best_score) std::tie(best, best_score) = std::pair(&hypothesis, score);
  }
  if (best == nullptr || pursuit(tilt, trace.turning, *best) < kLeastPursuit ||
      !(highest_response(trace, *best) < kHighestWeakResponse))
    return std::nullopt;
  return Fit{*best, rms_error(trace, trace.scored, *best)};
}

}  // namespace hil::diagnosis

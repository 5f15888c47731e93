#include "hil/allan/noise_fit.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include <Eigen/Cholesky>

#include "plant_sim/flicker_noise.hpp"

namespace hil::allan {
namespace {

/// Each is a bit in a set of terms.
enum Term : unsigned { kWhite = 1, kWalk = 2, kInstability = 4, kWander = 8, kAllTerms = 15 };

/// The Allan variance of a first-order Gauss-Markov process of unit variance. IEEE 952, annex C.
double markov_variance(double tau_s, double correlation_s) {
  const double x = tau_s / correlation_s;
  if (x < 1e-3) return x * (2.0 / 3 - x / 2);  // The closed form cancels here.
  return (2 * x + 4 * std::expm1(-x) - std::expm1(-2 * x)) / (x * x);
}

double flicker_variance(double tau_s) {
  double sum = 0;
  for (const double correlation_s : sim::FlickerNoise::kCorrelationTimesS)
    sum += markov_variance(tau_s, correlation_s);
  return sum;
}

/// Each term's Allan variance for a size of 1, in the order of their bits.
Eigen::Vector4d shapes_at(double tau_s, double wander_s) {
  return {1 / tau_s, tau_s / 3, flicker_variance(tau_s), markov_variance(tau_s, wander_s)};
}

/// Octaves, as closer points say nearly the same. The shortest show the sensor's own low-pass
/// filter more than its noise, so a log that is long enough does without them.
Curve points_to_fit(const Curve& curve) {
  constexpr double kPastFilterS = 0.06;
  const double first_s =
      std::min(std::max(kPastFilterS, 4 * curve.front().tau_s), curve.back().tau_s / 500);
  Curve points;
  std::ranges::copy_if(curve, std::back_inserter(points), [&](const Point& point) {
    return std::has_single_bit(point.readings) && point.tau_s >= first_s && point.variance > 0;
  });
  return points;
}

struct Fit {
  NoiseModel model{};
  double deviance = HUGE_VAL;  ///< Twice the log-likelihood that it lacks of a perfect fit.
};

/// Each variance is χ² about the model, so least squares that is weighted by the model itself
/// converges on the most likely one. A fit with a negative term has an infinite deviance.
Fit fit_terms(const Curve& points, unsigned terms, double wander_s) {
  constexpr int kRounds = 12;
  Eigen::Vector4d used;
  for (unsigned i = 0; i < 4; ++i) used(i) = (terms >> i) & 1U;
  std::vector<Eigen::Vector4d> shapes;
  std::vector<double> expected;
  for (const Point& point : points) {
    shapes.emplace_back(shapes_at(point.tau_s, wander_s).cwiseProduct(used));
    expected.push_back(point.variance);
  }
  Eigen::Vector4d sizes;
  for (int round = 0; round < kRounds; ++round) {
    Eigen::Matrix4d normal = (1 - used.array()).matrix().asDiagonal();
    Eigen::Vector4d right = Eigen::Vector4d::Zero();
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double weight = points[i].degrees / (expected[i] * expected[i]);
      normal += weight * shapes[i] * shapes[i].transpose();
      right += weight * points[i].variance * shapes[i];
    }
    sizes = normal.llt().solve(right);
    for (std::size_t i = 0; i < points.size(); ++i) expected[i] = shapes[i].dot(sizes.cwiseMax(0));
  }
  if (!(sizes.array() >= 0).all()) return {};
  Fit fit{{sizes(0), std::sqrt(sizes(2)), std::sqrt(sizes(3)), sizes(3) > 0 ? wander_s : 0,
           std::sqrt(sizes(1))},
          0};
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double ratio = points[i].variance / expected[i];
    fit.deviance += points[i].degrees * (ratio - 1 - std::log(ratio));
  }
  return std::isfinite(fit.deviance) ? fit : Fit();
}

/// For each set of terms, the best fit that uses no others.
using Fits = std::array<Fit, kAllTerms + 1>;

Fits fit_each_set(Curve points, double most_degrees, unsigned within = kAllTerms) {
  for (Point& point : points) point.degrees = 1 / (1 / point.degrees + 1 / most_degrees);
  Fits best;
  if (points.empty()) best.fill({{}, 0});
  for (unsigned terms = 1; terms <= kAllTerms && !points.empty(); ++terms) {
    if ((terms & within) != terms || std::popcount(terms) > std::ssize(points)) continue;
    // Half an octave apart. A slower wander would look like a walk.
    const int times = (terms & kWander) != 0 ? 2 * static_cast<int>(points.size()) - 4 : 1;
    for (int i = 0; i < times; ++i) {
      const Fit fit = fit_terms(points, terms, points.front().tau_s * std::exp2(i / 2.0));
      for (unsigned allowed = terms; allowed <= kAllTerms; ++allowed) {
        if ((allowed & terms) == terms && fit.deviance < best[allowed].deviance)
          best[allowed] = fit;
      }
    }
  }
  return best;
}

/// The terms are chosen as if no point were better than 2%, as no real sensor is so near a model.
constexpr double kDegreesToChooseBy = 1600;

/// Where a sensor has what the model lacks, such as a tone, its many short averages must not
/// outweigh the rest. So their weight is lowered until the misfit could be chance.
NoiseModel fit_evenly(const Curve& points, unsigned terms) {
  for (int most_degrees = 25'600;; most_degrees /= 2) {
    const Fit fit = fit_each_set(points, most_degrees, terms)[terms];
    if (fit.deviance <= 1.5 * static_cast<double>(points.size()) || most_degrees == 50)
      return fit.model;
  }
}

/// By how much a term must lower the deviance to be believed: chance alone gives about 2 for each
/// of its numbers, as neighbouring points err alike. A walk is the cheapest, as filters model it.
double price_of(unsigned terms, std::size_t axes) {
  const auto has = [&](Term term) { return (terms & term) != 0 ? 1.0 : 0.0; };
  return 4 * has(kWalk) + 12 * has(kInstability) + 20 * has(kWander) +
         static_cast<double>(axes) * (2 * has(kWalk) + 2 * has(kInstability) + 4 * has(kWander));
}

template <typename Shape>
double largest_hidden(const Curve& curve, Shape shape) {
  double least = HUGE_VAL;
  for (const Point& point : curve)
    least = std::min(least, point.bound(0.95) / std::sqrt(shape(point.tau_s)));
  return least;
}

}  // namespace

double NoiseModel::variance_at(double tau_s) const {
  return shapes_at(tau_s, wander > 0 ? wander_s : 1)
      .dot(Eigen::Vector4d(white_psd, walk * walk, instability * instability, wander * wander));
}

// The axes of one chip have the same kinds of noise, so they choose their terms together.
std::vector<NoiseModel> fit_noise(std::span<const Curve> curves) {
  std::vector<Fits> fits;
  for (const Curve& curve : curves)
    fits.push_back(fit_each_set(points_to_fit(curve), kDegreesToChooseBy));
  unsigned chosen = kWhite;
  double least = HUGE_VAL;
  for (unsigned terms = kWhite; terms <= kAllTerms; terms += 2) {
    double cost = price_of(terms, curves.size());
    for (const auto& of_axis : fits) cost += of_axis[terms].deviance;
    if (cost < least) std::tie(chosen, least) = std::pair(terms, cost);
  }
  std::vector<NoiseModel> models;
  models.reserve(fits.size());
  for (const Curve& curve : curves) models.push_back(fit_evenly(points_to_fit(curve), chosen));
  return models;
}

NoiseModel fit_white_and_walk(const Curve& curve) {
  return fit_evenly(points_to_fit(curve), kWhite | kWalk);
}

double largest_hidden_walk(const Curve& curve) {
  return largest_hidden(curve, [](double tau_s) { return tau_s / 3; });
}

double largest_hidden_instability(const Curve& curve) {
  return largest_hidden(curve, flicker_variance);
}

}  // namespace hil::allan

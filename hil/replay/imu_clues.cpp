#include "hil/replay/imu_clues.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "estimator/filters/constants.hpp"

namespace hil {
namespace {

using Eigen::Vector3d;

Vector3d vector_of(const Triple& triple) {
  return {triple[0], triple[1], triple[2]};
}

/// Of the finite ones. It is zero where there are none.
template <typename Value>
Vector3d mean_of(std::span<const ImuSample> samples, const Value& value_of) {
  Vector3d mean = Vector3d::Zero();
  double count = 0;
  for (const ImuSample& sample : samples) {
    if (const Vector3d value = value_of(sample); value.allFinite())
      mean += (value - mean) / ++count;
  }
  return mean;
}

/// Of the finite readings' sizes: the one that this share of them is under. It is zero for none.
double size_at(double share, std::span<const ImuSample> samples, Triple ImuSample::*sensor) {
  std::vector<double> sizes;
  for (const ImuSample& sample : samples) {
    if (const double size = vector_of(sample.*sensor).norm(); std::isfinite(size))
      sizes.push_back(size);
  }
  if (sizes.empty()) return 0;
  const auto wanted =
      sizes.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(sizes.size() - 1));
  std::ranges::nth_element(sizes, wanted);
  return *wanted;
}

/// A reading that is larger than this is a spike.
double largest_size(std::span<const ImuSample> samples, Triple ImuSample::*sensor) {
  return 4 * size_at(0.99, samples, sensor);
}

double mean_size(std::span<const ImuSample> samples, Triple ImuSample::*sensor) {
  const auto size = [&, largest = largest_size(samples, sensor)](const ImuSample& sample) {
    const double length = vector_of(sample.*sensor).norm();
    return Vector3d(length > largest ? NAN : length, 0, 0);
  };
  return mean_of(samples, size).x();
}

Vector3d mean_in_world(std::span<const ImuSample> samples, Triple ImuSample::*sensor,
                       bool is_world_to_body) {
  return mean_of(samples, [&](const ImuSample& sample) -> Vector3d {
    const auto [w, x, y, z] =
        is_world_to_body ? sim::conjugate(sample.reference) : sample.reference;
    const Eigen::Quaterniond q(w, x, y, z);
    if (!(q.norm() > 0)) return Vector3d::Constant(NAN);
    return q.normalized() * vector_of(sample.*sensor).normalized();
  });
}

/// The mean distance of the readings' size from its mean, as a share of that.
double spread_of_size(std::span<const ImuSample> samples, Triple ImuSample::*sensor) {
  const double size = mean_size(samples, sensor);
  const auto distance = [&](const ImuSample& sample) {
    return Vector3d(std::abs(vector_of(sample.*sensor).norm() / size - 1), 0, 0);
  };
  return mean_of(samples, distance).x();
}

/// The rad/s in one unit of the gyroscope. Nothing for a log in which too little turns.
std::optional<double> fit_gyro_scale(std::span<const ImuSample> samples,
                                     double least_correlation = 0.3) {
  constexpr double kTurnS = 0.25;
  // In the body, gravity turns as g' = g × ω. Over each window, the turn that the accelerometer has
  // seen is regressed on the one that the gyroscope gives.
  double seen_squares = 0;
  double given_squares = 0;
  double products = 0;
  const double largest_rate = largest_size(samples, &ImuSample::gyro);
  const ImuSample* start = nullptr;
  double last_s = 0;
  Vector3d given = Vector3d::Zero();
  for (const ImuSample& sample : samples) {
    const Vector3d up = vector_of(sample.accel).normalized();
    const Vector3d turning = up.cross(vector_of(sample.gyro));
    if (!turning.allFinite() || vector_of(sample.gyro).norm() > largest_rate) continue;
    if (start != nullptr) given += turning * (sample.time_s - last_s);
    last_s = sample.time_s;
    if (start != nullptr && sample.time_s - start->time_s < kTurnS) continue;
    const Vector3d seen = start != nullptr ? up - vector_of(start->accel).normalized() : given;
    seen_squares += seen.squaredNorm();
    given_squares += given.squaredNorm();
    products += seen.dot(given);
    given.setZero();
    start = &sample;
  }
  if (!(products > least_correlation * std::sqrt(seen_squares * given_squares)))
    return std::nullopt;
  return products / given_squares;
}

/// The usual worth of a gyroscope's count that is nearest to this one, both in mdps. Most parts
/// spread a range of 125°/s or a multiple over 16 bits. ST's have steps of 4.375 mdps or a
/// multiple.
double nearest_usual_count(double mdps) {
  const auto distance = [&](double usual) { return std::abs(std::log(usual / mdps)); };
  double nearest = 1;  // Some drivers give whole mdps.
  for (const double finest : {125'000.0 / 32'768, 4.375}) {
    for (const double times : {1, 2, 4, 8, 16, 32}) {
      if (distance(finest * times) < distance(nearest)) nearest = finest * times;
    }
  }
  return nearest;
}

}  // namespace

std::optional<std::string> unit_of_gravity(std::span<const ImuSample> samples,
                                           Triple ImuSample::*sensor) {
  const double size = mean_size(samples, sensor);
  const auto is_about = [&](double gravity) {
    return size > 0.85 * gravity && size < 1.6 * gravity;
  };
  if (is_about(filters::kStandardGravity)) return "m/s^2";
  if (is_about(1)) return "g";
  if (is_about(1000)) return "mg";
  // A converter of 16 bits, with a range of ±2 g to ±16 g.
  for (const double counts : {16384, 8192, 4096, 2048}) {
    if (is_about(counts)) return fmt::format("{:.6g} mg", 1000 / counts);
  }
  return std::nullopt;
}

bool are_exchanged(std::span<const ImuSample> samples) {
  if (!unit_of_gravity(samples, &ImuSample::gyro)) return false;
  // Rates may have that size by chance, but only gravity keeps it.
  return !unit_of_gravity(samples, &ImuSample::accel) ||
         spread_of_size(samples, &ImuSample::gyro) < spread_of_size(samples, &ImuSample::accel);
}

bool is_in_counts(std::span<const ImuSample> samples) {
  constexpr double kFewestCountsPerG = 500;
  const auto has_fraction = [](const ImuSample& sample) {
    return std::ranges::any_of(sample.gyro, [](double rate) { return rate > std::floor(rate); });
  };
  return mean_size(samples, &ImuSample::accel) > kFewestCountsPerG &&
         std::ranges::none_of(samples, has_fraction);
}

std::optional<std::string> unit_of_rates(std::span<const ImuSample> samples) {
  constexpr double kBriskestMeanRate = 10;  // In rad/s.
  const std::optional<double> scale = fit_gyro_scale(samples);
  if (is_in_counts(samples)) {
    if (!scale) return std::nullopt;
    const double mdps = 1000 * *scale / filters::kRadiansPerDegree;
    // Beyond that it is nearer to a whole deg/s than to any count.
    constexpr double kCoarsestCount = 400;
    if (mdps < kCoarsestCount) return fmt::format("{:.4g} mdps", nearest_usual_count(mdps));
  }
  if (mean_size(samples, &ImuSample::gyro) > kBriskestMeanRate) return "deg/s";
  if (!scale) return std::nullopt;
  // The two units lie a factor of 57 apart, so the line is drawn at its root.
  return *scale < std::sqrt(filters::kRadiansPerDegree) ? "deg/s" : "rad/s";
}

std::optional<double> ratio_of_turning(std::span<const ImuSample> samples) {
  constexpr double kBeyondDoubt = 0.9;
  const std::optional<double> scale = fit_gyro_scale(samples, kBeyondDoubt);
  if (!scale || is_in_counts(samples)) return std::nullopt;
  return *scale < std::sqrt(filters::kRadiansPerDegree) ? *scale / filters::kRadiansPerDegree
                                                        : *scale;
}

FrameFit fit_frames(std::span<const ImuSample> samples) {
  constexpr double kClearlyBetter = 1e-3;
  const auto accel = [](const ImuSample& sample) { return vector_of(sample.accel); };
  const double forward = mean_in_world(samples, &ImuSample::accel, false).z();
  const double backward = mean_in_world(samples, &ImuSample::accel, true).z();
  sim::Frames frames;
  if (mean_of(samples, accel).z() < 0) frames.body = sim::BodyFrame::kFrd;
  frames.is_world_to_body = std::abs(backward) > std::abs(forward) + kClearlyBetter;
  const double vertical = frames.is_world_to_body ? backward : forward;
  const Vector3d field = mean_in_world(samples, &ImuSample::mag, frames.is_world_to_body);
  if (field.x() > std::abs(field.y())) frames.world = sim::WorldFrame::kNwu;
  if (vertical < 0) frames.world = sim::WorldFrame::kNed;
  return {frames, std::abs(vertical)};
}

}  // namespace hil

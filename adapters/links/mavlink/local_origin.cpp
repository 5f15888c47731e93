#include "adapters/links/mavlink/local_origin.hpp"

#include <cmath>
#include <utility>

namespace hil::links::mavlink {
namespace {

Vector3 minus(const Vector3& one, const Vector3& other) {
  return {one[0] - other[0], one[1] - other[1], one[2] - other[2]};
}

double length_of(const Vector3& vector) {
  return std::hypot(vector[0], vector[1], vector[2]);
}

/// Of a pair: a latitude has steps of 1.1 cm, and a carried position misses up to about 1 g.
double error_of_pair_m(double carried_s) {
  return 0.025 + 5 * carried_s * carried_s;
}

}  // namespace

Vector3 LocalOrigin::place() const {
  Vector3 place = origin_;
  for (std::size_t i = 0; i < place.size(); ++i) place[i] += projection_error_[i];
  return place;
}

void LocalOrigin::report(const Vector3& origin, double time_s) {
  if (std::exchange(reported_, origin) == origin) return;
  reset(time_s);
  origin_ = origin;
  projection_error_ = {};
  source_ = Source::kReported;
}

void LocalOrigin::reset(double time_s) {
  constexpr double kLatestAnnouncementS = 2;
  if (present_ && time_s - present_->since_s > kLatestAnnouncementS)
    largest_earlier_m_ = disagreement_m();
  present_.reset();
  if (source_ == Source::kMeasured) source_ = Source::kNotKnown;
}

void LocalOrigin::compare(const Vector3& local, const Vector3& global, double time_s,
                          double carried_s) {
  // The Earth's radii of curvature differ from that of any usual sphere by up to this share.
  constexpr double kProjectionError = 0.007;
  const Vector3 origin = minus(global, local);
  if (!std::isfinite(length_of(origin))) return;
  if (std::exchange(source_, Source::kMeasured) != Source::kMeasured) {
    origin_ = origin;
    measured_at_ = local;
    measuring_error_m_ = error_of_pair_m(carried_s);
  }
  const double allowed_m = kProjectionError * length_of(minus(local, measured_at_)) +
                           measuring_error_m_ + error_of_pair_m(carried_s);
  projection_error_ = minus(origin, origin_);
  const double difference_m = length_of(projection_error_);
  for (double& axis : projection_error_) axis *= allowed_m / std::max(difference_m, allowed_m);
  note(std::max(difference_m - allowed_m, 0.0), time_s);
}

void LocalOrigin::note(double disagreement_m, double time_s) {
  if (disagreement_m == 0) {
    largest_earlier_m_ = this->disagreement_m().value_or(0);
    present_.reset();
    return;
  }
  if (!present_) present_ = {time_s};
  std::shift_left(present_->last_m.begin(), present_->last_m.end(), 1);
  present_->last_m.back() = disagreement_m;
  present_->largest_m = std::max(present_->largest_m, std::ranges::min(present_->last_m));
}

std::optional<double> LocalOrigin::disagreement_m() const {
  if (!present_) return largest_earlier_m_;
  return std::max(largest_earlier_m_.value_or(0), present_->largest_m);
}

}  // namespace hil::links::mavlink

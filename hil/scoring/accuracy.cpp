#include "hil/scoring/accuracy.hpp"

#include <cmath>

#include "estimator/filters/constants.hpp"

namespace hil {

void ErrorScore::add(double error) {
  ++count_;
  sum_ += error;
  absolute_sum_ += std::abs(error);
  square_sum_ += error * error;
  largest_ = worst(largest_, std::abs(error));
}

void ErrorScore::report(const std::string& prefix, Metrics& metrics) const {
  if (count_ == 0) return;
  const auto count = static_cast<double>(count_);
  metrics.add(prefix + "rmse", std::sqrt(square_sum_ / count));
  metrics.add(prefix + "mae", absolute_sum_ / count);
  metrics.add(prefix + "max_abs", largest_);
  metrics.add(prefix + "bias", sum_ / count);
}

void SizeScore::report(const std::string& prefix, Metrics& metrics) const {
  Metrics as_errors;
  score_.report("", as_errors);
  if (!as_errors.find("rmse")) return;
  metrics.add(prefix + "rms", as_errors.at("rmse"));
  metrics.add(prefix + "max_abs", as_errors.at("max_abs"));
  metrics.add(prefix + "mean", as_errors.at("bias"));
}

void OrientationScore::add(const sim::Rotation& error, bool has_heading) {
  const double total = sim::total_angle(error);
  const double heading = sim::heading_angle(error);
  const double inclination = sim::inclination_angle(error);
  ++count_;
  total_ += total * total;
  heading_ += heading * heading;
  inclination_ += inclination * inclination;
  largest_ = worst(largest_, total);
  largest_inclination_ = worst(largest_inclination_, inclination);
  has_heading_ = has_heading;
}

void OrientationScore::report(const std::string& prefix, Metrics& metrics) const {
  if (count_ == 0) return;
  using filters::kDegreesPerRadian;
  const auto count = static_cast<double>(count_);
  if (has_heading_) {
    metrics.add(prefix + "total_rmse_deg", kDegreesPerRadian * std::sqrt(total_ / count));
    metrics.add(prefix + "total_max_deg", kDegreesPerRadian * largest_);
    metrics.add(prefix + "heading_rmse_deg", kDegreesPerRadian * std::sqrt(heading_ / count));
  }
  metrics.add(prefix + "inclination_rmse_deg", kDegreesPerRadian * std::sqrt(inclination_ / count));
  metrics.add(prefix + "inclination_max_deg", kDegreesPerRadian * largest_inclination_);
}

}  // namespace hil

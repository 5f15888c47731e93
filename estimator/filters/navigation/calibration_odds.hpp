#pragma once

#include "estimator/filters/navigation/inertial_filter.hpp"
#include "estimator/filters/navigation/settings.hpp"
#include "estimator/filters/ud_covariance.hpp"

namespace hil::filters {

/// The filter starts with room for the biases of an uncalibrated IMU, and so takes a minute to
/// settle on those that are hard to observe. If the others come out tiny, the IMU was probably
/// calibrated. This gives the estimate that the filter would have had if it had known, weighted by
/// that chance w:
///
///     δx = −w·P_xb·(P_bb + Λ)⁻¹·b        Λ⁻¹ = Σ_calibrated⁻¹ − Σ₀⁻¹
///     w / (1 − w) = N(b; 0, P_bb + Λ) / N(0; 0, Σ₀ + Λ)
///
/// The filter itself is left as it is, so later evidence can take it back.
///
/// Dickey, "The Weighted Likelihood Ratio, Linear Hypotheses on Normal Location Parameters", 1971.
template <typename Scalar>
class CalibrationOdds {
 public:
  using Filter = InertialFilter<Scalar>;
  using State = NavigationState<Scalar>;

  /// Call it after the filter's biases have changed.
  void weigh(const Filter& filter, const NavigationSettings<Scalar>& settings) {
    const Scalar share = settings.calibrated_share;
    pull_.setZero();
    scale_variance_share_ = 1;
    if (!(share > Scalar(0) && share < Scalar(1))) return;
    // In units of each bias's first deviation, Σ₀ = I.
    Biases deviations;
    deviations << Vector3::Constant(settings.gyro_bias), Vector3::Constant(settings.accel_bias);
    Biases lambda;
    lambda << Vector3::Constant(lambda_for(share)), Vector3::Constant(lambda_for(std::sqrt(share)));
    Biases b;
    b << filter.state().gyro_bias, filter.state().accel_bias;
    const Biases scale = deviations.cwiseInverse();
    Matrix<Scalar, 6> S = scale.asDiagonal() *
                          filter.covariance().template block<6, 6>(kFirst, kFirst) *
                          scale.asDiagonal();
    S.diagonal() += lambda;
    const UdCovariance<Scalar, 6> factors(S);
    Biases y = b.cwiseProduct(scale);
    factors.decorrelate(y);
    const Biases weighted = y.cwiseQuotient(factors.D());
    const Scalar odds_against = std::exp(y.dot(weighted) / 2) *
                                std::sqrt((factors.D().array() / (1 + lambda.array())).prod());
    y = weighted;
    for (int i = 1; i < 6; ++i) y(i) -= factors.U().col(i).head(i).dot(y.head(i));
    if (!(odds_against < kHopeless) || !y.allFinite()) return;
    pull_ = y.cwiseProduct(scale) / -(1 + odds_against);
    scale_variance_share_ = (share + odds_against) / (1 + odds_against);
  }

  /// How much is likely to be left of the variance of the errors of scale.
  Scalar scale_variance_share() const { return scale_variance_share_; }

  State adjusted(const Filter& filter) const {
    State x = filter.state();
    if (pull_.isZero(0)) return x;
    const Vector<Scalar, Filter::kAidStates> error =
        filter.covariance().template block<Filter::kAidStates, 6>(0, kFirst).lazyProduct(pull_);
    x.position += Filter::part(error, Filter::kPosition);
    x.velocity += Filter::part(error, Filter::kVelocity);
    // The heading's part may be large, so it is no small rotation beside the tilt's.
    x.orientation = rotation_by<Scalar>({0, 0, error(Filter::kAngle + 2)}) *
                    rotation_by<Scalar>({error(Filter::kAngle), error(Filter::kAngle + 1), 0}) *
                    x.orientation;
    x.gyro_bias += Filter::part(error, Filter::kGyroBias);
    x.accel_bias += Filter::part(error, Filter::kAccelBias);
    return x;
  }

 private:
  using Vector3 = Vector<Scalar, 3>;
  using Biases = Vector<Scalar, 6>;

  static constexpr int kFirst = Filter::kGyroBias;
  static constexpr Scalar kHopeless = Scalar(100);

  static Scalar lambda_for(Scalar share) { return share * share / (1 - share * share); }

  Biases pull_ = Biases::Zero();
  Scalar scale_variance_share_{1};
};

}  // namespace hil::filters

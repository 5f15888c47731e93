#pragma once

#include <cstdint>
#include <optional>

#include <Eigen/Core>

#include "estimator/filters/processor.hpp"

namespace hil::filters {

/// What a Kalman filter leaves behind for a smoother to go back along. Its errors start with the
/// rows of its outputs' covariance.
class Trail {
 public:
  virtual ~Trail() = default;

  /// P·Fᵀ from before a prediction, and P from after it.
  virtual void predicted(const Eigen::MatrixXd& P_Ft, const Eigen::MatrixXd& P) = 0;

  /// All that the readings have added to the estimate since. Bit i of `forgotten` says that state i
  /// was set anew.
  virtual void corrected(const Eigen::VectorXd& correction, std::uint64_t forgotten) = 0;

  /// For a filter that learns how late its fixes are, as this one of its states. Its estimate is
  /// on the IMU's clock, which ImuLateness relates to the true one.
  virtual void delayed(int state, double delay_s) = 0;

  /// For a filter that tries several headings, in rounds. It is told which leads, and may give the
  /// one that is known to win.
  virtual std::optional<int> winning_heading(int round, int leader) = 0;
};

/// A board has no smoother, and no room for this code.
template <typename Scalar>
inline constexpr bool kLeavesTrail = processor::kHasRoomToUnroll&& std::is_same_v<Scalar, double>;

}  // namespace hil::filters

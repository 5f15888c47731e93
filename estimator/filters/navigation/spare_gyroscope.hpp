#pragma once

#include <optional>

#include "estimator/filters/attitude/low_pass.hpp"
#include "estimator/filters/matrix.hpp"

namespace hil::filters {

/// Stands in for a gyroscope that has frozen or fallen silent. While both work it learns their
/// difference, so what it gives in the first one's place has the first one's bias.
template <typename Scalar>
class SpareGyroscope {
 public:
  using Vector3 = Vector<Scalar, 3>;

  /// Both readings are along the first gyroscope's axes. It gives the one to use.
  std::optional<Vector3> choose(const std::optional<Vector3>& first,
                                const std::optional<Vector3>& spare, Scalar dt) {
    const bool has_first = first && first->allFinite();
    silence_s_ = has_first ? Scalar(0) : silence_s_ + dt;
    if (has_first) {
      repeats_ =
          (first->array() == last_first_.array()).select(repeats_.min(+kLeastRepeats) + 1, 0);
      last_first_ = *first;
    }
    // A spare that is frozen itself is neither used nor learned from.
    const bool has_spare = spare && spare->allFinite() && *spare != last_spare_;
    spare_silence_s_ = has_spare ? Scalar(0) : spare_silence_s_ + dt;
    if (has_spare) last_spare_ = *spare;
    const Vector3 in_its_place = last_spare_ + difference_.value();

    // A quiet gyroscope repeats its counts too, so a frozen axis is one that also disagrees.
    const auto is_still = repeats_ >= kLeastRepeats;
    const bool disagrees =
        (is_still && (last_first_ - in_its_place).array().abs() > kDisagreement).any();
    const bool has_stopped = silence_s_ > kLongestSilenceS;
    const bool is_spare_live = spare_silence_s_ <= kLongestSilenceS;
    has_failed_ = is_spare_live && (disagrees || has_stopped || (has_failed_ && is_still.any()));
    if (has_failed_ || (is_spare_live && is_still.all())) return in_its_place;
    if (has_first && has_spare && !is_still.all())
      difference_.add(*first - *spare, std::min(dt, kLongestSilenceS));
    return first;
  }

  /// Whether the first gyroscope is known to be at fault.
  bool has_failed() const { return has_failed_; }

  static constexpr Scalar kDifferenceS =
      Scalar(10);  ///< The span over which the difference is averaged.

 private:
  static constexpr int kLeastRepeats = 2;
  static constexpr Scalar kDisagreement = Scalar(0.05);  // rad/s
  static constexpr Scalar kLongestSilenceS = Scalar(0.05);

  Vector3 last_first_ = Vector3::Zero();
  Vector3 last_spare_ = Vector3::Zero();
  Eigen::Array3i repeats_ = Eigen::Array3i::Zero();
  LowPass<Scalar, Vector3> difference_{kDifferenceS, Vector3::Zero()};
  Scalar silence_s_{0};
  Scalar spare_silence_s_{1};
  bool has_failed_ = false;
};

}  // namespace hil::filters

#include "hil/replay/alignment_fit.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>

namespace hil {
namespace {

/// Motion capture is too noisy for a rate from one frame to the next.
constexpr double kWindowS = 0.1;
constexpr double kLeastExplained = 0.5;

/// An orientation at any time.
class Path {
 public:
  void add(double time_s, const Eigen::Quaterniond& orientation) {
    times_s_.push_back(time_s);
    orientations_.push_back(orientation);
  }

  /// The mean rate over the window that starts then, in the body's frame, or NaN.
  Eigen::Vector3d rate_from(double time_s) const {
    const Eigen::Quaterniond turn = at(time_s).conjugate() * at(time_s + kWindowS);
    if (!turn.coeffs().allFinite()) return Eigen::Vector3d::Constant(NAN);
    const Eigen::AngleAxisd rotation(turn);
    return rotation.axis() * rotation.angle() / kWindowS;
  }

 private:
  Eigen::Quaterniond at(double time_s) const {
    const auto next =
        static_cast<std::size_t>(std::ranges::upper_bound(times_s_, time_s) - times_s_.begin());
    if (next == 0 || next == times_s_.size()) return {NAN, NAN, NAN, NAN};
    const double share = (time_s - times_s_[next - 1]) / (times_s_[next] - times_s_[next - 1]);
    return orientations_[next - 1].slerp(share, orientations_[next]);
  }

  std::vector<double> times_s_;
  std::vector<Eigen::Quaterniond> orientations_;
};

/// The truth's rates and the gyroscope's, on one grid of times.
class Rates {
 public:
  static constexpr double kGridS = 0.02;

  explicit Rates(const Motion& motion) {
    Path integral;
    Eigen::Quaterniond turned = Eigen::Quaterniond::Identity();
    const MotionSample* last = nullptr;
    for (const MotionSample& sample : motion) {
      truth_.add(sample.time_s, sample.truth);
      if (!sample.gyroscope.allFinite()) continue;
      if (last != nullptr) {
        const Eigen::Vector3d step =
            (last->gyroscope + sample.gyroscope) / 2 * (sample.time_s - last->time_s);
        turned *= Eigen::Quaterniond(Eigen::AngleAxisd(step.norm(), step.normalized()));
      }
      integral.add(sample.time_s, turned);
      last = &sample;
    }
    const auto points = static_cast<std::size_t>(motion.back().time_s / kGridS);
    for (std::size_t i = 0; i < points; ++i)
      gyroscope_.push_back(integral.rate_from(static_cast<double>(i) * kGridS));
  }

  const std::vector<Eigen::Vector3d>& gyroscope() const { return gyroscope_; }

  std::vector<Eigen::Vector3d> truth(double offset_s) const {
    std::vector<Eigen::Vector3d> rates;
    for (std::size_t i = 0; i < gyroscope_.size(); ++i)
      rates.push_back(truth_.rate_from(static_cast<double>(i) * kGridS - offset_s));
    return rates;
  }

 private:
  Path truth_;
  std::vector<Eigen::Vector3d> gyroscope_;
};

std::vector<double> sizes_of(const std::vector<Eigen::Vector3d>& rates) {
  std::vector<double> sizes(rates.size());
  std::ranges::transform(rates, sizes.begin(), [](const auto& rate) { return rate.norm(); });
  return sizes;
}

/// The share of the gyroscope's variance that the truth explains, `shift` points later. Sizes are
/// compared, since they do not depend on the mounting.
double explained(const std::vector<double>& gyroscope, const std::vector<double>& truth,
                 std::ptrdiff_t shift) {
  double count = 0;
  double sum = 0;
  double squares = 0;
  double misfit = 0;
  for (std::ptrdiff_t i = std::max<std::ptrdiff_t>(shift, 0);
       i < std::ssize(truth) + std::min<std::ptrdiff_t>(shift, 0); ++i) {
    const double measured = gyroscope[static_cast<std::size_t>(i)];
    const double difference = measured - truth[static_cast<std::size_t>(i - shift)];
    if (std::isnan(difference)) continue;
    ++count;
    sum += measured;
    squares += measured * measured;
    // A marker that is mistaken for another makes the truth jump.
    misfit += std::min(difference * difference, 1 + 4 * measured * measured);
  }
  const double variation = squares - sum * sum / count;
  return variation > 0 ? 1 - misfit / variation : -HUGE_VAL;
}

}  // namespace

std::optional<double> fit_offset_s(const Motion& motion) {
  constexpr double kFinestS = 1e-4;
  const Rates rates(motion);
  const std::vector<double> gyroscope = sizes_of(rates.gyroscope());
  const std::vector<double> truth = sizes_of(rates.truth(0));
  const std::ptrdiff_t furthest =
      std::min(std::lround(kFurthestOffsetS / Rates::kGridS), std::ssize(truth) / 2);
  double offset_s = 0;
  double best = -HUGE_VAL;
  const auto consider = [&](double candidate_s, double share) {
    if (share > best) std::tie(offset_s, best) = std::pair(candidate_s, share);
  };
  for (std::ptrdiff_t shift = -furthest; shift <= furthest; ++shift)
    consider(static_cast<double>(shift) * Rates::kGridS, explained(gyroscope, truth, shift));
  for (int halvings = 1; std::ldexp(Rates::kGridS, -halvings) > kFinestS / 2; ++halvings) {
    const double step_s = std::ldexp(Rates::kGridS, -halvings);
    for (const double candidate_s : {offset_s - step_s, offset_s + step_s})
      consider(candidate_s, explained(gyroscope, sizes_of(rates.truth(candidate_s)), 0));
  }
  return best > kLeastExplained ? std::optional(offset_s) : std::nullopt;
}

// Wahba's problem, min Σ |ω_truth − M·ω_gyroscope|², by Davenport's q-method.
std::optional<Eigen::Quaterniond> fit_mounting(const Motion& motion) {
  const Rates rates(motion);
  Eigen::Matrix3d B = Eigen::Matrix3d::Zero();
  double squares = 0;
  for (std::size_t i = 0; const Eigen::Vector3d& truth : rates.truth(0)) {
    const Eigen::Vector3d& measured = rates.gyroscope()[i++];
    if (!(truth.norm() < 1 + 3 * measured.norm())) continue;  // A gap or a jump.
    B += truth * measured.transpose();
    squares += (truth.squaredNorm() + measured.squaredNorm()) / 2;
  }
  const Eigen::Vector3d z(B(2, 1) - B(1, 2), B(0, 2) - B(2, 0), B(1, 0) - B(0, 1));
  Eigen::Matrix4d K;
  K << B + B.transpose() - B.trace() * Eigen::Matrix3d::Identity(), z, z.transpose(), B.trace();
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix4d> solver(K);
  // The misfit is 2·(squares − λ). A mirrored axis makes it large.
  if (!(solver.eigenvalues()[3] > 0.85 * squares)) return std::nullopt;
  const Eigen::Vector4d best = solver.eigenvectors().col(3);
  const Eigen::Vector4d next = solver.eigenvectors().col(2);
  // Motion about one axis fits any blend of the two, of which this is the nearest to no turn.
  const Eigen::Vector4d least = best * best.w() + next * next.w();
  const bool is_open = solver.eigenvalues()[3] - solver.eigenvalues()[2] < 0.02 * squares;
  return Eigen::Quaterniond(is_open && least.norm() > 0.1 ? least.normalized() : best);
}

Eigen::Vector3d mean_in_world(const Motion& motion, Eigen::Vector3d MotionSample::*sensor) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  double count = 0;
  for (const MotionSample& sample : motion) {
    const Eigen::Vector3d reading = sample.truth * (sample.*sensor);
    if (!reading.allFinite()) continue;
    sum += reading;
    ++count;
  }
  return sum / count;
}

}  // namespace hil

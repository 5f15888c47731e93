#pragma once

#include "estimator/filters/navigation/aiding.hpp"

namespace hil::filters {

/// One navigator for each heading that may be right. It starts with one, and comes back to one.
///
/// Alspach and Sorenson, "Nonlinear Bayesian Estimation Using Gaussian Sum Approximations", 1972.
template <typename Scalar>
class HeadingBank {
 public:
  using Context = NavigationContext<Scalar>;
  using Vector3 = Vector<Scalar, 3>;

  int size() const { return static_cast<int>(count_); }
  Navigator<Scalar>& leader() { return hypotheses_[0].navigator; }
  const Navigator<Scalar>& leader() const { return hypotheses_[0].navigator; }

  /// How often it has branched, and the leader's number at the last time.
  int branchings() const { return branchings_; }
  int leading_heading() const { return hypotheses_[0].heading; }

  template <typename Visit>
  void for_each(const Visit& visit) {
    for (std::size_t i = 0; i < count_; ++i) visit(hypotheses_[i].navigator);
  }

  /// Spreads hypotheses over all headings. At the start, most vehicles point the way that they
  /// move. Later, the heading so far is the likeliest.
  void branch(const Context& context, const Vector3& velocity) {
    constexpr auto kTellingSpeed = Scalar(2);  // m/s
    const bool had_heading = branchings_++ > 0;
    const bool is_moving = !had_heading && velocity.template head<2>().norm() > kTellingSpeed;
    const Vector3 ahead = leader().filter().state().orientation * Vector3::UnitX();
    hypotheses_[0].navigator.catch_up(context);
    hypotheses_[0].navigator.swing(
        is_moving ? std::atan2(velocity.y(), velocity.x()) - std::atan2(ahead.y(), ahead.x()) : 0);
    hypotheses_[0].heading = 0;
    for (count_ = 1; count_ < kHeadings; ++count_) {
      hypotheses_[count_].heading = static_cast<int>(count_);
      hypotheses_[count_].navigator = leader();
      hypotheses_[count_].navigator.swing(kTurn * static_cast<Scalar>(count_) / kHeadings);
      hypotheses_[count_].log_weight = is_moving || had_heading ? -kOddsOfFirstGuess : 0;
    }
  }

  /// Gives the leader's report. A magnetometer tells the heading outright, so it is the leader's
  /// alone.
  AidReport<Scalar> correct(const Context& context, std::size_t aid, const Vector3& values,
                            Scalar dt) {
    const auto weigh = [&](Hypothesis& hypothesis) {
      const AidReport<Scalar> report =
          Aiding<Scalar>(hypothesis.navigator, context, aid, values, dt).apply();
      hypothesis.log_weight += report.log_likelihood;
      return report;
    };
    const AidReport<Scalar> report = weigh(hypotheses_[0]);
    if (leader().has_north()) count_ = 1;
    for (std::size_t i = 1; i < count_ && context.aids[aid].aid.kind != AidKind::kMagnetometer; ++i)
      weigh(hypotheses_[i]);
    prune();
    return report;
  }

  /// Drops all but the hypothesis of that number, if it is still there.
  void keep_only(int heading) {
    for (std::size_t i = 0; i < count_; ++i) {
      if (hypotheses_[i].heading != heading) continue;
      if (i != 0) hypotheses_[0] = hypotheses_[i];
      count_ = 1;
    }
  }

  /// The variance of the hypotheses' headings about the leader's.
  Scalar heading_spread() const {
    Scalar squares(0);
    Scalar weights(1);
    for (std::size_t i = 1; i < count_; ++i) {
      const Scalar weight = std::exp(hypotheses_[i].log_weight);
      squares += weight * heading_from_leader(i) * heading_from_leader(i);
      weights += weight;
    }
    return squares / weights;
  }

 private:
  static constexpr std::size_t kHeadings = 8;
  static constexpr Scalar kTurn = Scalar(2 * EIGEN_PI);

  // These are logarithms of odds.
  static constexpr Scalar kOddsOfFirstGuess = Scalar(5);
  static constexpr Scalar kOddsToLead = Scalar(2);
  static constexpr Scalar kOddsToDrop = Scalar(20);

  struct Hypothesis {
    Navigator<Scalar> navigator;
    Scalar log_weight{0};  ///< Against the leader's.
    int heading = 0;       ///< Its number when it was spread.
  };

  /// Drops the hypotheses that are unlikely, or have come round to the leader's heading.
  void prune() {
    constexpr auto kSameHeading = Scalar(0.05);  // rad
    for (std::size_t i = 1; i < count_; ++i) {
      if (hypotheses_[i].log_weight > hypotheses_[0].log_weight + kOddsToLead)
        std::swap(hypotheses_[0], hypotheses_[i]);
    }
    const Scalar leading = std::exchange(hypotheses_[0].log_weight, 0);
    for (std::size_t i = count_; i-- > 1;) {
      hypotheses_[i].log_weight -= leading;
      if (hypotheses_[i].log_weight < -kOddsToDrop ||
          std::abs(heading_from_leader(i)) < kSameHeading)
        hypotheses_[i] = hypotheses_[--count_];
    }
  }

  Scalar heading_from_leader(std::size_t hypothesis) const {
    const Eigen::Quaternion<Scalar> turn =
        hypotheses_[hypothesis].navigator.filter().state().orientation *
        leader().filter().state().orientation.conjugate();
    return std::remainder(2 * std::atan2(turn.z(), turn.w()), kTurn);
  }

  std::array<Hypothesis, kHeadings> hypotheses_{};  // The first is the leader.
  std::size_t count_ = 1;
  int branchings_ = 0;
};

}  // namespace hil::filters

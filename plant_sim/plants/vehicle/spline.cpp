#include "plant_sim/plants/vehicle/spline.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <Eigen/SparseCholesky>

#include "estimator/design/decompositions.hpp"

namespace hil::sim {
namespace {

/// A knot has a value and four derivatives, and a piece has those of its two knots.
constexpr int kPerKnot = 5;
constexpr int kPerPiece = 2 * kPerKnot;
using PieceMatrix = Eigen::Matrix<double, kPerPiece, kPerPiece>;
using PieceVector = Eigen::Matrix<double, kPerPiece, 1>;
using design::WideMatrix;

/// The factor that differentiating uⁿ so often leaves.
long double falling_factorial(int power, int order) {
  long double product = 1;
  for (int i = 0; i < order; ++i) product *= power - i;
  return product;
}

/// For a piece from 0 to 1, and in terms of its knots' derivatives.
struct UnitPiece {
  PieceMatrix coefficients;
  PieceMatrix jerk;  ///< The quadratic form of ∫ (third derivative)².

  // Powers of u are nearly dependent, so these are worked out with more digits.
  UnitPiece() {
    WideMatrix derivatives = WideMatrix::Zero(kPerPiece, kPerPiece);
    WideMatrix of_powers = WideMatrix::Zero(kPerPiece, kPerPiece);
    for (int n = 0; n < kPerPiece; ++n) {
      if (n < kPerKnot) derivatives(n, n) = falling_factorial(n, n);
      for (int k = 0; k < kPerKnot; ++k) derivatives(kPerKnot + k, n) = falling_factorial(n, k);
      for (int m = 3; n >= 3 && m < kPerPiece; ++m)
        of_powers(n, m) = falling_factorial(n, 3) * falling_factorial(m, 3) / (n + m - 5);
    }
    const WideMatrix inverse =
        design::solve_wide(derivatives, WideMatrix::Identity(kPerPiece, kPerPiece));
    coefficients = inverse.cast<double>();
    jerk = inverse.transpose().lazyProduct(of_powers).eval().lazyProduct(inverse).cast<double>();
  }
};

/// Turns the derivatives at the ends of a piece of this length into those of the unit piece.
PieceVector stretch(double length) {
  PieceVector factors;
  for (int k = 0; k < kPerPiece; ++k) factors(k) = std::pow(length, k % kPerKnot);
  return factors;
}

/// Each knot's five numbers. Those that the least jerk is to settle are NaN.
Eigen::VectorXd given_derivatives(const std::vector<Spline::Knot>& knots) {
  Eigen::VectorXd all(kPerKnot * std::ssize(knots));
  for (Eigen::Index first = 0; const Spline::Knot& knot : knots) {
    const bool is_end = &knot == &knots.front() || &knot == &knots.back();
    all.segment<kPerKnot>(first).setConstant(knot.is_still || knot.is_steady || is_end ? 0 : NAN);
    all(first) = knot.value;
    all(first + 1) = knot.is_still ? 0 : knot.slope.value_or(NAN);
    first += kPerKnot;
  }
  return all;
}

/// A piece's own, with its values counted from its start so that a far place costs no digits.
PieceVector of_piece(const Eigen::VectorXd& all, Eigen::Index first) {
  PieceVector own = all.segment<kPerPiece>(first);
  own(kPerKnot) -= own(0);
  own(0) = 0;
  return own;
}

Eigen::VectorXd least_jerk(const std::vector<Spline::Knot>& knots, const UnitPiece& unit) {
  const Eigen::VectorXd given = given_derivatives(knots);
  const auto is_free = given.array().isNaN().eval();
  const Eigen::VectorXd known = is_free.select(0, given);
  std::vector<Eigen::Triplet<double, Eigen::Index>> terms;
  Eigen::VectorXd right_side = Eigen::VectorXd::Zero(given.size());
  for (std::size_t piece = 0; piece + 1 < knots.size(); ++piece) {
    const double length = knots[piece + 1].at - knots[piece].at;
    const PieceMatrix cost = stretch(length).asDiagonal() * unit.jerk *
                             stretch(length).asDiagonal() / std::pow(length, 5);
    const auto first = static_cast<Eigen::Index>(kPerKnot * piece);
    for (int i = 0; i < kPerPiece; ++i) {
      if (!is_free(first + i)) continue;
      right_side(first + i) -= cost.row(i).dot(of_piece(known, first));
      for (int j = 0; j < kPerPiece; ++j) {
        if (is_free(first + j)) terms.emplace_back(first + i, first + j, cost(i, j));
      }
    }
  }
  for (Eigen::Index i = 0; i < given.size(); ++i) {
    if (!is_free(i)) terms.emplace_back(i, i, 1);
  }
  Eigen::SparseMatrix<double> system(given.size(), given.size());
  system.setFromTriplets(terms.begin(), terms.end());
  using BandSolver =
      Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Lower, Eigen::NaturalOrdering<int>>;
  return known + BandSolver(system).solve(right_side);
}

/// How far a piece goes against its own direction.
double backtrack(const Spline& spline, const Spline::Knot& from, const Spline::Knot& to) {
  constexpr int kChecks = 64;
  double travelled = 0;
  double last = from.value;
  for (int i = 1; i <= kChecks; ++i) {
    const double value = spline(std::lerp(from.at, to.at, 1.0 * i / kChecks)).value;
    travelled += std::abs(value - std::exchange(last, value));
  }
  return (travelled - std::abs(to.value - from.value)) / 2;
}

/// A piece between steady knots is monotonic while their slopes are under 1.68 of its mean slope.
void make_steady(std::size_t index, std::vector<Spline::Knot>& knots) {
  const auto mean_slope = [&](std::size_t piece) {
    return (knots[piece + 1].value - knots[piece].value) / (knots[piece + 1].at - knots[piece].at);
  };
  const double before = mean_slope(index == 0 ? 0 : index - 1);
  const double after = mean_slope(std::min(index, knots.size() - 2));
  const double size =
      std::min({std::abs(before + after) / 2, 1.6 * std::abs(before), 1.6 * std::abs(after)});
  knots[index].slope = before * after > 0 ? std::copysign(size, after) : 0;
  knots[index].is_steady = true;
}

}  // namespace

Spline Spline::without_overshoot(std::vector<Knot> knots, const std::vector<double>& allowances) {
  // Steadying one piece may upset the next. If that goes on and on, all are steadied.
  constexpr int kMostRounds = 20;
  for (int round = 0;; ++round) {
    Spline spline(knots);
    bool has_changed = false;
    for (std::size_t i = 0; i + 1 < knots.size(); ++i) {
      if (knots[i].is_steady && knots[i + 1].is_steady) continue;
      const double rounding = 1e-9 * (1 + std::abs(knots[i].value) + std::abs(knots[i + 1].value));
      const double allowed = rounding + (allowances.empty() ? 0 : allowances[i]);
      if (round < kMostRounds && backtrack(spline, knots[i], knots[i + 1]) <= allowed) continue;
      make_steady(i, knots);
      make_steady(i + 1, knots);
      has_changed = true;
    }
    if (!has_changed) return spline;
  }
}

Spline::Spline(const std::vector<Knot>& knots) {
  static const UnitPiece kUnit;
  if (knots.size() == 1) {
    places_ = {knots[0].at, knots[0].at + 1};
    pieces_ = {{knots[0].value}};
    return;
  }
  const Eigen::VectorXd derivatives = least_jerk(knots, kUnit);
  places_.push_back(knots[0].at);
  for (std::size_t piece = 0; piece + 1 < knots.size(); ++piece) {
    places_.push_back(knots[piece + 1].at);
    const PieceVector own = of_piece(derivatives, static_cast<Eigen::Index>(kPerKnot * piece));
    Eigen::Map<PieceVector>(pieces_.emplace_back().data()) =
        kUnit.coefficients * own.cwiseProduct(stretch(places_[piece + 1] - places_[piece]));
    pieces_.back()[0] = knots[piece].value;
  }
}

Spline::Point Spline::operator()(double at) const {
  const auto next = std::upper_bound(places_.begin() + 1, places_.end() - 1, at);
  const double start = *(next - 1);
  const double length = *next - start;
  const double within = std::clamp(at, start, *next);
  const double u = (within - start) / length;
  const auto& coefficients = pieces_[static_cast<std::size_t>(next - places_.begin() - 1)];
  Point point;
  for (std::size_t n = kCoefficients; n-- > 0;) {
    point.curvature = point.curvature * u + 2 * point.slope;
    point.slope = point.slope * u + point.value;
    point.value = point.value * u + coefficients[n];
  }
  point.slope /= length;
  point.curvature /= length * length;
  point.value += point.slope * (at - within);
  return point;
}

}  // namespace hil::sim

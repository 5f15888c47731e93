#include "estimator/design/nevanlinna_pick.hpp"

#include <algorithm>

#include "estimator/design/analysis.hpp"
#include "estimator/design/covariance.hpp"
#include "estimator/design/gamma_search.hpp"
#include "estimator/design/observability.hpp"
#include "estimator/design/polynomial.hpp"

namespace hil::design {
namespace {

using Numbers = std::vector<Number>;

Failure not_applicable(const std::string& why) {
  return {Cause::kDoesNotApply,
          "interpolation does not apply: " + why + ". The Riccati method may"};
}

/// C·(sI − A)⁻¹·g = n/d and L·(sI − A)⁻¹·g = n₁/d, with both noises of unit weight.
struct Fractions {
  Polynomial d;
  Polynomial n;
  Polynomial n1;
};

// Faddeev and LeVerrier's recursion gives det(sI − A) and the adjugate together.
Fractions fractions_of(const MatrixXd& A, const VectorXd& g, const MatrixXd& C, const MatrixXd& L) {
  const auto order = static_cast<std::size_t>(A.rows());
  Numbers d(order + 1, 1);
  Numbers n(order);
  Numbers n1(order);
  WideMatrix adjugate = WideMatrix::Identity(A.rows(), A.rows());
  for (std::size_t k = order; k-- > 0;) {
    const WideMatrix column = adjugate.lazyProduct(g.cast<long double>());
    n[k] = C.cast<long double>().lazyProduct(column)(0, 0);
    n1[k] = L.cast<long double>().lazyProduct(column)(0, 0);
    adjugate = A.cast<long double>().lazyProduct(adjugate).eval();
    d[k] = -adjugate.trace() / static_cast<long double>(order - k);
    adjugate.diagonal().array() += d[k].real();
  }
  return {d, n, n1};
}

/// The problem at one γ: to find a U, bounded by 1 on the right, with U(αᵢ) = βᵢ.
struct Interpolation {
  Polynomial w;
  Numbers beta;

  /// Solves Pick·c = β. As γ falls to the least it grows along the Pick matrix's null vector.
  Numbers c;
};

class Interpolator {
 public:
  Interpolator(Fractions plant, Polynomial delta)
      : plant_(std::move(plant)), delta_(std::move(delta)), alpha_(delta_.mirrored().roots()) {
    std::ranges::sort(alpha_, {}, [](Number point) { return point.imag(); });
  }

  const Numbers& points() const { return alpha_; }

  /// Nothing where γ is not feasible.
  std::optional<Interpolation> at(long double gamma) const {
    const auto& [d, n, n1] = plant_;
    // w·w~ = γ²·δ·δ~ − n₁·n₁~
    const std::optional<Polynomial> w =
        (gamma * gamma * delta_ * delta_.mirrored() + Number(-1) * n1 * n1.mirrored())
            .spectral_factor();
    if (!w) return std::nullopt;
    Numbers beta;
    for (const Number a : alpha_) beta.push_back(-n1(a) * n(-a) / (d(a) * (*w)(a)));
    const std::optional<Numbers> c = solve_pick(beta);
    return c ? std::optional(Interpolation{*w, beta, *c}) : std::nullopt;
  }

  /// H = (w·d·U + n₁·n~)/(δ·δ~) as a numerator and a denominator, in which δ and δ~ have cancelled.
  /// U = Σ cⱼ/(s + αⱼ*) ÷ (1 + Σ cⱼ·βⱼ*/(s + αⱼ*)) is the central interpolant of Schur's recursion.
  /// In the limit of the least γ the 1 is lost beside c.
  std::pair<Polynomial, Polynomial> filter(const Interpolation& solved, bool is_limit) const {
    Polynomial p;
    Polynomial q = is_limit ? Polynomial() : delta_;
    for (std::size_t j = 0; j < alpha_.size(); ++j) {
      Numbers others;
      for (const Number& a : alpha_) {
        if (&a != &alpha_[j]) others.push_back(-std::conj(a));
      }
      const Polynomial term = solved.c[j] * Polynomial::with_roots(others);
      p = p + term;
      q = q + std::conj(solved.beta[j]) * term;
    }
    return {(solved.w * plant_.d * p + plant_.n1 * plant_.n.mirrored() * q) /
                (delta_ * delta_.mirrored()),
            q};
  }

 private:
  /// Gaussian elimination on (1 − βᵢ·βⱼ*)/(αᵢ + αⱼ*), whose pivots tell whether it is positive
  /// definite.
  std::optional<Numbers> solve_pick(const Numbers& beta) const {
    const std::size_t size = alpha_.size();
    std::vector<Numbers> rows(size);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j) {
        rows[i].push_back((1.0L - beta[i] * std::conj(beta[j])) /
                          (alpha_[i] + std::conj(alpha_[j])));
      }
      rows[i].push_back(beta[i]);
    }
    for (std::size_t k = 0; k < size; ++k) {
      if (!(rows[k][k].real() > 0)) return std::nullopt;
      for (std::size_t i = 0; i < size; ++i) {
        const Number factor = i == k ? 0 : rows[i][k] / rows[k][k];
        for (std::size_t j = k; j <= size; ++j) rows[i][j] -= factor * rows[k][j];
      }
    }
    Numbers c;
    for (std::size_t k = 0; k < size; ++k) c.push_back(rows[k][size] / rows[k][k]);
    return c;
  }

  Fractions plant_;
  Polynomial delta_;
  Numbers alpha_;
};

/// Whether the central filter has a pole so fast that it stands for direct feedthrough.
bool has_runaway_pole(const Interpolation& solved) {
  Number pole = 0;
  for (std::size_t j = 0; j < solved.c.size(); ++j) pole += solved.c[j] * std::conj(solved.beta[j]);
  return std::abs(pole) > 1e6;
}

/// H in the observer's canonical form, made into an observer of the whole state.
Result<Observer> realize(const Problem& problem, const Polynomial& numerator,
                         const Polynomial& denominator, double frequency) {
  const auto order = static_cast<Index>(denominator.degree());
  const auto monic = [&](const Polynomial& p, Index power) {
    return static_cast<double>(
        (p[static_cast<std::size_t>(power)] / denominator[denominator.degree()]).real());
  };
  MatrixXd F = MatrixXd::Zero(order, order);
  MatrixXd K(order, 1);
  for (Index i = 0; i < order; ++i) {
    if (i + 1 < order) F(i, i + 1) = 1;
    F(i, 0) = -monic(denominator, order - 1 - i);
    K(i, 0) = monic(numerator, order - 1 - i) + monic(numerator, order) * F(i, 0);
  }
  const Result<Observer> tracker =
      observer_from_dynamics(problem, frequency * F, frequency * K / std::sqrt(problem.R(0, 0)));
  if (!tracker) return tracker.failure();
  if (order == problem.states()) return identity_observer(problem, solve(tracker->T, tracker->K));

  MatrixXd known(problem.states(), problem.states());
  known.topRows(order) = tracker->T;
  known.bottomRows(1) = problem.C;
  const MatrixXd MN = solve(known, identity(problem.states()));
  return Observer{tracker->F, tracker->K, tracker->T, MN.leftCols(order), MN.rightCols(1)};
}

/// The one column g for which g·gᵀ = Q, where the problem is one for this method.
Result<VectorXd> noise_input_of(const Problem& problem) {
  constexpr Index kMostStates = 10;
  if (problem.readings() != 1) return not_applicable("it takes one reading");
  if (problem.L.rows() != 1) return not_applicable("it takes an L of one row");
  if (problem.states() > kMostStates) return not_applicable("it takes at most ten states");
  const MatrixXd root = square_root(problem.Q);
  if ((root.colwise().norm().array() > 0).count() != 1)
    return not_applicable("it takes one noise input");
  if (!is_observable(problem.A, problem.C)) return not_applicable("a mode is not seen");
  if (!is_observable(problem.A.transpose(), root.transpose()))
    return not_applicable("a mode is not driven");
  return VectorXd(root.rowwise().sum());
}

bool has_double_point(const Numbers& points) {
  return std::ranges::any_of(points, [&](Number a) {
    return std::ranges::count_if(
               points, [&](Number b) { return std::abs(a - b) < 1e-4L * std::abs(a); }) > 1;
  });
}

}  // namespace

Result<InterpolatedFilter> hinf_by_interpolation(const Problem& problem,
                                                 std::optional<double> gamma) {
  const Result<VectorXd> g = noise_input_of(problem);
  if (!g) return g.failure();
  const MatrixXd C = problem.C / std::sqrt(problem.R(0, 0));
  const auto spectrum = [](const Fractions& f) {
    return f.d * f.d.mirrored() + f.n * f.n.mirrored();
  };

  // In units of the points' geometric mean, the coefficients are of like size.
  const auto constant =
      static_cast<double>(spectrum(fractions_of(problem.A, *g, C, problem.L))[0].real());
  const double frequency = std::pow(constant, 0.5 / static_cast<double>(problem.states()));
  const Fractions plant = fractions_of(problem.A / frequency, *g / frequency, C, problem.L);
  // δ·δ~ = d·d~ + n·n~
  const std::optional<Polynomial> delta = spectrum(plant).spectral_factor();
  if (!delta) return not_applicable("a point lies on the imaginary axis");
  const Interpolator interpolator(plant, *delta);
  if (has_double_point(interpolator.points())) return not_applicable("two of its points coincide");

  const Result<double> least =
      least_feasible_gamma([&](double value) { return interpolator.at(value).has_value(); },
                           static_cast<double>(plant.n1.norm() / delta->norm()), 1e-14);
  if (!least) return not_applicable(least.failure().message);
  const std::optional<Interpolation> solved = interpolator.at(gamma.value_or(*least));
  if (!solved) return gamma_too_small(gamma.value_or(*least), *least);

  const bool is_limit = gamma.value_or(0) < *least * (1 + 1e-8) && has_runaway_pole(*solved);
  const auto [numerator, denominator] = interpolator.filter(*solved, is_limit);
  const Result<Observer> observer = realize(problem, numerator, denominator, frequency);
  if (!observer) return not_applicable(observer.failure().message);
  InterpolatedFilter result{{gamma.value_or(*least), *least, *observer}, {}, {}};
  const Result<double> peak = peak_error_gain(problem, observer->seen_through(problem.L));
  if (!peak || !(*peak <= result.filter.gamma * (1 + 1e-5))) {
    return not_applicable("its polynomials are too ill-conditioned on this problem");
  }
  const auto narrowed = [](Number z) {
    return Complex(std::abs(z.imag()) < 1e-15L * std::abs(z) ? z.real() : z);
  };
  for (const Number point : interpolator.points())
    result.points.push_back(frequency * narrowed(point));
  for (const Number value : solved->beta) result.values.push_back(narrowed(value));
  return result;
}

}  // namespace hil::design

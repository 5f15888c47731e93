#include "estimator/design/polynomial.hpp"

#include <algorithm>
#include <numbers>

namespace hil::design {

Polynomial Polynomial::with_roots(const std::vector<Number>& roots) {
  Polynomial product({1});
  for (const Number root : roots) product = product * Polynomial({-root, 1});
  return product;
}

Number Polynomial::operator()(Number s) const {
  Number value = 0;
  for (std::size_t k = coefficients_.size(); k-- > 0;) value = value * s + coefficients_[k];
  return value;
}

Polynomial Polynomial::mirrored() const {
  Polynomial mirror = *this;
  for (std::size_t k = 1; k <= degree(); k += 2) mirror.coefficients_[k] *= -1;
  return mirror;
}

long double Polynomial::norm() const {
  return std::abs(
      std::ranges::max(coefficients_, {}, [](Number value) { return std::abs(value); }));
}

std::vector<Number> Polynomial::roots() const {
  constexpr int kMostSweeps = 200;
  const auto n = static_cast<long double>(degree());
  std::vector<Number> slopes;
  std::vector<Number> roots;
  const long double radius =
      std::pow(std::abs(coefficients_.front() / coefficients_.back()), 1 / n);
  for (std::size_t k = 1; k <= degree(); ++k) {
    const auto power = static_cast<long double>(k);
    slopes.push_back(power * coefficients_[k]);
    // The start must not be symmetric about the real axis.
    roots.push_back(
        std::polar(radius + 1e-3L, 2 * std::numbers::pi_v<long double> * power / n + 0.4L));
  }
  const Polynomial derivative(slopes);

  bool is_moving = true;
  for (int sweep = 0; is_moving && sweep < kMostSweeps; ++sweep) {
    is_moving = false;
    for (Number& root : roots) {
      Number repulsion = 0;
      for (const Number& other : roots) repulsion += other != root ? 1.0L / (root - other) : 0;
      const Number value = (*this)(root);
      const Number step = value == 0.0L ? 0 : value / (derivative(root) - value * repulsion);
      root -= step;
      is_moving = is_moving || std::abs(step) > 1e-17L * std::abs(root);
    }
  }
  return roots;
}

std::optional<Polynomial> Polynomial::spectral_factor() const {
  // As a polynomial in ω² = −s², it must have no root that is real and not negative.
  std::vector<Number> even;
  for (std::size_t k = 0; k <= degree(); k += 2)
    even.push_back(k % 4 == 0 ? coefficients_[k] : -coefficients_[k]);
  if (!(even.front().real() > 0 && even.back().real() > 0)) return std::nullopt;
  std::vector<Number> left = Polynomial(even).roots();
  for (Number& root : left) {
    root = -std::sqrt(-root);
    if (!(-root.real() > 1e-8L * std::abs(root))) return std::nullopt;
  }
  return std::sqrt(even.back()) * with_roots(left);
}

Polynomial operator+(const Polynomial& a, const Polynomial& b) {
  std::vector<Number> sum(std::max(a.degree(), b.degree()) + 1);
  for (std::size_t k = 0; k < sum.size(); ++k) sum[k] = a[k] + b[k];
  return sum;
}

Polynomial operator*(const Polynomial& a, const Polynomial& b) {
  std::vector<Number> product(a.degree() + b.degree() + 1);
  for (std::size_t i = 0; i <= a.degree(); ++i) {
    for (std::size_t j = 0; j <= b.degree(); ++j) product[i + j] += a[i] * b[j];
  }
  return product;
}

Polynomial operator/(const Polynomial& a, const Polynomial& b) {
  if (a.degree() < b.degree()) return {};
  std::vector<Number> rest = a.coefficients_;
  std::vector<Number> quotient(a.degree() - b.degree() + 1);
  for (std::size_t k = quotient.size(); k-- > 0;) {
    quotient[k] = rest[k + b.degree()] / b[b.degree()];
    for (std::size_t j = 0; j <= b.degree(); ++j) rest[k + j] -= quotient[k] * b[j];
  }
  return quotient;
}

}  // namespace hil::design

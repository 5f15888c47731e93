#pragma once

#include <complex>
#include <optional>
#include <vector>

namespace hil::design {

/// In extended precision, since a polynomial's roots are sensitive to its coefficients.
using Number = std::complex<long double>;

/// A polynomial in s.
class Polynomial {
 public:
  /// The lowest power comes first.
  Polynomial(std::vector<Number> coefficients = {0}) : coefficients_(std::move(coefficients)) {}

  /// Monic.
  static Polynomial with_roots(const std::vector<Number>& roots);

  std::size_t degree() const { return coefficients_.size() - 1; }
  Number operator[](std::size_t power) const {
    return power <= degree() ? coefficients_[power] : 0;
  }
  Number operator()(Number s) const;

  /// p~(s) = p(−s)
  Polynomial mirrored() const;

  /// The largest magnitude among the coefficients.
  long double norm() const;

  /// By Aberth's iteration. The leading coefficient must not be zero.
  std::vector<Number> roots() const;

  /// For an even p, the w with w·w~ = p and its roots to the left. There is none where p is not
  /// positive all along the imaginary axis.
  std::optional<Polynomial> spectral_factor() const;

  friend Polynomial operator+(const Polynomial& a, const Polynomial& b);
  friend Polynomial operator*(const Polynomial& a, const Polynomial& b);
  friend Polynomial operator*(Number factor, const Polynomial& p) {
    return Polynomial({factor}) * p;
  }

  /// The quotient, without the remainder.
  friend Polynomial operator/(const Polynomial& a, const Polynomial& b);

 private:
  std::vector<Number> coefficients_;
};

}  // namespace hil::design

#pragma once

#include <limits>

#include "estimator/filters/bands.hpp"

namespace hil::filters {

/// A covariance held as P = U·D·Uᵀ, with U unit upper triangular and D diagonal.
///
/// Neither operation can make an element of D negative, so P stays positive semidefinite however
/// it is rounded. That is what lets a filter run in float where P − K·C·P, and Joseph's form too,
/// fail. No square root is taken.
template <typename Scalar, int Size>
class UdCovariance {
 public:
  using Square = Matrix<Scalar, Size>;
  using Column = Vector<Scalar, Size>;

  /// Factors a positive semidefinite P, of which only the upper triangle is read.
  explicit UdCovariance(const Square& P) : U_(P), D_(P.diagonal()) {
    const Scalar rounding = std::numeric_limits<Scalar>::epsilon();
    for (Eigen::Index j = size() - 1; j >= 0; --j) {
      const Truth<Scalar> is_positive = U_(j, j) > rounding * P(j, j);
      D_(j) = choose(is_positive, U_(j, j), Scalar(0));
      const Scalar divisor = choose(is_positive, U_(j, j), Scalar(1));
      for (Eigen::Index i = j - 1; i >= 0; --i) {
        const Scalar u = choose(is_positive, U_(i, j) / divisor, Scalar(0));
        for (Eigen::Index k = 0; k <= i; ++k) U_(k, i) -= U_(k, j) * u;
        U_(i, j) = u;
      }
      U_(j, j) = Scalar(1);
      for (Eigen::Index i = j + 1; i < size(); ++i) U_(i, j) = Scalar(0);
    }
  }

  /// From its factors.
  UdCovariance(const Square& U, const Column& D) : U_(U), D_(D) {}

  Eigen::Index size() const { return D_.size(); }
  const Square& U() const { return U_; }
  const Column& D() const { return D_; }

  /// One element of P.
  Scalar operator()(Eigen::Index row, Eigen::Index column) const {
    Scalar sum(0);
    for (Eigen::Index k = row > column ? row : column; k < size(); ++k) {
      sum += U_(row, k) * U_(column, k) * D_(k);
    }
    return sum;
  }

  Square matrix() const {
    Square P = U_;
    for (Eigen::Index j = 0; j < size(); ++j) {
      for (Eigen::Index i = 0; i <= j; ++i) P(i, j) = P(j, i) = (*this)(i, j);
    }
    return P;
  }

  bool is_definite() const { return (D_.array() > Scalar(0)).all(); }

  /// P⁻¹ = U⁻ᵀ·D⁻¹·U⁻¹, for a P that is definite.
  Square inverse() const {
    Square V = Square::Identity(size(), size());
    decorrelate(V);
    const Square weighted = D_.cwiseInverse().asDiagonal() * V;
    return V.transpose().lazyProduct(weighted);
  }

  /// M ← U⁻¹·M. Rows whose noise had covariance P become independent, with variances D.
  template <typename Derived>
  void decorrelate(Eigen::MatrixBase<Derived>& M) const {
    for (Eigen::Index j = size() - 1; j > 0; --j) {
      for (Eigen::Index i = 0; i < j; ++i) M.row(i) -= U_(i, j) * M.row(j);
    }
  }

  /// P ← A·P·Aᵀ + Q, by Thornton's weighted Gram-Schmidt on the rows of [A·U, U_Q].
  /// Thornton, "Triangular Covariance Factorizations for Kalman Filtering", 1976.
  void propagate(const Square& A, const UdCovariance& Q) {
    // Both blocks are kept transposed, so that each of their rows is contiguous.
    Rows V = Bands::transposed_product(A, U_);
    Rows W = Bands::transposed(Q.U_);
    orthogonalise<Bands::kLast>(V, W, Bands::padded(D_), Bands::padded(Q.D_));
  }

  struct Gain {
    Column K;  ///< P·cᵀ / S, with P from before the update.
    Scalar S;  ///< c·P·cᵀ + r
  };

  /// P ← P − K·c·P for one reading c·x of variance r ≠ 0, by Bierman's algorithm.
  /// Bierman, "Factorization Methods for Discrete Sequential Estimation", 1977.
  template <typename Row>
  Gain update(const Eigen::MatrixBase<Row>& c, Scalar r) {
    const Column f = Bands::transposed_times(U_, c);
    const Column v = D_.cwiseProduct(f);
    Column K = Bands::before_exchanges(v);
    Scalar S = r;
    for (Eigen::Index j = 0; j < size(); ++j) {
      const Scalar S_before = S;
      const Scalar slope = -f(j) / S_before;
      S += f(j) * v(j);
      D_(j) *= S_before / S;
      Bands::exchange(U_, j, slope, v(j), K);
    }
    return {K / S, S};
  }

 private:
  using Bands = detail::Bands<Scalar, Size>;
  using Rows = typename Bands::Columns;
  using Padded = typename Bands::Column;

  /// Takes each row of a band, and then of the bands before it, out of all the earlier rows.
  template <int Band>
  void orthogonalise(Rows& V, Rows& W, const Padded& weights, const Padded& noise_weights) {
    const auto lower = [](auto&& row) { return Bands::template from<Band>(row); };
    const auto lower_weights = lower(noise_weights.col(0));
    for (Eigen::Index j = Bands::end_of(Band, size()) - 1; j >= Band; --j) {
      const auto Vj = Bands::held(V.col(j));
      const auto Wj = Bands::held(lower(W.col(j)));
      const Padded v = weights.cwiseProduct(Vj);
      const auto w = lower_weights.cwiseProduct(Wj).eval();
      const auto weighed_with = [&](Eigen::Index i) {
        return Bands::template weighted_sum<Band>(v, V, w, W, i);
      };
      const Scalar d = D_(j) = weighed_with(j);
      // Under the least normal number a quotient has no digits left, and may overflow.
      const Truth<Scalar> is_null = d < std::numeric_limits<Scalar>::min();
      for (Eigen::Index i = 0; i < j; ++i)
        U_(i, j) = choose(is_null, Scalar(0), weighed_with(i) / d);
      for (Eigen::Index i = 0; i < j; ++i) {
        const Scalar u = U_(i, j);
        V.col(i) -= u * Vj;
        lower(W.col(i)) -= u * Wj;
      }
    }
    if constexpr (Band > 0) orthogonalise<Band - Bands::kPacket>(V, W, weights, noise_weights);
  }

  Square U_;
  Column D_;
};

}  // namespace hil::filters

#pragma once

#include <algorithm>

#include "estimator/filters/matrix.hpp"
#include "estimator/filters/processor.hpp"

namespace hil::filters::detail {

/// How the UD form uses SIMD at a large fixed size. Columns are padded to whole packets, and taken
/// in bands that are a packet wide. A lower triangle is zero in every packet above its band.
///
/// At any other size, or with no SIMD, there is one band and no padding.
template <typename Scalar, int Size>
struct Bands {
  static constexpr int kPacket = processor::kSimdLanes<Scalar>;
  static constexpr bool kIsWide = kPacket > 1 && Size >= std::max(kPacket, 8);

  /// Bands are indexed by the first column that they cover.
  static constexpr int kLast = kIsWide ? (Size - 1) / kPacket * kPacket : 0;

  using Square = Matrix<Scalar, Size>;
  using Column = Vector<Scalar, kIsWide ? kLast + kPacket : Size>;
  using Columns = Matrix<Scalar, kIsWide ? kLast + kPacket : Size, Size>;

  static Eigen::Index end_of(int band, Eigen::Index size) {
    return kIsWide ? std::min(band + kPacket, Size) : size;
  }

  /// The part of a column that is level with a band, or below it.
  template <int Band, typename Values>
  static auto from(Values&& column) {
    if constexpr (kIsWide) {
      return column.template tail<kLast + kPacket - Band>();
    } else {
      return column;
    }
  }

  /// A copy may stay in registers while the rest of its matrix is written.
  template <typename Block>
  static auto held(const Block& column) {
    if constexpr (kIsWide) {
      return column.eval();
    } else {
      return column;
    }
  }

  static Column padded(const Vector<Scalar, Size>& values) {
    if constexpr (kIsWide) {
      Column result = Column::Zero();
      result.template head<Size>() = values;
      return result;
    } else {
      return values;
    }
  }

  /// Uᵀ, for an upper triangular U.
  static Columns transposed(const Square& U) {
    if constexpr (kIsWide) {
      Columns L = Columns::Zero();
      for (int j = 0; j < Size; j += kPacket) {
        for (int i = 0; i <= j; i += kPacket) {
          const int top = std::min(i, Size - kPacket);  // The last tiles overlap their neighbours.
          const int left = std::min(j, Size - kPacket);
          Matrix<Scalar, kPacket> tile = U.template block<kPacket, kPacket>(top, left);
          tile.transposeInPlace();
          L.template block<kPacket, kPacket>(left, top) = tile;
        }
      }
      return L;
    } else {
      return U.transpose();
    }
  }

  /// (A·U)ᵀ, for an upper triangular U.
  static Columns transposed_product(const Square& A, const Square& U) {
    if constexpr (kIsWide) {
      const Columns L = transposed(U);
      Columns product;
      for (Eigen::Index i = 0; i < Size; ++i) {
        Column sum = Column::Zero();
        add_product<0>(L, A.row(i), sum);
        product.col(i) = sum;
      }
      return product;
    } else {
      return U.transpose().lazyProduct(A.transpose());
    }
  }

  /// v·Vᵢ + w·Wᵢ, where w and Wᵢ are only the part from the band down.
  template <int Band, typename Lower>
  static Scalar weighted_sum(const Column& v, const Columns& V, const Lower& w, const Columns& W,
                             Eigen::Index i) {
    if constexpr (kIsWide) {  // Adding across a packet is slow, so it is done once.
      Column terms = v.cwiseProduct(V.col(i));
      from<Band>(terms) += w.cwiseProduct(from<Band>(W.col(i)));
      return terms.sum();
    } else {
      return v.dot(V.col(i)) + w.dot(W.col(i));
    }
  }

  /// Uᵀ·cᵀ, for a row c that may have gaps between its elements.
  template <typename Row>
  static Vector<Scalar, Size> transposed_times(const Square& U, const Row& c) {
    const std::conditional_t<kIsWide, Vector<Scalar, Size>, decltype(c.transpose())> column =
        c.transpose();
    return U.transpose().lazyProduct(column);
  }

  /// The K with which to start exchange(), which then ends with K = U·v.
  static Vector<Scalar, Size> before_exchanges(const Vector<Scalar, Size>& v) {
    return kIsWide ? Vector<Scalar, Size>::Zero(v.size()) : v;
  }

  /// Uⱼ ← Uⱼ + slope·K and K ← K + vⱼ·Uⱼ at once, above the diagonal of a unit upper triangular U.
  static void exchange(Square& U, Eigen::Index j, Scalar slope, Scalar vj,
                       Vector<Scalar, Size>& K) {
    if constexpr (kIsWide) {  // K is still zero from j on, and U's column is zero past j.
      const Vector<Scalar, Size> u = U.col(j);
      U.col(j) += slope * K;
      K += vj * u;
    } else {
      for (Eigen::Index i = 0; i < j; ++i) {
        const Scalar u = U(i, j);
        U(i, j) += slope * K(i);
        K(i) += u * vj;
      }
    }
  }

 private:
  template <int Band, typename Row>
  static void add_product(const Columns& L, const Row& factors, Column& sum) {
    for (Eigen::Index k = Band; k < end_of(Band, Size); ++k)
      from<Band>(sum) += factors(k) * from<Band>(L.col(k));
    if constexpr (Band < kLast) add_product<Band + kPacket>(L, factors, sum);
  }
};

}  // namespace hil::filters::detail

#pragma once

#include <Eigen/Core>

namespace hil::filters {

/// A size that is chosen at run time, but stored in place. Every size parameter of a filter takes
/// either a fixed number or this: KalmanFilter<float, 6>, or KalmanFilter<float, up_to(16)>.
constexpr int up_to(int capacity) {
  return -capacity;
}

namespace detail {

constexpr int extent(int size) {
  return size < 0 ? Eigen::Dynamic : size;
}

constexpr int capacity(int size) {
  return size < 0 ? -size : size;
}

/// Eigen insists that a single row is row-major.
constexpr int storage_order(int rows, int columns) {
  return capacity(rows) == 1 && capacity(columns) != 1 ? Eigen::RowMajor : Eigen::ColMajor;
}

}  // namespace detail

/// A matrix that never touches the heap.
template <typename Scalar, int Rows, int Columns = Rows>
using Matrix = Eigen::Matrix<Scalar, detail::extent(Rows), detail::extent(Columns),
                             detail::storage_order(Rows, Columns), detail::capacity(Rows),
                             detail::capacity(Columns)>;

template <typename Scalar, int Rows>
using Vector = Matrix<Scalar, Rows, 1>;

}  // namespace hil::filters

#pragma once

#include <vector>

#include "estimator/design/decompositions.hpp"

// For controllability and stabilisability, pass Aᵀ and Bᵀ.
namespace hil::design {

/// The eigenvalues of A whose modes leave no trace in C·x.
std::vector<Complex> unobservable_modes(const MatrixXd& A, const MatrixXd& C);

/// The least stable of those, unless all of them decay.
std::optional<Complex> undetectable_mode(const MatrixXd& A, const MatrixXd& C, Time time);

inline bool is_observable(const MatrixXd& A, const MatrixXd& C) {
  return unobservable_modes(A, C).empty();
}

inline bool is_detectable(const MatrixXd& A, const MatrixXd& C, Time time) {
  return !undetectable_mode(A, C, time);
}

/// How far from the edge of stability rounding may put an eigenvalue of A that lies on it.
double boundary_width(const MatrixXd& A);

}  // namespace hil::design

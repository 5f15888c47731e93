#pragma once

#include <Eigen/Core>

namespace hil::design {

enum class Definiteness { kAsymmetric, kIndefinite, kSemidefinite, kDefinite };

/// Judges a square matrix after scaling it to a unit diagonal, so that neither the units of its
/// rows nor rounding in a product such as cᵀ·c change the answer.
Definiteness definiteness(const Eigen::MatrixXd& P);

/// An S for which S·Sᵀ is the positive semidefinite P. For a diagonal P it is diagonal.
Eigen::MatrixXd square_root(const Eigen::MatrixXd& P);

}  // namespace hil::design

#include "hil/scenario/linear_system.hpp"

#include <fmt/format.h>

#include "estimator/design/products.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scenario/matrices.hpp"

namespace hil {

using Eigen::MatrixXd;

Keys process_noise_keys() {
  return {{"G", shape::matrix(), "How the noise w enters. The default is the identity."},
          {"Q", shape::matrix(), "The covariance of w in each sample."},
          {"Q_psd", shape::matrix(), "The spectral density of w."}};
}

Keys linear_system_keys() {
  return Keys{{"A", shape::matrix(), "x' or x[k+1] = A·x + B·u + G·w"}, {"B", shape::matrix()}} +
         process_noise_keys();
}

LinearSystem blank_system(bool is_continuous, std::size_t states, std::size_t inputs) {
  const auto n = static_cast<Eigen::Index>(states);
  return {is_continuous, MatrixXd::Zero(n, n), MatrixXd::Zero(n, static_cast<Eigen::Index>(inputs)),
          MatrixXd::Identity(n, n), MatrixXd::Zero(n, n)};
}

void read_linear_system(const Node& node, LinearSystem& system) {
  const Eigen::Index n = system.A.rows();
  if (const auto A = node.find("A")) system.A = read_matrix(*A, n, n);
  if (const auto B = node.find("B")) {
    if (system.B.cols() == 0) B->fail("the plant has no inputs for it to act on");
    system.B = read_matrix(*B, n, system.B.cols());
  }
  if (const auto G = node.find("G")) system.G = read_matrix(*G, n, kAnySize);

  const Eigen::Index noises = system.G.cols();
  if (const std::optional<NoiseKey> noise = find_noise(node, "Q")) {
    if (noise->is_density && !system.is_continuous) {
      noise->node.fail("a discrete model takes Q, a covariance in each sample");
    }
    system.Q = read_covariance(noise->node, noises);
    system.Q_is_density = noise->is_density;
  } else if (system.Q.isZero(0)) {
    system.Q = MatrixXd::Zero(noises, noises);
  } else if (system.Q.rows() != noises) {
    node.fail_at("G", fmt::format("has {} columns, so it needs a Q of its own", noises));
  }
}

SampledSystem sample(const LinearSystem& system, double rate_hz, const Node& node) {
  const auto& [is_continuous, A, B, G, Q, Q_is_density] = system;
  if (!is_continuous) return {A, B, G, Q};

  const Eigen::Index n = A.rows();
  MatrixXd held(n, B.cols() + G.cols());
  held.leftCols(B.cols()) = B;
  held.rightCols(G.cols()) = G;
  const MatrixXd density = Q_is_density ? design::covariance_through(G, Q) : MatrixXd::Zero(n, n);
  const design::DiscreteSystem exact = design::discretize(A, held, density, 1 / rate_hz);
  if (!exact.A.allFinite() || !exact.B.allFinite() || !exact.Q.allFinite()) {
    node.fail_at("A", "the model diverges past the range of a double within one period");
  }
  if (Q_is_density) return {exact.A, exact.B.leftCols(B.cols()), MatrixXd::Identity(n, n), exact.Q};
  return {exact.A, exact.B.leftCols(B.cols()), exact.B.rightCols(G.cols()), Q};
}

}  // namespace hil

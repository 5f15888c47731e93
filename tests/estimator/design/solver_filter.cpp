// Lets against_scipy.py call the solvers. Each request is a word and its matrices, each as rows,
// columns and values. The reply is a line with the solution, which is empty where there is none.
#include <iostream>

#include "estimator/design/riccati.hpp"
#include "estimator/design/sylvester.hpp"

namespace {

using namespace hil::design;

MatrixXd next_matrix() {
  Index rows = 0;
  Index columns = 0;
  std::cin >> rows >> columns;
  MatrixXd matrix(rows, columns);
  for (double& value : matrix.reshaped<Eigen::RowMajor>()) std::cin >> value;
  return matrix;
}

Result<MatrixXd> answer(const std::string& equation, Time time) {
  const MatrixXd first = next_matrix();
  const MatrixXd second = next_matrix();
  if (equation == "lyapunov") return solve_lyapunov(first, second, time);
  if (equation == "sylvester") return solve_sylvester(first, second, next_matrix());
  return solve_riccati({time, first, second, next_matrix(), next_matrix()});
}

}  // namespace

int main() try {
  std::cout.precision(17);
  for (std::string equation, time; std::cin >> equation >> time; std::cout << std::endl) {
    const Result<MatrixXd> X =
        answer(equation, time == "discrete" ? Time::kDiscrete : Time::kContinuous);
    if (X) std::cout << X->reshaped<Eigen::RowMajor>().transpose();
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}

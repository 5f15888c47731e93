#include "plant_sim/integration/driven_equations.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace hil::sim {

DrivenEquations::DrivenEquations(const std::shared_ptr<const models::Model>& model, double period_s)
    : n_(model->equations().states.size()),
      slopes_(model, models::Evaluator::Part::kDynamics, period_s),
      partials_(model, models::Evaluator::Part::kJacobian, period_s),
      jumps_(*model, period_s),
      drive_{0, std::vector<double>(model->equations().inputs.size()), std::vector<double>(n_),
             std::vector<double>(n_)},
      columns_(n_ * (n_ + 1)),
      rows_(columns_),
      failed_x_(n_) {}

void DrivenEquations::set_constant(std::size_t index, double value) {
  slopes_.set_constant(index, value);
  partials_.set_constant(index, value);
  jumps_.set_constant(index, value);
}

void DrivenEquations::slope(double t, const double* x, double* dxdt) {
  const double time_s = drive_.start_s + t;
  slopes_(time_s, x, drive_.u.data(), dxdt);
  jumps_.look(time_s, {x, n_}, drive_.u);
  double sum = 0;
  for (std::size_t i = 0; i < n_; ++i) sum += dxdt[i] += drive_.force[i] + drive_.ramp[i] * t;
  // The later stages of such a step only pass the NaN on.
  if (std::isfinite(sum) || !std::all_of(x, x + n_, [](double v) { return std::isfinite(v); }))
    return;
  std::copy_n(x, n_, failed_x_.begin());
  failed_s_ = time_s;
}

const std::vector<double>& DrivenEquations::jacobian(double t, const double* x) {
  partials_(drive_.start_s + t, x, drive_.u.data(), columns_.data());
  for (std::size_t row = 0; row < n_; ++row) {
    columns_[n_ * n_ + row] += drive_.ramp[row];
    for (std::size_t column = 0; column <= n_; ++column) {
      const double partial = columns_[column * n_ + row];
      rows_[row * (n_ + 1) + column] = std::isfinite(partial) ? partial : 0;
    }
  }
  return rows_;
}

std::optional<std::string> DrivenEquations::describe_non_finite() const {
  if (!failed_s_) return std::nullopt;
  return sim::describe_non_finite(slopes_, *failed_s_, failed_x_.data(), drive_.u.data());
}

std::optional<std::string> describe_non_finite(const models::Evaluator& evaluator, double time_s,
                                               const double* x, const double* u) {
  const std::optional<std::string> cause = evaluator.find_non_finite(time_s, x, u);
  if (!cause) return std::nullopt;
  return fmt::format("{}, at {:g} s", *cause, time_s);
}

}  // namespace hil::sim

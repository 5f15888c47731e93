#include "plant_sim/integration/flow.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "plant_sim/error.hpp"
#include "plant_sim/views.hpp"

namespace hil::sim {

Flow::Flow(const std::shared_ptr<const models::Model>& model, const Eigen::MatrixXd& density,
           double period_s, const RandomStream& stream)
    : states_(model->equations().states),
      equations_(model, period_s),
      integrator_(model->equations().states.size(), period_s),
      noise_(density, stream),
      deviations_(density.diagonal().cwiseMax(0).cwiseSqrt()),
      allowance_(model->equations().states.size()),
      period_s_(period_s),
      has_noise_(!density.isZero(0)) {}

void Flow::set_constant(std::size_t index, double value) {
  equations_.set_constant(index, value);
  integrator_.forget_time_scales();
}

void Flow::advance(std::vector<double>& x, double from_s, std::span<const double> u,
                   const Eigen::VectorXd& force) {
  DrivenEquations::Drive& drive = equations_.drive();
  std::ranges::copy(u, drive.u.begin());
  integrator_.begin_period();
  if (!has_noise_) {
    drive.start_s = from_s;
    as_vector(drive.force) = force;
    return integrate(x, period_s_);
  }
  for (double left_s = period_s_; left_s > 0;) {
    drive.start_s = from_s + (period_s_ - left_s);
    const TimeScales& scales = integrator_.time_scales(equations_, x);
    const double span_s = next_span_s(scales, left_s);
    draw_noise(span_s, force);
    // An error of a thousandth of what the noise does to a state is lost in that noise.
    as_vector(allowance_) =
        1e-3 * std::sqrt(std::min(span_s, 1 / scales.fastest_rate())) * deviations_;
    integrate(x, span_s);
    left_s -= span_s;
  }
}

// It depends on the past alone: a span that was chosen for its own noise would bias that noise.
double Flow::next_span_s(const TimeScales& scales, double left_s) const {
  // The modes tell nothing of what is nonlinear. The integrator's step does, unless it is stiff.
  const double nonlinear_s =
      scales.is_stiff() ? period_s_ / 16 : std::max(integrator_.natural_step_s(), period_s_ / 256);
  return std::min(scales.longest_span_s(left_s),
                  nonlinear_s * 1.01 >= left_s ? left_s : nonlinear_s);
}

// w(t) = (z₀ + √3·z₁·(2·t/h − 1))/√h: the first two terms of white noise in Legendre polynomials.
void Flow::draw_noise(double span_s, const Eigen::VectorXd& force) {
  DrivenEquations::Drive& drive = equations_.drive();
  const double scale = 1 / std::sqrt(span_s);
  as_vector(drive.force) = force + scale * noise_.draw();
  as_vector(drive.ramp) = 2 * std::numbers::sqrt3 * scale / span_s * noise_.draw();
  as_vector(drive.force) -= span_s / 2 * as_vector(drive.ramp);
}

void Flow::integrate(std::vector<double>& x, double span_s) {
  const Integrator::Outcome outcome = integrator_.advance(equations_, x, span_s, allowance_);
  if (outcome == Integrator::Outcome::kDone) return;
  if (outcome == Integrator::Outcome::kNotFinite) {
    if (const auto cause = equations_.describe_non_finite()) throw PlantError(*cause);
  }
  throw PlantError(
      fmt::format(R"(the plant diverged: at {:g} s its state "{}" moves too fast to be followed)",
                  equations_.drive().start_s + integrator_.reached_s(), fastest_state(x)));
}

// The one that changes fastest for its size. The 1 keeps a state from winning by being near zero.
const std::string& Flow::fastest_state(const std::vector<double>& x) {
  std::vector<double> rates(x.size());
  equations_.slope(integrator_.reached_s(), x.data(), rates.data());
  for (std::size_t i = 0; i < x.size(); ++i) rates[i] = std::abs(rates[i]) / (1 + std::abs(x[i]));
  return states_[static_cast<std::size_t>(std::ranges::max_element(rates) - rates.begin())];
}

}  // namespace hil::sim

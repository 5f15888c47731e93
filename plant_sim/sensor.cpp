#include "plant_sim/sensor.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "plant_sim/flicker_noise.hpp"
#include "plant_sim/sensor_response.hpp"

namespace hil::sim {
namespace {

const SensorModel& checked(const SensorModel& model) {
  require_valid(model);
  return model;
}

Eigen::MatrixXd matrix_or_zero(const std::vector<double>& values, std::size_t rows,
                               std::size_t columns) {
  Eigen::MatrixXd matrix =
      Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(columns));
  std::ranges::copy(values, matrix.data());
  return matrix;
}

}  // namespace

/// What only some sensors have, so that the others do not pay for it.
struct Sensor::Part {
  static bool is_needed_by(const SensorModel& model) {
    return SensorResponse::is_needed_by(model) || !model.followers.empty() ||
           !model.variance.empty() || !model.bias_instability.empty();
  }

  Part(const SensorModel& model, const Eigen::VectorXd& first_bias, std::uint64_t seed)
      : response(model, {seed, "sensor scale spread/" + model.name}),
        noise(seed, "sensor noise/" + model.name),
        flickering(seed, "sensor instability/" + model.name),
        flickers(model.bias_instability.size()),
        known_bias(model.bias),
        whole_bias(first_bias) {}

  /// Adds to `bias` what follows the plant, and the instability.
  void update_bias(const SensorModel& model, const Eigen::VectorXd& bias, double time_s) {
    whole_bias = bias;
    double* whole = whole_bias.data();
    for (std::size_t i = 0; i < known_bias.size(); ++i) whole[i] += model.bias[i] - known_bias[i];
    const double step_s = time_s - std::exchange(last_s, time_s);
    for (std::size_t i = 0; i < flickers.size(); ++i)
      whole[i] += model.bias_instability[i] * flickers[i].next(step_s, flickering);
  }

  SensorResponse response;
  RandomStream noise;
  RandomStream flickering;
  std::vector<FlickerNoise> flickers;
  std::vector<double> known_bias;
  Eigen::VectorXd whole_bias;
  double last_s = -HUGE_VAL;
};

Sensor::Sensor(const SensorModel& model, double sample_rate_hz, std::uint64_t seed)
    : model_(checked(model)),
      // Rounding in a time must not put a reading off by a whole sample.
      tolerance_s_(1e-3 / sample_rate_hz),
      noise_(matrix_or_zero(model.R, model.measured_axes(), model.measured_axes()),
             RandomStream(seed, "sensor noise/" + model.name)),
      walk_(seed, "sensor bias/" + model.name),
      bias_(matrix_or_zero(model.bias, model.measured_axes(), 1)),
      wandering_(seed, "sensor wander/" + model.name),
      wander_(model.wander.size()),
      delayed_(model.latency_s, model.size, sample_rate_hz) {
  if (!model.bias_spread.empty()) {
    RandomStream lot(seed, "sensor bias spread/" + model.name);
    for (Eigen::Index i = 0; const double spread : model.bias_spread)
      bias_(i++) += spread * lot.normal();
  }
  if (Part::is_needed_by(model)) part_.emplace_back(model, bias_, seed);
}

Sensor::Sensor(const Sensor& other) = default;
Sensor& Sensor::operator=(const Sensor& other) = default;
Sensor::~Sensor() = default;

const Eigen::VectorXd& Sensor::bias() const {
  return part_.empty() ? bias_ : part_.front().whole_bias;
}

void Sensor::follow(std::span<const double> observed, std::span<double> reading) {
  for (auto& [list, values] : model_.followers) {
    values.follow(observed);
    model_.*list = values.values();
  }
  if (model_.reads) model_.reads(observed, reading.first(model_.measured_axes()));
  if (!model_.plant_gives_stated)
    std::ranges::copy(model_.stated, reading.last(model_.stated.size()).begin());
}

bool Sensor::read(double time_s, std::span<double> reading) {
  const std::span<double> measured = reading.first(reading.size() - model_.stated.size());
  const bool is_there = std::ranges::none_of(
      measured.first(measured.size() - std::min(model_.optional_axes, measured.size())),
      [](double value) { return std::isnan(value); });
  if (is_there && !part_.empty()) part_.front().response.apply(model_, time_s, measured);
  const bool taken = is_there && is_due(time_s);
  if (taken) degrade(time_s, measured);
  if (model_.latency_s == 0) return taken;
  if (taken) delayed_.put(time_s, reading);
  return delayed_.take(time_s, reading);
}

double Sensor::stamp_offset_s(double time_s) const {
  if (model_.clock_error_s.empty()) return 0;
  return model_.clock_error_s.front() + (model_.latency_s == 0 ? 0 : delayed_.taken_s() - time_s);
}

bool Sensor::is_due(double time_s) {
  if (!model_.rate_hz) return true;
  const double now_s = time_s + tolerance_s_;
  if (now_s < next_due_s_) return false;
  next_due_s_ = (std::floor(now_s * *model_.rate_hz) + 1) / *model_.rate_hz;
  return true;
}

void Sensor::add_wander(double time_s, std::span<double> reading) {
  const double step_s = time_s - std::exchange(wandered_until_s_, time_s);
  double kept = std::exp(-step_s / model_.wander_s);
  for (std::size_t i = 0; i < wander_.size(); ++i) {
    if (!model_.wander_times_s.empty()) kept = std::exp(-step_s / model_.wander_times_s[i]);
    wander_[i] = kept * wander_[i] + std::sqrt(1 - kept * kept) * wandering_.normal();
    reading[i] += model_.wander[i] * wander_[i];
  }
}

void Sensor::degrade(double time_s, std::span<double> reading) {
  if (!wander_.empty()) add_wander(time_s, reading);
  if (!model_.bias_walk.empty()) {
    const double root_dt = std::sqrt(time_s - std::exchange(walked_until_s_, time_s));
    double* bias = bias_.data();
    for (const double walk : model_.bias_walk) *bias++ += walk * root_dt * walk_.normal();
  }
  if (!part_.empty()) {
    Part& part = part_.front();
    part.update_bias(model_, bias_, time_s);
    for (std::size_t i = 0; const double variance : model_.variance)
      reading[i++] += std::sqrt(variance) * part.noise.normal();
  }
  const double* bias = this->bias().data();
  const double* noise = noise_.draw().data();
  for (std::size_t i = 0; i < reading.size(); ++i) {
    double value = reading[i] + (bias[i] + noise[i]);
    if (const double step = i < model_.resolution.size() ? model_.resolution[i] : 0; step > 0)
      value = std::round(value / step) * step;
    reading[i] = std::clamp(value, model_.lowest, model_.highest);
  }
}

}  // namespace hil::sim

#include "plant_sim/plants/equations_plant.hpp"

#include "plant_sim/channels/rotation.hpp"
#include "plant_sim/integration/flow.hpp"
#include "plant_sim/plants/divergence.hpp"
#include "plant_sim/views.hpp"

namespace hil::sim {
namespace {

class EquationsPlant final : public Plant {
 public:
  EquationsPlant(const EquationsPlantModel& model, std::uint64_t seed)
      : model_(model),
        readings_(model.equations, models::Evaluator::Part::kReadings, model.period_s),
        held_noise_(model.Q, RandomStream(seed, "plant")),
        x_(model.x0),
        next_x_(x_),
        u_(model.inputs.size()),
        input_push_(Eigen::VectorXd::Zero(std::ssize(u_))),
        force_(Eigen::VectorXd::Zero(std::ssize(x_))),
        w_(model.Q.rows()) {
    for (const models::Constant& constant : model.equations->equations().constants)
      constants_.push_back(constant.value);
    if (model.equations->equations().is_continuous) {
      const double share = model.Q_is_density ? 1 : 0;
      flow_.emplace(model.equations, share * model.G * model.Q * model.G.transpose(),
                    model.period_s, RandomStream(seed, "plant"));
    } else {
      next_.emplace(model.equations, models::Evaluator::Part::kDynamics, model.period_s);
    }
  }

  void step(PlantSample& sample) override {
    if (last_time_s_) advance(*last_time_s_);
    last_time_s_ = sample.time_s;
    require_bounded(as_vector(x_), sample.time_s,
                    [&](std::size_t i) { return model_.equations->equations().states[i]; });
    std::ranges::copy(x_, sample.truth.begin());
    for (const std::size_t angle : model_.angles) sample.truth[angle] = wrapped(x_[angle]);

    // A sensor that reads an input feels the disturbance of the period that has just ended.
    sample.drive(model_.inputs);
    as_vector(u_) = as_vector(sample.inputs) + input_push_;
    evaluate(readings_, sample.time_s, sample.readings);
    as_vector(u_) = as_vector(sample.inputs);
    input_push_.setZero();
    if (sample.internals.size() == constants_.size())
      std::ranges::copy(constants_, sample.internals.begin());
  }

  bool add_disturbance(std::span<const double> direction, double amount) override {
    force_ += amount * as_constant_vector(direction.first(x_.size()));
    input_push_ += amount * as_constant_vector(direction.subspan(x_.size()));
    return true;
  }

  std::vector<PlantParameter> parameters() const override {
    std::vector<PlantParameter> parameters;
    for (const auto& [name, value] : model_.equations->equations().constants)
      parameters.push_back({name, {value}});
    return parameters;
  }

  bool set_parameters(std::span<const PlantParameter> parameters) override {
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      const double value = constants_[i] = parameters[i].values[0];
      readings_.set_constant(i, value);
      if (flow_) flow_->set_constant(i, value);
      if (next_) next_->set_constant(i, value);
    }
    return true;
  }

 private:
  void advance(double from_s) {
    as_vector(u_) += input_push_;
    if (!model_.Q_is_density) add_held_noise();
    if (flow_) {
      flow_->advance(x_, from_s, u_, force_);
    } else if (next_) {
      evaluate(*next_, from_s, next_x_);
      as_vector(x_) = as_vector(next_x_) + force_;
    }
    force_.setZero();
  }

  void add_held_noise() {
    w_ = held_noise_.draw();
    for (Eigen::Index i = 0; Autoregression & colour : model_.colour) {
      w_(i) = colour.next(w_(i));
      ++i;
    }
    for (Eigen::Index i = 0; i < force_.size(); ++i) force_(i) += row_times(model_.G, i, w_);
  }

  void evaluate(models::Evaluator& part, double time_s, std::span<double> results) const {
    part(time_s, x_.data(), u_.data(), results.data());
    if (as_vector(results).allFinite()) return;
    throw PlantError(
        describe_non_finite(part, time_s, x_.data(), u_.data())
            .value_or(fmt::format("the plant's values are not finite at {:g} s", time_s)));
  }

  EquationsPlantModel model_;
  models::Evaluator readings_;
  std::optional<Flow> flow_;  // It has one of these two.
  std::optional<models::Evaluator> next_;
  GaussianNoise held_noise_;
  std::vector<double> constants_;  // They are its internals.
  std::vector<double> x_;
  std::vector<double> next_x_;
  std::vector<double> u_;
  Eigen::VectorXd input_push_;
  Eigen::VectorXd force_;  // What is added to f over the coming period.
  Eigen::VectorXd w_;
  std::optional<double> last_time_s_;
};

}  // namespace

std::unique_ptr<Plant> make_equations_plant(const EquationsPlantModel& model, std::uint64_t seed) {
  return std::make_unique<EquationsPlant>(model, seed);
}

}  // namespace hil::sim

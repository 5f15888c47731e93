#include "plant_sim/plants/fmu_plant.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <fmt/format.h>

#include "plant_sim/error.hpp"
#include "plant_sim/fmi/instance.hpp"
#include "plant_sim/plants/divergence.hpp"
#include "plant_sim/views.hpp"

namespace hil::sim {
namespace {

class FmuPlant final : public Plant {
 public:
  explicit FmuPlant(const FmuPlantModel& model)
      : model_(model),
        variables_(model.package->description.variables),
        u_(std::ssize(model.inputs)),
        pushed_(Eigen::VectorXd::Zero(u_.size())) {
    const fmi::Description& description = model.package->description;
    for (const fmi::Variable& variable : variables_) written_.push_back(variable.start);
    read_ = written_;
    instance_ = description.version == fmi::Version::kFmi2
                    ? fmi::instantiate_fmi2(*model.package, model.log)
                    : fmi::instantiate_fmi3(*model.package, model.log);
    write_constants(/*of_inputs=*/false);
    instance_->enter_initialization();
    write_constants(/*of_inputs=*/true);
    for (std::size_t i = 0; i < model.inputs.size(); ++i)
      write(model.inputs[i], model.signals[i](0));
    instance_->exit_initialization();

    for (const auto& [name, element] : description.elements) {
      if (!model.is_parameter(element)) continue;
      tunables_.push_back({element, written_[element.variable][element.index]});
      nominal_.push_back({name, {tunables_.back().value}});
    }
  }

  // The standard allows no reading between setting an input and the next step. So an output that
  // follows an input directly shows the input of the period that has just ended.
  void step(PlantSample& sample) override {
    try {
      if (last_time_s_) advance(*last_time_s_);
      read(model_.states, sample.truth);
      read(model_.readings, sample.readings);
    } catch (const PlantError& error) {
      throw PlantError(fmt::format("at {:g} s, {}", sample.time_s, error.what()));
    }
    require_bounded(as_vector(sample.truth), sample.time_s,
                    [&](std::size_t i) { return name_of(model_.states[i]); });
    last_time_s_ = sample.time_s;
    sample.drive(model_.signals);
    u_ = as_vector(sample.inputs);
  }

  bool add_disturbance(std::span<const double> direction, double amount) override {
    pushed_ += amount * as_constant_vector(direction);
    return true;
  }

  std::vector<PlantParameter> parameters() const override { return nominal_; }

  bool set_parameters(std::span<const PlantParameter> parameters) override {
    for (std::size_t i = 0; i < tunables_.size(); ++i) {
      const double value = parameters[i].values[0];
      if (std::exchange(tunables_[i].value, value) != value) write(tunables_[i].element, value);
    }
    return true;
  }

 private:
  std::string name_of(fmi::Element wanted) const {
    for (const auto& [name, element] : model_.package->description.elements) {
      if (element == wanted) return name;
    }
    return {};
  }

  struct Tunable {
    fmi::Element element;
    double value = 0;
  };

  /// FMI 2 takes some start values only before initialisation, and inputs only from then on.
  void write_constants(bool of_inputs) {
    for (const auto& [element, value] : model_.constants) {
      const bool is_input = variables_[element.variable].access == fmi::Access::kInput;
      if (is_input == of_inputs) write(element, value);
    }
  }

  void advance(double from_s) {
    u_ += pushed_;
    pushed_.setZero();
    for (Eigen::Index i = 0; const fmi::Element input : model_.inputs) write(input, u_(i++));
    const double step_s = model_.period_s / substeps_;
    for (int i = 0; i < substeps_; ++i) {
      if (!instance_->step(from_s + i * step_s, step_s))
        throw PlantError("the FMU has ended the simulation. Give a shorter duration_s");
    }
  }

  /// An array can only be set as a whole.
  void write(fmi::Element element, double value) {
    written_[element.variable][element.index] = value;
    instance_->set(variables_[element.variable], written_[element.variable]);
  }

  void read(const std::vector<fmi::Element>& elements, std::span<double> values) {
    for (std::size_t i = 0; const auto& [variable, index] : elements) {
      instance_->get(variables_[variable], read_[variable]);
      if (!std::isfinite(values[i++] = read_[variable][index])) {
        throw PlantError(fmt::format(R"(the FMU's variable "{}" is {})", variables_[variable].name,
                                     read_[variable][index]));
      }
    }
  }

  FmuPlantModel model_;
  const std::vector<fmi::Variable>& variables_;
  std::unique_ptr<fmi::Instance> instance_;
  std::vector<std::vector<double>> written_;  // These two go by variable.
  std::vector<std::vector<double>> read_;
  std::vector<Tunable> tunables_;
  std::vector<PlantParameter> nominal_;
  Eigen::VectorXd u_;
  Eigen::VectorXd pushed_;
  std::optional<double> last_time_s_;
  int substeps_ = model_.substeps();
};

}  // namespace

// An FMU's solver may be a single Euler step, which is right only up to its advised step.
int FmuPlantModel::substeps() const {
  constexpr double kMostSubsteps = 10'000;
  const double longest_s = step_s.value_or(package->description.step_s);
  if (!(longest_s > 0)) return 1;
  return static_cast<int>(std::clamp(std::ceil(period_s / longest_s - 1e-6), 1.0, kMostSubsteps));
}

bool FmuPlantModel::is_parameter(fmi::Element element) const {
  const fmi::Access access = package->description.variables[element.variable].access;
  return access == fmi::Access::kTunable ||
         (access == fmi::Access::kInput && std::ranges::count(inputs, element) == 0);
}

std::unique_ptr<Plant> make_fmu_plant(const FmuPlantModel& model) {
  return std::make_unique<FmuPlant>(model);
}

}  // namespace hil::sim

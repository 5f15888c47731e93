#pragma once

#include "plant_sim/fmi/binary.hpp"
#include "plant_sim/fmi/package.hpp"
#include "plant_sim/plant.hpp"

namespace hil::sim {

/// An FMU for co-simulation, which takes one or more steps for each sample. Its parameters are its
/// tunable ones, and the inputs that no signal drives. The direction of a disturbance is over its
/// inputs.
struct FmuPlantModel {
  std::shared_ptr<const fmi::Package> package;
  std::vector<fmi::Element> states;
  std::vector<fmi::Element> readings;
  std::vector<fmi::Element> inputs;
  std::vector<Signal> signals;  ///< One for each input.
  std::vector<std::pair<fmi::Element, double>> constants;
  double period_s = 0;
  fmi::LogSink log;
  std::optional<double> step_s{};  ///< The longest, in place of the FMU's own advice.

  /// How many steps the FMU takes in each period.
  int substeps() const;

  /// Whether a fault can change it.
  bool is_parameter(fmi::Element element) const;
};

/// Runs the FMU's own code, from here on. Throws PlantError.
std::unique_ptr<Plant> make_fmu_plant(const FmuPlantModel& model);

}  // namespace hil::sim

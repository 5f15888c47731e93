#pragma once

#include "hil/scenario/faults/link_fault.hpp"
#include "hil/scenario/plants/catalogue.hpp"

namespace hil {

struct ReadFault {
  sim::ScheduledFault schedule;
  std::optional<LinkFault> link{};
};

/// The scenario's "faults".
std::vector<ReadFault> read_faults(const Node& root, const PlantSection& plant);

/// The same for a plant of which only the sensors are known. It is kept as a released function.
std::vector<sim::ScheduledFault> read_faults(const Node& root,
                                             const std::vector<sim::SensorModel>& sensors);

// For read_faults().
void read_trigger(const Node& node, const PlantSection& plant, sim::ScheduledFault& fault);
sim::Disturbance read_disturbance(const Node& node, const PlantSection& plant);

/// For the last of `changes`, which are the faults of the type "parameter" so far.
std::vector<sim::ParameterChange> read_parameter_changes(const Node& root,
                                                         const std::vector<Node>& changes,
                                                         const PlantSection& plant);

/// The same as ScheduledFault::changed_plants, for at most six faults.
std::vector<sim::PlantFactory> read_changed_plants(const Node& root,
                                                   const std::vector<Node>& changes,
                                                   const PlantSection& plant);

// Released name.
inline const Words kFaultKeys{
    "name", "type", "start_s", "end_s", "period_s", "mean_interval_s", "duration_s", "when"};

}  // namespace hil

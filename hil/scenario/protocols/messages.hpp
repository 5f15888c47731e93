#pragma once

#include "adapters/links/custom/description.hpp"
#include "adapters/links/link.hpp"
#include "hil/scenario/estimators/catalogue.hpp"
#include "hil/scenario/estimators/types.hpp"

// The keys of "link" that describe a firmware's own messages.
namespace hil {

bool describes_messages(const Node& root);

/// link.clock, which MAVLink takes too.
links::ClockSource read_clock_source(const Node& link);

/// The estimator as the messages imply it: an external one, whose outputs are those that it sends
/// unless they are declared.
EstimatorSection estimator_for_messages(const Node& root, const Scenario& scenario);

/// The same for any answer that has these names, and is described at `place`.
EstimatorSection estimator_for_answers(const Node& root, const Scenario& scenario,
                                       const std::vector<std::string>& names, const Node& place,
                                       ImpliedKeys implied = {});

/// How many received messages it takes to have every output. Blames `place` if none has one.
std::size_t count_parts_of_an_estimate(const links::custom::Description& description,
                                       const EstimatePlan& estimate, const Node& place);

void note_units_of_outputs(const links::custom::Description& description, EstimatePlan& estimate);

/// `sent` has a bit for each sensor that the firmware gets.
void note_unsent_sensors(const PlantSection& plant, std::uint32_t sent,
                         links::custom::Description& description);

/// Throws InputError for a bad description of messages, whichever protocol is used. It leaves out
/// the checks that depend on the targets.
void require_valid_messages(const Node& root, const Scenario& scenario);

/// Tells the simulator which sensors have a time stamp of their own in these messages.
void adopt_own_stamps(links::custom::Description& description, Scenario& scenario);
void note_unused_clocks(const Scenario& scenario, std::vector<std::string>& notes);

}  // namespace hil

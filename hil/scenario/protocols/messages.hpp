#pragma once

#include "adapters/links/custom/description.hpp"
#include "adapters/links/link.hpp"
#include "hil/scenario/estimators/catalogue.hpp"

// The keys of "link" that describe a firmware's own messages.
namespace hil {

bool describes_messages(const Node& root);

/// link.clock, which MAVLink takes too.
links::ClockSource read_clock_source(const Node& link);

/// The estimator as the messages imply it: an external one, whose outputs are those that it sends
/// unless they are declared.
EstimatorSection estimator_for_messages(const Node& root, const Scenario& scenario);

/// Throws InputError for a bad description of messages, whichever protocol is used. It leaves out
/// the checks that depend on the targets.
void require_valid_messages(const Node& root, const Scenario& scenario);

}  // namespace hil

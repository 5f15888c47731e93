#pragma once

#include "adapters/links/custom/description.hpp"
#include "adapters/links/link.hpp"
#include "hil/scenario/plants/catalogue.hpp"

// The keys of "link" that describe a firmware's own messages.
namespace hil {

inline const Words kMessageKeys{"send", "receive", "framing"};

bool describes_messages(const Node& root);

/// link.clock, which MAVLink takes too.
links::ClockSource read_clock_source(const Node& link);

/// The estimator as the messages imply it: an external one, whose outputs are those that it sends
/// unless they are declared.
Json estimator_for_messages(const Node& root, const PlantSection& plant);

/// Also sets the estimate's rate, where that is not declared. With no `lines`, it leaves out the
/// checks that depend on the targets.
links::custom::Description read_messages(const Node& link, const PlantSection& plant,
                                         std::span<const links::Line> lines,
                                         EstimatePlan& estimate);

}  // namespace hil

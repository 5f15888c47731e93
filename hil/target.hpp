#pragma once

#include "adapters/links/address.hpp"
#include "hil/scenario/scenario.hpp"

namespace hil {

/// The link that `hil run --target` makes for a scenario. Throws InputError.
std::unique_ptr<links::Link> link_for(const Scenario& scenario, std::string_view target,
                                      links::Protocol protocol = links::Protocol::kBinary);

/// For one target, or for SENSOR=TARGET for any of the sensors of a decentralized estimator, whose
/// other nodes then run in-process. Under custom and mavlink, each NAME=TARGET is a line to one
/// target.
std::unique_ptr<links::Link> link_for(const Scenario& scenario,
                                      const std::vector<std::string>& targets,
                                      links::Protocol protocol = links::Protocol::kBinary);

/// The same, after `change` has had the route of the first target. That cannot be native or a node.
std::unique_ptr<links::Link> link_for(const Scenario& scenario,
                                      const std::vector<std::string>& targets,
                                      links::Protocol protocol,
                                      const std::function<void(links::Route&)>& change);

/// The same as a route, for any target but native.
links::Route route_for(const Scenario& scenario, std::string_view target, links::Protocol protocol);

}  // namespace hil

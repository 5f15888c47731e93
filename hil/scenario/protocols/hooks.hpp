#pragma once

#include "hil/json/keys.hpp"
#include "hil/scenario/scenario.hpp"

// The keys of "link" that describe an image for --protocol symbols.
namespace hil {

Keys hook_keys();

/// The names in link.read, before it is known what they stand for.
std::vector<std::string> names_read_by_hooks(const Node& link);

/// What the hooks of a scenario that was fitted to an image can do for a fault.
struct BusFaultSupport {
  std::uint32_t sensors_with_errors = 0;  ///< Bit i: a fault of sensor i can strike.
  std::uint32_t sensors_with_registers = 0;
};

BusFaultSupport bus_fault_support(const Scenario& scenario);

/// The address of link.step_function, where it is given. Throws InputError.
std::optional<std::uint32_t> step_function_in(const Scenario& scenario, links::Debugger& debugger);

}  // namespace hil

#pragma once

#include "hil/firmware/generated_route.hpp"

namespace hil {

inline links::Route route_to_generated_avr(links::EmulatorAddress address,
                                           const Scenario& scenario) {
  return route_to_generated_code(std::move(address), scenario);
}

}  // namespace hil

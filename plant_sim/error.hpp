#pragma once

#include <stdexcept>

namespace hil::sim {

/// The plant cannot go on: it diverged, or its recording is at fault.
class PlantError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace hil::sim

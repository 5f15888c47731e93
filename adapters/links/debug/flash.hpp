#pragma once

#include "adapters/links/debug/core.hpp"

// The image in a halted target's memory. Both throw LinkError.
namespace hil::links::debug {

/// The name of the first section that differs from the image's, if one does. Variables that are
/// loaded in place are left out, as they change.
std::optional<std::string> first_difference(Core& core);

/// Erases and programs what lies in flash, and writes the rest.
void load_image(Core& core);

}  // namespace hil::links::debug
